//! Mini-NDN's `.conf` files: `[nodes]`, `[switches]` and `[links]`, with `key=value` settings.

use super::attributes::Attributes;
use super::builder::Builder;
use super::nodes::{Node, point};
use super::{Topology, statements};
use crate::input::error::{Error, Findings};

const NODE_SECTIONS: [&str; 4] = ["nodes", "switches", "stations", "accesspoints"];

pub(super) fn recognises(text: &str) -> bool {
    let mut sections = statements(text).filter_map(|(_, statement)| section(statement));
    sections.any(|name| NODE_SECTIONS.contains(&name.as_str()))
}

pub(super) fn read(text: &str, found: &mut Findings) -> Result<Topology, Error> {
    let mut builder = Builder::new(found, false);
    let (mut current, mut links) = (String::new(), None);
    for (line, statement) in statements(text).filter(|(_, it)| !it.starts_with(';')) {
        if let Some(name) = section(statement) {
            current = name;
            links = links.or((current == "links").then(Vec::new));
        } else if NODE_SECTIONS.contains(&current.as_str()) {
            let (name, settings) =
                statement.split_once([':', ' ', '\t']).unwrap_or((statement, ""));
            builder.node(line, name, node(&attributes(settings)))?;
        } else if let Some(links) = links.as_mut().filter(|_| current == "links") {
            links.push((line, statement));
        }
    }
    let links = links.ok_or_else(|| builder.found.stop(None, "there is no [links] section"))?;
    for (line, statement) in links {
        let Some((from, rest)) = statement.split_once(':') else {
            builder.found.add(line, "expected a link, as in: a:b delay=10ms");
            continue;
        };
        let settings = attributes(rest);
        let mut terms = settings.terms(line, &mut builder);
        // Mini-NDN's routing takes the delay, in milliseconds, for a link's cost.
        let delay = settings.any(&["delay"]).map(|delay| delay.trim_end_matches("ms"));
        terms.price = terms.price.or_else(|| builder.cost(line, delay?));
        builder.link(line, [from, rest.split_whitespace().next().unwrap_or_default()], terms)?;
    }
    builder.finish("Mini-NDN")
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
