//! When a run must stop, and how it tells its caller where it stands.

use std::sync::Arc;
use std::time::{Duration, Instant};

use icnplan_backends::{Limit, Monitor, Progress};

use super::memory::Watch;

#[derive(Clone)]
pub(crate) struct Clock {
    started: Instant,
    limit: Option<Duration>,
    memory: Option<Arc<Watch>>,
    pub(crate) monitor: Monitor,
    /// The run's best cost and bound, which are infinite while it has none.
    pub(crate) cost: f64,
    pub(crate) bound: f64,
}

impl Clock {
    pub(crate) fn start(limit: Option<Duration>, monitor: &Monitor) -> Self {
        let (started, monitor) = (Instant::now(), monitor.clone());
        let (cost, bound) = (f64::INFINITY, f64::NEG_INFINITY);
        Self { started, limit, memory: None, monitor, cost, bound }
    }

    pub(crate) fn watch_memory(&mut self, watch: Watch) {
        self.memory = Some(Arc::new(watch));
    }

    /// Stops this much sooner, or at half the limit.
    pub(crate) fn keep_back(&mut self, time: Duration) {
        self.limit = self.limit.map(|limit| limit - time.min(limit / 2));
    }

    pub(crate) fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub(crate) fn remaining(&self) -> Option<Duration> {
        self.limit.map(|limit| limit.saturating_sub(self.elapsed()))
    }

    /// The interrupt, the time limit or the end of the memory, once it has come.
    pub(crate) fn stopped(&self) -> Option<Limit> {
        if self.monitor.interrupt().is_raised() {
            return Some(Limit::Interrupt);
        }
        if self.remaining().is_some_and(|left| left.is_zero()) {
            return Some(Limit::Time);
        }
        self.memory.as_ref().filter(|watch| watch.is_low()).map(|_| Limit::Memory)
    }

    /// Reports progress, with a cost and a bound that may be better than the run's.
    pub(crate) fn report(&self, cost: Option<f64>, bound: Option<f64>) {
        let cost = cost.map_or(self.cost, |cost| cost.min(self.cost));
        let bound = bound.map_or(self.bound, |bound| bound.max(self.bound)).min(cost);
        let finite = |value: f64| value.is_finite().then_some(value);
        self.monitor.report(Progress::new(self.elapsed(), finite(cost), finite(bound)));
    }
}
