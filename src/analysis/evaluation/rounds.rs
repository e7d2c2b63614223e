//! Shares threads and a time limit between the cases of an evaluation.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use icnplan_backends::{Limit, Monitor};
use rayon::iter::{ParallelBridge, ParallelIterator};

use crate::Error;
use crate::planner::Options;
use crate::planner::throughput::{self, Carried, Deployment, Outage, Persistence, Start};

/// At first a case may take this many times its even share of the time that is left.
const SHARES_PER_CASE: f64 = 4.0;
/// The rounds end when no more than this share of the time limit is left.
const LAST_SHARE: f64 = 0.05;

pub(super) struct Rounds<'a> {
    pub(super) deployment: &'a Deployment,
    pub(super) options: &'a Options,
    pub(super) monitor: &'a Monitor,
    pub(super) subject: &'static str,
    pub(super) started: Instant,
    pub(super) threads: usize,
}

impl Rounds<'_> {
    /// The options with this share of the time that is left.
    pub(super) fn within(&self, share: f64) -> Options {
        let left = |limit: Duration| limit.saturating_sub(self.started.elapsed());
        let time_limit = self.options.time_limit.map(|it| left(it).mul_f64(share.clamp(0.0, 0.99)));
        Options { time_limit, ..self.options.clone() }
    }

    /// Every case, or `None` for one that is not reached.
    pub(super) fn first(&self, outages: &[Outage]) -> Result<Vec<Option<Carried>>, Error> {
        self.round(outages, Persistence::Quick, SHARES_PER_CASE)
    }

    /// Goes over the unproven cases again, for as long as more time may prove one.
    pub(super) fn use_time_left(
        &self,
        outages: &[Outage],
        cases: &mut [Option<Carried>],
    ) -> Result<(), Error> {
        let Some(limit) = self.options.time_limit else { return Ok(()) };
        let is_open = |case: &Option<Carried>| case.as_ref().is_none_or(|it| it.limit.is_some());
        let mut open: Vec<_> = (0..cases.len()).filter(|&at| is_open(&cases[at])).collect();
        // Each round gives a case twice the share of the last, as it starts afresh.
        let mut shares = 1.0;
        while !open.is_empty()
            && self.started.elapsed() < limit.mul_f64(1.0 - LAST_SHARE)
            && !self.monitor.interrupt().is_raised()
        {
            let again: Vec<_> = open.iter().map(|&at| outages[at]).collect();
            let found = self.round(&again, Persistence::Full, shares)?;
            for (at, found) in std::mem::take(&mut open).into_iter().zip(found) {
                let Some(found) = found else { continue };
                open.extend((found.limit == Some(Limit::Time)).then_some(at));
                if cases[at].as_ref().is_none_or(|known| found.beats(known)) {
                    cases[at] = Some(found);
                }
            }
            shares *= 2.0;
        }
        Ok(())
    }

    fn round(
        &self,
        outages: &[Outage],
        persistence: Persistence,
        shares: f64,
    ) -> Result<Vec<Option<Carried>>, Error> {
        let start = &Start::new(self.deployment, &self.within(0.25), self.monitor);
        let (done, all) = (AtomicUsize::new(0), outages.len());
        let report =
            |done: usize| self.monitor.report_step(self.subject, "cases", done as u64, all as u64);
        let solve = |(index, &outage): (usize, &Outage)| {
            let options = self.within(shares * self.threads as f64 / (all - index) as f64);
            let carried = throughput::carry(
                self.deployment,
                start,
                outage,
                persistence,
                &options,
                self.monitor,
            )?;
            report(done.fetch_add(1, Ordering::Relaxed) + 1);
            Ok::<_, Error>((index, carried))
        };
        report(0);
        let mut cases =
            outages.iter().enumerate().par_bridge().map(solve).collect::<Result<Vec<_>, _>>()?;
        cases.sort_by_key(|&(index, _)| index);
        Ok(cases.into_iter().map(|(_, case)| case).collect())
    }
}
