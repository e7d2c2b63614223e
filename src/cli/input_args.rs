//! The input that a command reads.

use std::path::PathBuf;

use icnplan_backends::Monitor;

use super::output::print_notes;
use super::steps;
use crate::input::{Loaded, Requests, Source};
use crate::{Error, Request};

#[derive(Debug, Clone, clap::Args)]
pub(super) struct InputArgs {
    /// An instance file, a topology file, a workbook, or a built-in topology: abilene, claranet,
    /// geant, netrail
    pub(super) input: PathBuf,
}

impl InputArgs {
    /// Loads the instance within the request's time limit, and prints the notes on it.
    pub(super) fn load(&self, request: &mut Request, quiet: bool) -> Result<Loaded, Error> {
        let loaded = request.read_in_time(&steps::monitor(quiet), |request, monitor| {
            self.open(monitor)?.into_loaded(&request.scenario)
        })?;
        print_notes(if quiet { &[] } else { &loaded.notes });
        Ok(loaded)
    }

    /// The same, with the requests of its logs, or else with this many that are drawn.
    pub(super) fn load_requests(
        &self,
        request: &Request,
        drawn: Option<usize>,
        warms_up: bool,
        quiet: bool,
    ) -> Result<(Loaded, Requests), Error> {
        let source = self.open(&steps::monitor(quiet))?;
        let source = if warms_up { source.warming_up() } else { source };
        let (loaded, requests) = source.load_requests(&request.scenario, drawn)?;
        print_notes(if quiet { &[] } else { &loaded.notes });
        Ok((loaded, requests))
    }

    /// Every file that is read to make the instance, which no output may replace.
    pub(super) fn files(&self, request: &Request) -> Vec<PathBuf> {
        [vec![self.input.clone()], request.files()].concat()
    }

    fn open(&self, monitor: &Monitor) -> Result<Source, crate::input::Error> {
        Ok(Source::open(&self.input)?.watched_by(monitor.clone()))
    }
}
