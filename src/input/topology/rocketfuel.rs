//! Rocketfuel's `.intra` files: a line of `from to weight` for each direction of a link.

use super::builder::{Builder, Direction};
use super::{Topology, statements};
use crate::input::error::{Error, Findings};
use crate::input::quantity::Measure;

pub(super) fn recognises(text: &str) -> bool {
    statements(text).next().and_then(|(_, statement)| fields(statement)).is_some_and(
        |[a, b, weight]| {
            // Names that end so are a row of a table that lacks its header.
            let delimited = [a, b].iter().any(|name| name.ends_with([',', ';']));
            !delimited && Measure::Plain.parse(weight).is_ok()
        },
    )
}

pub(super) fn read(text: &str, found: &mut Findings) -> Result<Topology, Error> {
    let mut builder = Builder::new(found, Direction::Directed);
    for (line, statement) in statements(text) {
        if builder.found.gives_up_at(line) {
            break;
        }
        let Some([from, to, weight]) = fields(statement) else {
            builder.found.add(line, "expected two routers and a weight, as Rocketfuel lists links");
            continue;
        };
        let terms = builder.weight(line, weight);
        builder.link_and_ends(line, [from, to], terms)?;
    }
    let mut topology = builder.finish("Rocketfuel")?;
    for router in topology.graph.node_weights_mut().map(|site| &mut site.router) {
        router.label = router.id.contains('+').then(|| router.id.replace('+', " "));
    }
    Ok(topology)
}

fn fields(statement: &str) -> Option<[&str; 3]> {
    statement.split_whitespace().take(4).collect::<Vec<_>>().try_into().ok()
}
