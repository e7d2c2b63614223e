//! Spreads the trials over threads.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use icnplan_backends::{Backend, Monitor, Settings};

use super::subject::{self, Subject};
use super::trial::Trial;

/// Solves each subject on each backend, by each route, `at_once` trials at a time. The results
/// keep that order.
pub(super) fn run(
    subjects: &[Subject<'_>],
    backends: &[Arc<dyn Backend>],
    settings: &Settings,
    monitor: &Monitor,
    at_once: usize,
) -> Vec<Trial> {
    let mut jobs = Vec::new();
    for subject in subjects {
        for backend in backends {
            jobs.extend(subject::ROUTES.map(|route| (subject, &**backend, route)));
        }
    }
    let (next, finished) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let step =
        |done: usize| monitor.report_step("crosscheck", "solves", done as u64, jobs.len() as u64);
    step(0);
    let quiet = &monitor.without_progress();
    let work = || {
        let mut done = Vec::new();
        loop {
            let position = next.fetch_add(1, Ordering::Relaxed);
            let Some(&(subject, backend, route)) = jobs.get(position) else { return done };
            done.push((position, subject.trial(backend, route, settings, quiet)));
            step(1 + finished.fetch_add(1, Ordering::Relaxed));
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
