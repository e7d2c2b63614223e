//! Mini-NDN's `.conf` files: `[nodes]`, `[switches]`, `[links]` and `[faces]`, with `key=value` settings.

use rustc_hash::FxHashMap;

use super::attributes::Attributes;
use super::builder::{Builder, Direction};
use super::nodes::{Node, point};
use super::{Topology, statements};
use crate::input::error::{Error, Findings};
use crate::input::limits;
use crate::input::quantity::Measure;
use crate::text::quoted;

const NODE_SECTIONS: [&str; 4] = ["nodes", "switches", "stations", "accesspoints"];

pub(super) fn recognises(text: &str) -> bool {
    let mut sections = statements(text).filter_map(|(_, statement)| section(statement));
    sections.any(|name| NODE_SECTIONS.contains(&name.as_str()))
}

pub(super) fn read(text: &str, found: &mut Findings) -> Result<Topology, Error> {
    let mut builder = Builder::new(found, Direction::Undirected).ignoring_case();
    let (mut current, mut links, mut faces) = (String::new(), None, Vec::new());
    for (line, statement) in statements(text).filter(|(_, it)| !it.starts_with(';')) {
        if let Some(name) = section(statement) {
            current = name;
            links = links.or((current == "links").then(Vec::new));
        } else if NODE_SECTIONS.contains(&current.as_str()) {
            let (name, settings) =
                statement.split_once([':', ' ', '\t']).unwrap_or((statement, ""));
            builder.node(line, name, node(&attributes(settings)))?;
        } else if let Some(links) = links.as_mut().filter(|_| current == "links") {
            links.extend(pair(line, statement, builder.found));
        } else if current == "faces" {
            faces.extend(pair(line, statement, builder.found));
        }
        let held = faces.len().max(links.as_ref().map_or(0, Vec::len));
        limits::LINKS_BOTH_WAYS.check(held).map_err(|over| builder.found.stop(line, over))?;
    }
    let links = links.ok_or_else(|| builder.found.stop(None, "there is no [links] section"))?;
    // Routing takes a face's cost for that of its link, and else the delay in milliseconds.
    let mut face_costs = FxHashMap::default();
    for (line, ends, settings) in faces {
        let settings = attributes(settings);
        let cost = settings.any(&["cost"]).map(|cost| builder.weight(line, cost));
        face_costs.extend(
            cost.and_then(|it| it.price.or(it.metric))
                .map(|cost| (unordered(ends, &mut builder), cost)),
        );
    }
    let mut is_any_bare = false;
    for (line, ends, settings) in links {
        let settings = attributes(settings);
        let mut terms = settings.terms(&Attributes::default(), line, &mut builder);
        let is_igp = builder.found.is_igp;
        let weight = if is_igp { &mut terms.metric } else { &mut terms.price };
        *weight = weight.or(face_costs.get(&unordered(ends, &mut builder)).copied());
        if let Some(delay) = settings.any(&["delay"]).filter(|_| weight.is_none()) {
            is_any_bare |= delay.ends_with(|last: char| last.is_ascii_digit());
            *weight = milliseconds(delay);
            let delay = quoted(delay);
            let no_time = format_args!("the delay {delay} is no time in s, ms or us");
            match *weight {
                None if is_igp => builder.found.add(line, no_time),
                None => builder.bad_cost(line, no_time),
                Some(0.0) if is_igp => builder.found.add(
                    line,
                    format_args!("the delay {delay} is the metric, so it must be above 0"),
                ),
                Some(_) => {}
            }
        }
        builder.link(line, ends, terms)?;
    }
    if is_any_bare {
        builder.found.note("a delay with no unit is read as microseconds, as tc reads it");
    }
    builder.finish("Mini-NDN")
}

/// A link or a face: its line, its ends and its settings.
fn pair<'a>(
    line: usize,
    statement: &'a str,
    found: &mut Findings,
) -> Option<(usize, [&'a str; 2], &'a str)> {
    let Some((from, rest)) = statement.split_once(':') else {
        found.add(line, "expected a link, as in: a:b delay=10ms");
        return None;
    };
    Some((line, [from, rest.split_whitespace().next().unwrap_or_default()], rest))
}

fn unordered(ends: [&str; 2], builder: &mut Builder<'_>) -> [Option<usize>; 2] {
    let [a, b] = ends.map(|end| builder.find(end));
    [a.min(b), a.max(b)]
}

/// A time in the units of Linux's `tc`, to which Mininet hands it.
fn milliseconds(time: &str) -> Option<f64> {
    let number = time.trim_end_matches(|it: char| it.is_ascii_alphabetic());
    let value = Measure::Plain.parse(number).ok()?;
    match time[number.len()..].to_ascii_lowercase().as_str() {
        "s" | "sec" | "secs" => Some(value * 1e3),
        "ms" | "msec" | "msecs" => Some(value),
        "" | "us" | "usec" | "usecs" => Some(value / 1e3),
        "ns" | "nsec" | "nsecs" => Some(value / 1e6),
        _ => None,
    }
}

fn section(statement: &str) -> Option<String> {
    Some(statement.strip_prefix('[')?.strip_suffix(']')?.trim().to_lowercase())
}

fn attributes(settings: &str) -> Attributes<'_> {
    let pairs = settings.split_whitespace().filter_map(|setting| setting.split_once('='));
    Attributes(pairs.map(|(key, value)| (key.into(), value.into())).collect())
}

/// A node is placed by `position=x,y,z`, or by its coordinates for hyperbolic routing.
fn node(settings: &Attributes<'_>) -> Node {
    let position = settings.any(&["position"]).and_then(|position| {
        let mut axes = position.split(',');
        point(axes.next(), axes.next())
    });
    let polar = point(settings.any(&["radius"]), settings.any(&["angle"]))
        .map(|[radius, angle]| [radius * libm::cos(angle), radius * libm::sin(angle)]);
    Node { position: position.or(polar).map(|[x, y]| [x, -y]), label: None, ..settings.node() }
}
