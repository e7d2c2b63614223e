//! ndnSIM's annotated topologies: a `router` section, then a `link` section.

use super::builder::Builder;
use super::nodes::{Node, point};
use super::{Terms, Topology, statements};
use crate::input::error::{Error, Findings};
use crate::input::quantity::Unit;

pub(super) fn recognises(text: &str) -> bool {
    statements(text).next().is_some_and(|(_, first)| first.eq_ignore_ascii_case("router"))
}

pub(super) fn read(text: &str, found: &mut Findings) -> Result<Topology, Error> {
    // To ndnSIM, a link that is listed again the other way round is the same link.
    let mut builder = Builder::new(found, true);
    let mut in_links = false;
    for (line, statement) in statements(text).skip(1) {
        let words: Vec<&str> = statement.split_whitespace().take(4).collect();
        let word = |index: usize| words.get(index).copied();
        if statement.eq_ignore_ascii_case("link") {
            in_links = true;
        } else if in_links {
            // from, to, bandwidth, metric, delay, queue
            let terms = Terms {
                capacity: word(2).and_then(|text| builder.speed(line, text, Unit::BPS)),
                price: word(3).and_then(|text| builder.cost(line, text)),
            };
            builder.link(line, [words[0], word(1).unwrap_or_default()], terms)?;
        } else {
            // name, comment, y, x
            let placed = point(word(3), word(2)).filter(|&point| point != [0.0; 2]);
            let node = Node { position: placed.map(|[x, y]| [x, -y]), ..Node::default() };
            builder.node(line, words[0], node)?;
        }
    }
    if !in_links {
        builder.found.add(None, "there is no \"link\" section; is the file cut short?");
    }
    builder.finish("ndnSIM")
}
