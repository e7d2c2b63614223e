//! Reading the input is part of what a time limit covers.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use icnplan_backends::Monitor;

use super::Request;
use crate::{Error, input};

/// A limit of 0 asks for a plan at once, and not for none.
const LEAST_TIME: Duration = Duration::from_secs(1);

impl Request {
    /// Reads an input, and takes the time that this takes off the limit. A log that outlasts the
    /// limit is given up, through the interrupt of the monitor that `read` gets.
    #[doc(hidden)]
    pub fn read_in_time<T>(
        &mut self,
        monitor: &Monitor,
        read: impl FnOnce(&Self, &Monitor) -> Result<T, input::Error>,
    ) -> Result<T, Error> {
        let started = Instant::now();
        let result = match self.time_limit.filter(|_| !self.scenario.logs.is_empty()) {
            Some(limit) => match stopped_after(limit.max(LEAST_TIME), monitor, |it| read(self, it))
            {
                (Err(cause), true) => Err(Error::OutOfTime(cause)),
                (result, _) => Ok(result?),
            },
            None => Ok(read(self, monitor)?),
        };
        self.spend(started.elapsed());
        result
    }

    /// The same with no time limit, for reading the input of work whose limit is on each part.
    #[doc(hidden)]
    pub fn untimed(&self) -> Self {
        Self { time_limit: None, ..self.clone() }
    }

    /// Takes time off the limit.
    #[doc(hidden)]
    pub fn spend(&mut self, time: Duration) {
        self.time_limit = self.time_limit.map(|limit| limit.saturating_sub(time));
    }
}

/// The work's result, and whether it was asked to stop.
fn stopped_after<T>(
    limit: Duration,
    monitor: &Monitor,
    work: impl FnOnce(&Monitor) -> T,
) -> (T, bool) {
    let (alarm, (working, ended)) = (monitor.interrupt().child(), mpsc::channel::<()>());
    let monitor = monitor.clone().with_interrupt(alarm.clone());
    thread::scope(|scope| {
        let timer = thread::Builder::new().spawn_scoped(scope, move || {
            let is_late = ended.recv_timeout(limit) == Err(RecvTimeoutError::Timeout);
            if is_late {
                alarm.raise();
            }
            is_late
        });
        let result = work(&monitor);
        drop(working);
        (result, timer.is_ok_and(|timer| timer.join().unwrap_or(false)))
    })
}
