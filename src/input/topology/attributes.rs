//! What the named attributes of nodes and links mean, in the formats that allow any names.

use std::borrow::Cow;

use super::Terms;
use super::builder::Builder;
use super::nodes::{Node, point};
use crate::input::quantity::Unit;

/// The names of a link's speed, the surest first, each with the unit of a bare number.
const SPEEDS: [(&str, Unit); 5] = [
    ("LinkSpeedRaw", Unit::BPS),
    ("capacity", Unit::OWN),
    ("bandwidth", Unit::OWN),
    ("speed", Unit::OWN),
    ("bw", Unit::MBPS),
];
const LABELS: &[&str] = &["label", "name"];
const LONGITUDES: &[&str] = &["longitude", "lon", "lng", "long"];
const LATITUDES: &[&str] = &["latitude", "lat"];
const COSTS: &[&str] = &["price", "cost", "weight", "metric", "dist"];

/// Names and values. The first of a name counts, and case does not.
pub(super) struct Attributes<'a>(pub(super) Vec<(Cow<'a, str>, Cow<'a, str>)>);

impl Attributes<'_> {
    /// The value of the first of these names that has one.
    pub(super) fn any(&self, names: &[&str]) -> Option<&str> {
        names.iter().find_map(|name| {
            let named = self.0.iter().filter(|(key, _)| key.eq_ignore_ascii_case(name));
            named.map(|(_, value)| value.trim()).find(|value| !value.is_empty())
        })
    }

    /// Whether this is an attribute that means something here.
    pub(super) fn is_used(name: &str) -> bool {
        let speeds = SPEEDS.iter().map(|(name, _)| name);
        let all = [LABELS, LONGITUDES, LATITUDES, COSTS, &["x", "y"]].into_iter().flatten();
        all.chain(speeds).any(|known| known.eq_ignore_ascii_case(name))
    }

    pub(super) fn node(&self) -> Node {
        let (lon, lat) = (self.any(LONGITUDES), self.any(LATITUDES));
        Node {
            label: self.any(LABELS).map(str::to_owned),
            // Half a pair, or a garbled one, is kept as no place at all so that it gets a note.
            degrees: point(lon, lat).or(lon.or(lat).map(|_| [f64::NAN; 2])),
            position: point(self.any(&["x"]), self.any(&["y"])),
        }
    }

    pub(super) fn terms(&self, line: usize, builder: &mut Builder<'_>) -> Terms {
        let speed = SPEEDS.iter().find_map(|&(name, unit)| Some((self.any(&[name])?, unit)));
        Terms {
            capacity: speed.and_then(|(text, unit)| builder.speed(line, text, unit)),
            price: self.any(COSTS).and_then(|text| builder.cost(line, text)),
        }
    }
}
