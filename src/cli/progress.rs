//! The progress line of a long solve, and Ctrl-C.

use std::io::{self, IsTerminal};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{process, thread};

use icnplan_backends::{Interrupt, Monitor, Progress};
use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use super::output::{print_aside, print_warning};
use crate::text::{amount, percent};

/// A solve shorter than this shows no progress.
const LONG: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(100);
/// In a file or pipe the pause between lines doubles, up to this.
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// Tools such as `timeout` send one signal twice, so a repeat counts only after this long.
const IMPATIENT: Duration = Duration::from_millis(500);
const HINT: &str =
    "Ctrl-C stops with the best answer so far. --gap and --time-limit stop it for you.";
/// A shell's exit status for a signal, less the signal's number.
const KILLED_BY: i32 = 128;

/// The flag that Ctrl-C and SIGTERM raise. Another signal ends the program at once.
pub(super) fn ctrl_c() -> Interrupt {
    static FLAG: LazyLock<Interrupt> = LazyLock::new(|| {
        let flag = Interrupt::new();
        let raised = flag.clone();
        let listen = |mut signals: Signals| {
            thread::Builder::new().spawn(move || {
                let mut first = None;
                for signal in signals.forever() {
                    if first.get_or_insert_with(Instant::now).elapsed() > IMPATIENT {
                        process::exit(KILLED_BY + signal);
                    }
                    raised.raise();
                }
            })
        };
        // If no handler can be set, the signals keep their usual effect.
        let _ = Signals::new([SIGINT, SIGTERM]).and_then(listen);
        flag
    });
    FLAG.clone()
}

/// A monitor that stops on Ctrl-C, and prints warnings.
pub(super) fn monitor() -> Monitor {
    Monitor::default().with_interrupt(ctrl_c()).on_warning(print_warning)
}

/// The monitor with a progress line on standard error, and the log there too if `verbose`.
pub(super) fn shown(monitor: Monitor, verbose: bool) -> Monitor {
    let in_place = io::stderr().is_terminal() && !verbose;
    let line = Mutex::new(Line {
        started: Instant::now(),
        due: LONG,
        hint: Some(HINT),
        spinner: in_place.then(spinner).filter(|spinner| !spinner.is_hidden()),
    });
    let monitor = monitor.on_progress(move |progress| {
        line.lock().unwrap_or_else(PoisonError::into_inner).update(progress);
    });
    if verbose { monitor.on_log(print_aside) } else { monitor }
}

struct Line {
    started: Instant,
    /// The elapsed time at which to show progress next.
    due: Duration,
    /// Until it has been shown.
    hint: Option<&'static str>,
    /// Redraws one line of a terminal, and erases it when dropped.
    spinner: Option<ProgressBar>,
}

impl Line {
    fn update(&mut self, progress: Progress) {
        let elapsed = self.started.elapsed();
        if elapsed < self.due {
            return;
        }
        let text = describe(elapsed, progress);
        if let Some(spinner) = &self.spinner {
            self.hint.take().into_iter().for_each(|hint| spinner.println(hint));
            spinner.set_message(text);
            self.due = elapsed + REDRAW;
        } else {
            print_aside(&text);
            self.hint.take().into_iter().for_each(print_aside);
            self.due = elapsed + elapsed.min(LONGEST_PAUSE);
        }
    }
}

fn spinner() -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_msg}").expect("the template is valid");
    ProgressBar::new_spinner().with_style(style)
}

fn describe(elapsed: Duration, progress: Progress) -> String {
    let [best, bound] = [progress.objective, progress.bound].map(|x| x.map_or("-".into(), amount));
    let gap = progress.gap().filter(|gap| gap.is_finite()).map_or("-".into(), percent);
    format!("{:.1} s  best {best}  bound {bound}  gap {gap}", elapsed.as_secs_f64())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_gives_time_best_bound_and_gap() {
        let line = |best, bound| {
            describe(Duration::from_millis(2500), Progress::new(Duration::ZERO, best, bound))
        };
        assert_eq!(line(None, None), "2.5 s  best -  bound -  gap -");
        assert_eq!(
            line(Some(2e7), Some(1.5e7)),
            "2.5 s  best 20,000,000  bound 15,000,000  gap 25%"
        );
        assert_eq!(line(Some(0.0), Some(-1.25)), "2.5 s  best 0  bound -1.25  gap -");
    }
}
