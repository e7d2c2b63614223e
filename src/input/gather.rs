//! Reads all that a scenario names beside the network: its tables, and then its logs.

use std::sync::Arc;

use icnplan_backends::Monitor;
use icnplan_icn::{Object, Router};

use super::logs::{self, Sites};
use super::requests::Trace;
use super::tables::{Held, Tables};
use super::{Error, Peaks, Scenario};

/// `listed` are an instance's objects. Each request of the logs that counts also goes to `trace`.
pub(super) fn gather(
    scenario: &Scenario,
    routers: Vec<Router>,
    listed: Option<&[Object]>,
    held: Held<'_>,
    mut trace: Option<&mut Trace>,
    monitor: &Monitor,
) -> Result<Tables, Error> {
    let mut tables = Tables::read(scenario, routers, listed.is_none(), held)?;
    if !scenario.logs.is_empty() {
        let sites = Sites::new(&tables.router_names, &tables.sites, tables.prefixes.as_deref());
        let (mut tally, notes) =
            logs::read(scenario, sites, held.frames, trace.as_deref_mut(), monitor)?;
        let ends = tally.span.ends();
        if scenario.peaks == Some(Peaks::Hourly) {
            tables.peaks = Some(tally.hourly_peaks());
        }
        let (mut sample, bytes, seconds) =
            (std::mem::take(&mut tally.sample), tally.bytes(), tally.span.seconds());
        let (objects, rates) = tally.into_rates();
        logs::check_interrupt(monitor)?;
        let ids = tables.take_logged_demand(objects, rates, listed)?;
        logs::check_interrupt(monitor)?;
        sample.finish(&ids, &bytes, seconds);
        tables.sample = Some(Arc::new(sample));
        if let Some(trace) = trace {
            trace.ends = ends;
            trace.objects = tables.catalog.is_some().then_some(ids);
        }
        tables.notes.extend(notes);
    }
    tables.adopt_unlisted();
    Ok(tables)
}
