//! Solves one problem in many ways, and finds the answers that cannot all be true.
//!
//! Every point is checked before it counts, so a point is evidence. A bound, `infeasible` and
//! `unbounded` are only claims, which evidence from any other trial can refute.

mod report;
mod subject;
mod trial;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use icnplan_backends::{Backend, Monitor, Settings};

pub(crate) use report::Report;
pub(crate) use subject::Subject;
pub(crate) use trial::Trial;

/// Solves each subject on each backend, by each route, `at_once` trials at a time. The results
/// keep that order. `finished` is told of each trial as it ends.
pub(crate) fn run(
    subjects: &[Subject<'_>],
    backends: &[Arc<dyn Backend>],
    settings: &Settings,
    monitor: &Monitor,
    at_once: usize,
    finished: impl Fn() + Sync,
) -> Vec<Trial> {
    let mut jobs = Vec::new();
    for subject in subjects {
        for backend in backends {
            jobs.extend(subject::ROUTES.map(|route| (subject, &**backend, route)));
        }
    }
    let next = AtomicUsize::new(0);
    let work = || {
        let mut done = Vec::new();
        loop {
            let position = next.fetch_add(1, Ordering::Relaxed);
            let Some(&(subject, backend, route)) = jobs.get(position) else { return done };
            done.push((position, subject.trial(backend, route, settings, monitor)));
            finished();
        }
    };
    let mut done: Vec<_> = thread::scope(|scope| {
        let workers: Vec<_> = (0..at_once.min(jobs.len())).map(|_| scope.spawn(work)).collect();
        let results = workers.into_iter().map(|worker| worker.join());
        results
            .flat_map(|done| done.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    done.sort_by_key(|&(position, _)| position);
    done.into_iter().map(|(_, trial)| trial).collect()
}

/// How many trials [`run`] makes of each subject on each backend.
pub(crate) const ROUTE_COUNT: usize = subject::ROUTES.len();

#[cfg(all(test, any(feature = "highs", feature = "cbc", feature = "scip")))]
mod tests;
