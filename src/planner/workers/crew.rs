//! Threads that join the caller for rounds of work a few milliseconds long.
//!
//! Waking a thread can take as long as a round, on a virtual machine above all. So nobody sleeps
//! within a round, and the helpers stay awake for a while after one.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder, Yield};

/// How long an idle helper stays awake.
const VIGIL: Duration = Duration::from_millis(20);

pub(super) struct Crew {
    helpers: ThreadPool,
    awake: Arc<AtomicUsize>,
}

impl Crew {
    /// A crew of this many threads, the caller among them. `None` if no other can be started.
    pub(super) fn new(threads: usize) -> Option<Self> {
        let helpers = Some(threads - 1).filter(|&helpers| helpers > 0)?;
        let helpers = ThreadPoolBuilder::new().num_threads(helpers).build().ok()?;
        Some(Self { helpers, awake: Arc::default() })
    }

    /// The result of `task` on each item, in order.
    pub(super) fn map<I, T: Send>(
        &self,
        items: impl Iterator<Item = I> + Send,
        task: impl Fn(I) -> T + Sync,
    ) -> Vec<T> {
        let (items, results) = (Mutex::new(items.enumerate()), Mutex::new(Vec::new()));
        let work = || {
            let next = || items.lock().unwrap_or_else(PoisonError::into_inner).next();
            let done: Vec<_> = std::iter::from_fn(next).map(|(at, it)| (at, task(it))).collect();
            results.lock().unwrap_or_else(PoisonError::into_inner).extend(done);
        };
        self.helpers.in_place_scope(|scope| {
            // Each helper holds a count until it returns or panics.
            let busy = Arc::new(());
            for _ in 0..self.helpers.current_num_threads() {
                let (work, busy) = (&work, Arc::clone(&busy));
                scope.spawn(move |_| {
                    let _busy = busy;
                    work();
                });
            }
            work();
            while Arc::strong_count(&busy) > 1 {
                thread::yield_now();
            }
        });
        self.keep_awake();
        let mut results = results.into_inner().unwrap_or_else(PoisonError::into_inner);
        results.sort_by_key(|&(at, _)| at);
        results.into_iter().map(|(_, result)| result).collect()
    }

    fn keep_awake(&self) {
        if self.awake.load(Relaxed) > 0 {
            return;
        }
        self.awake.store(self.helpers.current_num_threads(), Relaxed);
        let awake = Arc::clone(&self.awake);
        self.helpers.spawn_broadcast(move |_| {
            let mut last_work = Instant::now();
            while last_work.elapsed() < VIGIL {
                match rayon::yield_now() {
                    Some(Yield::Executed) => last_work = Instant::now(),
                    _ => thread::yield_now(),
                }
            }
            awake.fetch_sub(1, Relaxed);
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order_over_many_rounds() {
        let crew = Crew::new(3).unwrap();
        for count in 0..200 {
            assert_eq!(crew.map(0..count, |n| n * n), Vec::from_iter((0..count).map(|n| n * n)));
        }
    }
}
