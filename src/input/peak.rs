//! A peak as tables and logs give it.

use icnplan_icn::RouterId;

/// By router, as those have no consumers yet.
#[derive(Debug)]
pub(super) struct RouterPeak {
    pub(super) id: String,
    pub(super) factor: f64,
    pub(super) routers: Vec<(RouterId, f64)>,
}
