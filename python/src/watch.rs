//! Runs work on a thread of its own, while the caller's waits without the GIL, hears Ctrl-C and
//! passes on what the work reports. So no Python is ever called from inside a solver.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;
use std::{mem, panic, thread};

use icnplan::backends::{Interrupt, Monitor, Progress, Step};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use crate::errors::raised;

const POLL: Duration = Duration::from_millis(100);
/// As much as the program's main thread has.
const STACK_BYTES: usize = 8 << 20;

/// The functions to call with what the work reports.
#[derive(FromPyObject)]
pub(crate) struct Watch<'py> {
    progress: Option<Bound<'py, PyAny>>,
    log: Option<Bound<'py, PyAny>>,
    note: Bound<'py, PyAny>,
}

/// What has been reported since the caller last looked.
#[derive(Default)]
struct Inbox {
    progress: Option<Progress>,
    step: Option<Step>,
    log: Vec<String>,
    notes: Vec<String>,
}

#[derive(Clone, Default)]
struct Shared(Arc<Mutex<Inbox>>);

impl Shared {
    fn with<T>(&self, act: impl FnOnce(&mut Inbox) -> T) -> T {
        act(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Watch<'_> {
    /// For work that has an answer when it is stopped. Ctrl-C returns that.
    pub(crate) fn anytime<T: Send>(
        &self,
        work: impl FnOnce(&Monitor) -> anyhow::Result<T> + Send,
    ) -> PyResult<T> {
        match self.run(work)? {
            (Ok(answer), Some(stop))
                if stop.is_instance_of::<PyKeyboardInterrupt>(self.note.py()) =>
            {
                Ok(answer)
            }
            (result, stop) => stop.map_or_else(|| result.map_err(raised), Err),
        }
    }

    /// For work that is of use only when it is whole. Ctrl-C is raised.
    pub(crate) fn whole<T: Send>(
        &self,
        work: impl FnOnce(&Monitor) -> anyhow::Result<T> + Send,
    ) -> PyResult<T> {
        let (result, stop) = self.run(work)?;
        stop.map_or_else(|| result.map_err(raised), Err)
    }

    /// The result, and the exception of a signal's handler or a callback that stopped the work.
    fn run<T: Send>(
        &self,
        work: impl FnOnce(&Monitor) -> T + Send,
    ) -> PyResult<(T, Option<PyErr>)> {
        let (py, inbox, interrupt) = (self.note.py(), Shared::default(), Interrupt::new());
        let monitor = self.monitor(&inbox).with_interrupt(interrupt.clone());
        // Nothing is sent: the channel closes when the work ends, even by a panic.
        let (running, mut ended) = mpsc::channel::<()>();
        thread::scope(|scope| {
            let builder = thread::Builder::new().stack_size(STACK_BYTES);
            let worker = builder.spawn_scoped(scope, move || (work(&monitor), running).0)?;
            let (mut stop, mut is_running) = (None, true);
            while is_running {
                let ended = &mut ended;
                is_running =
                    py.detach(move || ended.recv_timeout(POLL)) == Err(RecvTimeoutError::Timeout);
                let heard = py.check_signals().and_then(|()| self.deliver(inbox.with(mem::take)));
                if let Err(error) = heard {
                    interrupt.raise();
                    stop.get_or_insert(error);
                }
            }
            Ok((worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause)), stop))
        })
    }

    fn monitor(&self, inbox: &Shared) -> Monitor {
        let [notes, figures, steps, log] = [inbox; 4].map(Shared::clone);
        let mut monitor =
            Monitor::default().on_warning(move |text| notes.with(|it| it.notes.push(text.into())));
        if self.progress.is_some() {
            monitor = monitor
                .on_progress(move |progress| figures.with(|it| it.progress = Some(progress)))
                .on_step(move |step| steps.with(|it| it.step = Some(step.clone())));
        }
        match self.log {
            Some(_) => monitor.on_log(move |line| log.with(|it| it.log.push(line.into()))),
            None => monitor,
        }
    }

    fn deliver(&self, Inbox { progress, step, log, notes }: Inbox) -> PyResult<()> {
        notes.into_iter().try_for_each(|note| self.note.call1((note,)).map(drop))?;
        if let Some(write) = &self.log {
            log.into_iter().try_for_each(|line| write.call1((line,)).map(drop))?;
        }
        if let Some(report) =
            self.progress.as_ref().filter(|_| progress.is_some() || step.is_some())
        {
            let (figures, parts) =
                (progress.unwrap_or_default(), step.map(|it| (it.done, it.all)).unzip());
            report.call1((figures.objective, figures.bound, figures.gap(), parts.0, parts.1))?;
        }
        Ok(())
    }
}

/// Passes notes on as warnings.
pub(crate) fn note_all(notes: &[String], monitor: &Monitor) {
    notes.iter().for_each(|note| monitor.warn(note));
}
