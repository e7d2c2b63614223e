//! The progress bar of work that has many parts.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use icnplan_backends::{Monitor, Step};
use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};

use super::output::print_aside;
use crate::text::{amount, printable};

const BAR: &str = "{prefix} {wide_bar} {human_pos}/{human_len} {msg}";
/// In a file or a pipe, the pause between lines of progress doubles from the first to the last.
const FIRST_PAUSE: Duration = Duration::from_secs(2);
const LAST_PAUSE: Duration = Duration::from_secs(60);

/// A monitor that shows a bar, unless the command is to be quiet.
pub(super) fn monitor(quiet: bool) -> Monitor {
    if quiet { Monitor::default() } else { shown(Monitor::default()) }
}

/// The monitor with a bar on standard error, which is erased when its last clone is dropped.
pub(super) fn shown(monitor: Monitor) -> Monitor {
    let current = Mutex::new(None::<Bar>);
    monitor.on_step(move |step| {
        let mut current = current.lock().unwrap_or_else(PoisonError::into_inner);
        match current.as_mut().filter(|bar| bar.first.subject == step.subject) {
            Some(bar) => bar.advance(step),
            None => {
                *current = None;
                *current = Some(Bar::new(step));
            }
        }
    })
}

struct Bar {
    /// Hidden unless standard error is a terminal.
    bar: ProgressBar,
    first: Step,
    started: Instant,
    /// When the next line is due, where there is no bar.
    due: Duration,
}

impl Bar {
    fn new(first: &Step) -> Self {
        let &Step { unit, done, all, .. } = first;
        let bar = ProgressBar::new(all)
            .with_style(ProgressStyle::with_template(BAR).expect("the template is valid"))
            .with_prefix(printable(&first.subject).into_owned())
            .with_message(unit)
            .with_position(done)
            .with_finish(ProgressFinish::AndClear);
        if (1..all).contains(&done) {
            let (name, done) = (bar.prefix(), amount(done as f64));
            print_aside(&format!("{name}: resuming, with {done} {unit} done"));
        }
        bar.tick();
        Self { bar, first: first.clone(), started: Instant::now(), due: FIRST_PAUSE }
    }

    fn advance(&mut self, &Step { unit, done, all, .. }: &Step) {
        self.bar.set_position(done);
        let (elapsed, made) = (self.started.elapsed(), done.saturating_sub(self.first.done).max(1));
        let left = HumanDuration(elapsed.mul_f64(all.saturating_sub(done) as f64 / made as f64));
        if done >= all {
            self.bar.finish_and_clear();
        } else if !self.bar.is_hidden() {
            self.bar.set_message(format!("{unit}, {left} left"));
        } else if elapsed >= self.due {
            self.due = elapsed + elapsed.min(LAST_PAUSE);
            let [done, all] = [done, all].map(|count| amount(count as f64));
            print_aside(&format!("{}: {done}/{all} {unit}, {left} left", self.bar.prefix()));
        }
    }
}
