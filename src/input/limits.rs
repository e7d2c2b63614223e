//! How large an input may be. The limits on a file's bytes are in `files`.

use crate::text::amount;

/// Levels of JSON, XML or GML inside one another.
pub(super) const DEPTH: usize = 64;

/// The greatest rate, price or size.
pub(super) const AMOUNT: f64 = 1e50;

pub(super) const ROUTERS: Limit = Limit(100_000, "routers");
pub(super) const PRODUCERS: Limit = Limit(100_000, "producers");
pub(super) const CONSUMERS: Limit = Limit(100_000, "consumers");
pub(super) const LINKS: Limit = Limit(1_000_000, "links");
/// For a reader that must hold a list of links before it can tell which are ways back.
pub(super) const LINKS_BOTH_WAYS: Limit = Limit(2 * LINKS.0, "links and ways back");
pub(super) const ARCS: Limit = Limit(4_000_000, "arcs");
pub(super) const OBJECTS: Limit = Limit(10_000_000, "objects");
pub(super) const DEMANDS: Limit = Limit(50_000_000, "demands (a consumer and an object)");
pub(super) const ELEMENTS: Limit = Limit(10_000_000, "XML or GML elements");

/// The most that there may be of something, and what that is.
#[derive(Clone, Copy)]
pub(super) struct Limit(usize, &'static str);

impl Limit {
    pub(super) fn check(self, count: usize) -> Result<(), String> {
        let Self(most, things) = self;
        if count > most {
            return Err(format!("there are more than {} {things}, the limit", amount(most as f64)));
        }
        Ok(())
    }
}

pub(super) fn check_depth(depth: usize) -> Result<(), String> {
    if depth > DEPTH {
        return Err(format!("this is nested more than {DEPTH} levels deep, the limit"));
    }
    Ok(())
}
