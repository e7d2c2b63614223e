//! What the named attributes of nodes and links mean, in the formats that allow any names.

use std::borrow::Cow;

use super::Terms;
use super::builder::{Builder, risks};
use super::nodes::{Node, point};
use crate::input::quantity::Unit;

/// The names of a link's speed, the surest first, each with its unit where the file states none.
const SPEEDS: [(&str, Option<Unit>); 6] = [
    ("LinkSpeedRaw", Some(Unit::BPS)),
    ("capacity", Some(Unit::OWN)),
    ("bandwidth", Some(Unit::OWN)),
    ("speed", Some(Unit::OWN)),
    ("bw", Some(Unit::MBPS)),
    ("LinkSpeed", None),
];
const LABELS: &[&str] = &["label", "name"];
const LONGITUDES: &[&str] = &["longitude", "lon", "lng", "long"];
const LATITUDES: &[&str] = &["latitude", "lat"];
const COSTS: &[&str] = &["price", "cost", "weight", "metric", "dist"];
/// Under an IGP, those names part ways.
const PRICES: &[&str] = &["price", "cost", "dist"];
const METRICS: &[&str] = &["metric", "igp_metric", "igp_cost", "weight"];
const RISKS: &[&str] = &["risks", "risk", "srlg", "srlgs", "duct", "ducts"];
const UPGRADE_PRICES: &[&str] = &["upgrade_price"];
/// How NetworkX, igraph and R write a number that is missing.
const MISSING: [&str; 4] = ["nan", "+nan", "-nan", "na"];

/// Names and values. The first of a name counts, and case does not.
#[derive(Default)]
pub(super) struct Attributes<'a>(pub(super) Vec<(Cow<'a, str>, Cow<'a, str>)>);

impl Attributes<'_> {
    /// The value of the first of these names that has one.
    pub(super) fn any(&self, names: &[&str]) -> Option<&str> {
        names.iter().find_map(|name| self.all(name).next())
    }

    /// The same, for a number.
    pub(super) fn number(&self, names: &[&str]) -> Option<&str> {
        names.iter().find_map(|name| self.all(name).next().filter(|it| !is_missing(it)))
    }

    fn all(&self, name: &str) -> impl Iterator<Item = &str> {
        let named = self.0.iter().filter(move |(key, _)| key.eq_ignore_ascii_case(name));
        named.map(|(_, value)| value.trim()).filter(|value| !value.is_empty())
    }

    /// What FNSS's `capacity_unit` or the Zoo's `LinkSpeedUnits` says, or the like for this name.
    fn unit_of(&self, name: &str) -> Option<&str> {
        let stated = self.0.iter().find(|(key, _)| is_unit_of(key, name));
        stated.map(|(_, value)| value.trim()).filter(|value| !value.is_empty())
    }

    /// Keeps only the units, which are all that a link takes from its graph.
    pub(super) fn units(mut self) -> Self {
        let first = |(name, _): &(&str, _)| self.0.iter().position(|it| is_unit_of(&it.0, name));
        let kept: Vec<_> = SPEEDS.iter().filter_map(first).collect();
        Self(kept.into_iter().map(|at| std::mem::take(&mut self.0[at])).collect())
    }

    /// Whether this is an attribute that means something here.
    pub(super) fn is_used(name: &str) -> bool {
        let mut others =
            [LABELS, LONGITUDES, LATITUDES, COSTS, METRICS, RISKS, UPGRADE_PRICES, &["x", "y"]]
                .into_iter()
                .flatten();
        others.any(|known| known.eq_ignore_ascii_case(name))
            || SPEEDS.iter().any(|(it, _)| it.eq_ignore_ascii_case(name) || is_unit_of(name, it))
    }

    pub(super) fn node(&self) -> Node {
        let (lon, lat) = (self.number(LONGITUDES), self.number(LATITUDES));
        Node {
            label: self.any(LABELS).map(str::to_owned),
            // Half a pair, or a garbled one, is kept as no place at all so that it gets a note.
            degrees: point(lon, lat).or(lon.or(lat).map(|_| [f64::NAN; 2])),
            position: self.pos().or_else(|| point(self.any(&["x"]), self.any(&["y"]))),
        }
    }

    /// NetworkX's `pos`: a list, a pair in a string, or in GML a key that is given twice.
    pub(super) fn pos(&self) -> Option<[f64; 2]> {
        let is_mark = |it: char| it.is_whitespace() || "[](),!\"".contains(it);
        let axes = self.all("pos").flat_map(|value| value.split(is_mark));
        let mut axes = axes.filter(|axis| !axis.is_empty());
        point(axes.next(), axes.next())
    }

    /// A link's terms, in its own units or else in those of its `graph`.
    pub(super) fn terms(&self, graph: &Self, line: usize, builder: &mut Builder<'_>) -> Terms {
        let speed =
            SPEEDS.iter().find_map(|&(name, unit)| Some((name, self.number(&[name])?, unit)));
        let capacity = speed.and_then(|(name, text, usual)| {
            let unit = match self.unit_of(name).or_else(|| graph.unit_of(name)) {
                Some(stated) => builder.unit(line, stated)?,
                None => usual.or_else(|| builder.unitless(line, name, text))?,
            };
            builder.speed(line, text, unit)
        });
        let is_igp = builder.found.is_igp;
        let [price, upgrade_price] = [if is_igp { PRICES } else { COSTS }, UPGRADE_PRICES]
            .map(|names| self.number(names).and_then(|text| builder.cost(line, text)));
        let metric =
            self.number(METRICS).filter(|_| is_igp).and_then(|text| builder.metric(line, text));
        let listed = RISKS.iter().filter(|_| is_igp).flat_map(|name| self.all(name));
        let risks = listed.filter(|text| !is_missing(text)).flat_map(risks).collect();
        Terms { capacity, price, upgrade_price, metric, risks, line, ..Terms::default() }
    }
}

fn is_missing(value: &str) -> bool {
    MISSING.iter().any(|it| it.eq_ignore_ascii_case(value))
}

fn is_unit_of(key: &str, name: &str) -> bool {
    key.split_at_checked(name.len()).is_some_and(|(start, rest)| {
        let rest = rest.trim_start_matches(['_', '-', ' ']);
        start.eq_ignore_ascii_case(name)
            && (rest.eq_ignore_ascii_case("unit") || rest.eq_ignore_ascii_case("units"))
    })
}
