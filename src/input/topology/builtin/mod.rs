//! The topologies that need no file. Each lists `NAME @ LAT LON`, then `NAME -- NAME`.

use super::builder::{Builder, Direction};
use super::nodes::{Node, point};
use super::{Terms, Topology, statements};
use crate::input::error::{Error, Findings};

const BUILT_IN: [(&str, &str); 4] = [
    ("abilene", include_str!("abilene.txt")),
    ("claranet", include_str!("claranet.txt")),
    ("geant", include_str!("geant.txt")),
    ("netrail", include_str!("netrail.txt")),
];

pub(in crate::input) fn names() -> impl Iterator<Item = &'static str> + Clone {
    BUILT_IN.into_iter().map(|(name, _)| name)
}

/// The name as it is listed, and the text.
pub(in crate::input) fn find(name: &str) -> Option<(&'static str, &'static str)> {
    BUILT_IN.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name))
}

pub(in crate::input) fn read(text: &str, found: &mut Findings) -> Result<Topology, Error> {
    let mut builder = Builder::new(found, Direction::Undirected);
    for (line, statement) in statements(text) {
        if let Some((name, place)) = statement.split_once(" @ ") {
            let (lat, lon) = place.split_once(' ').unzip();
            builder.node(line, name, Node { degrees: point(lon, lat), ..Node::default() })?;
        } else {
            let ends = statement.split_once(" -- ").unwrap_or_default();
            builder.link(line, ends.into(), Terms::default())?;
        }
    }
    builder.finish("built in")
}
