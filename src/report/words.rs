//! A report speaks as the paper does, or under an IGP as an operator does.

use icnplan_icn::Plan;
use serde::Serialize;

use crate::input::Loaded;
use crate::text::{bytes, measured};

#[derive(Debug, Clone, Copy, Serialize)]
pub(super) struct Words {
    pub(super) is_igp: bool,
    pub(super) producer: &'static str,
    /// A router with no cache, and one that may have none.
    pub(super) plain_router: &'static str,
    pub(super) forbidden_router: &'static str,
    /// What a router that gets a cache does, and one that has had it.
    pub(super) migrates: [&'static str; 2],
    /// What is paid for at a site, beside storage.
    pub(super) migration: &'static str,
    #[serde(skip)]
    size_unit: Option<&'static str>,
}

impl Words {
    pub(super) fn of(loaded: &Loaded, plan: &Plan) -> Self {
        let (is_igp, size_unit) = (plan.variant().is_igp(), loaded.size_unit);
        let word = |paper, operator| if is_igp { operator } else { paper };
        Self {
            is_igp,
            producer: word("producer", "origin"),
            plain_router: word("IP router", "Router"),
            forbidden_router: word(
                "IP router, which may not migrate",
                "Router, which may have no cache",
            ),
            migrates: [
                word("Migrates", "Gets a cache"),
                word("Had migrated already", "Has a cache already"),
            ],
            migration: word("Migration", "Sites"),
            size_unit,
        }
    }

    pub(super) fn size(self, size: f64) -> String {
        if self.is_igp && self.size_unit.is_some() {
            bytes(size)
        } else {
            measured(size, self.size_unit)
        }
    }
}
