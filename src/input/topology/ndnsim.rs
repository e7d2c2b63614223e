//! ndnSIM's annotated topologies: a `router` section, then a `link` section.

use super::builder::{Builder, Direction};
use super::nodes::{Node, point};
use super::{Terms, Topology, statements};
use crate::input::error::{Error, Findings};
use crate::input::limits;
use crate::input::quantity::Unit;
use crate::text::counted;

pub(super) fn recognises(text: &str) -> bool {
    let is_first = statements(text).next().is_some_and(|(_, first)| opens_routers(first));
    is_first || body(text).any(|(_, statement)| statement.eq_ignore_ascii_case("link"))
}

fn opens_routers(statement: &str) -> bool {
    statement.eq_ignore_ascii_case("router")
}

/// ndnSIM passes over whatever comes before `router`.
fn body(text: &str) -> impl Iterator<Item = (usize, &str)> {
    statements(text).skip_while(|(_, statement)| !opens_routers(statement)).skip(1)
}

pub(super) fn read(text: &str, found: &mut Findings) -> Result<Topology, Error> {
    let mut builder = Builder::new(found, Direction::Directed);
    let (mut in_links, mut skipped) = (false, 0);
    for (line, statement) in body(text) {
        let words: Vec<&str> = statement.split_whitespace().take(4).collect();
        let word = |index: usize| words.get(index).copied();
        if statement.eq_ignore_ascii_case("link") {
            in_links = true;
        } else if in_links && builder.has_link([word(1).unwrap_or_default(), words[0]]) {
            skipped += 1;
            limits::LINKS.check(skipped).map_err(|over| builder.found.stop(line, over))?;
        } else if in_links {
            // from, to, bandwidth, metric, delay, queue
            let terms = Terms {
                capacity: word(2).and_then(|text| builder.speed(line, text, Unit::BPS)),
                ..word(3).map(|text| builder.weight(line, text)).unwrap_or_default()
            };
            builder.link(line, [words[0], word(1).unwrap_or_default()], terms)?;
        } else {
            // name, comment, y, x
            let placed = point(word(3), word(2)).filter(|&point| point != [0.0; 2]);
            let node = Node { position: placed.map(|[x, y]| [x, -y]), ..Node::default() };
            builder.node(line, words[0], node)?;
        }
    }
    if skipped > 0 {
        let links = counted(skipped, "link");
        builder.found.note(format_args!("skipped {links} listed again in reverse, as ndnSIM does"));
    }
    if !in_links {
        builder.found.add(None, "there is no \"link\" section; is the file cut short?");
    }
    builder.finish("ndnSIM")
}
