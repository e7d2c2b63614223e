//! Hands a plan to the user: the summary or JSON, the plan file, and the report.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::ensure;
use icnplan_backends::Monitor;
use icnplan_icn::{NetworkModel, Plan, Status};
use serde::Serialize;

use super::solver_args::SolverArgs;
use super::{Answer, progress};
use crate::files::{check_writable, write_atomically};
use crate::input::Loaded;
use crate::planner::{self, Diagnosis, Method, Options};
use crate::report::{self, Curve, Findings};
use crate::text::printable;

/// The most time for what goes with a plan, however long the time limit.
const BASELINE_TIME: Duration = Duration::from_secs(30);
const DIAGNOSIS_TIME: Duration = Duration::from_secs(30);
const CURVE_TIME: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputArgs {
    /// Print the plan as JSON, in place of the summary
    #[arg(long)]
    json: bool,

    /// Write the plan, with its routes, to this JSON file
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Write a self-contained page with the maps, the costs and the budget curve
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

/// The solves that go with a plan: the IP baseline, the budget curve, or why there is no plan.
pub(super) struct FollowUp {
    options: Options,
    deadline: Option<Instant>,
    monitor: Monitor,
    first_baseline: Option<Plan>,
}

impl OutputArgs {
    /// Call this before a long solve.
    pub(super) fn check(&self, inputs: &[&Path]) -> anyhow::Result<()> {
        check_outputs(inputs, self.files())?;
        let piped = self.files().filter(|path| is_piped(path));
        let also_json = self.json && !self.output.as_deref().is_some_and(is_piped);
        ensure!(piped.count() + usize::from(also_json) <= 1, "two outputs go to standard output");
        Ok(())
    }

    /// Does first what need not wait for the plan, and returns the time that the plan may take.
    ///
    /// Most IP baselines take no search. With one in hand, the summary follows Ctrl-C at once.
    pub(super) fn prepare(&self, loaded: &Loaded, follow_up: &mut FollowUp) -> Option<Duration> {
        let share = self.share_of_time(follow_up.options.variant.model);
        if share < 1.0 {
            follow_up.first_baseline = follow_up.solve_baseline(loaded, Duration::ZERO);
        }
        let nothing_follows = self.report.is_none() && follow_up.has_final_baseline();
        let share = if nothing_follows { 1.0 } else { share };
        follow_up.deadline.map(|_| follow_up.time(Duration::MAX, share))
    }

    /// The share of a time limit that leaves enough for the IP baseline and the budget curve.
    pub(super) fn share_of_time(&self, model: NetworkModel) -> f64 {
        match (&self.report, self.prints_summary()) {
            _ if model == NetworkModel::Ip => 1.0,
            (Some(_), _) => 0.7,
            (None, true) => 0.9,
            (None, false) => 1.0,
        }
    }

    pub(super) fn deliver(
        &self,
        loaded: &Loaded,
        plan: &Plan,
        follow_up: &FollowUp,
    ) -> anyhow::Result<Answer> {
        if let Some(path) = &self.output {
            write_json(path, plan)?;
        }
        // A reader that closes the pipe early must not cost the user the report.
        let printed = if self.json && !self.output.as_deref().is_some_and(is_piped) {
            write_json(Path::new("-"), plan)
        } else {
            Ok(())
        };
        let answer = match plan.total_cost {
            Some(_) => self.show(loaded, plan, follow_up).map(|()| Answer::Yes),
            None => self.explain(loaded, plan, follow_up).map(|()| Answer::No),
        };
        printed.and(answer)
    }

    fn show(&self, loaded: &Loaded, plan: &Plan, follow_up: &FollowUp) -> anyhow::Result<()> {
        if !self.prints_summary() && self.report.is_none() {
            return Ok(());
        }
        let icn = plan.model != NetworkModel::Ip;
        let share = if self.report.is_some() { 0.5 } else { 1.0 };
        let baseline = icn.then(|| follow_up.baseline(loaded, share)).flatten();
        let findings = Findings::new(loaded, plan, baseline.as_deref())
            .ok_or_else(|| anyhow::anyhow!("the plan does not fit the instance"))?;
        let printed = if self.prints_summary() {
            writeln!(io::stdout(), "{}", report::summary(&findings))
        } else {
            Ok(())
        };
        self.write_report(|| {
            report::page(&findings, icn.then(|| follow_up.curve(&findings)).as_ref())
        })?;
        Ok(printed?)
    }

    fn explain(&self, loaded: &Loaded, plan: &Plan, follow_up: &FollowUp) -> anyhow::Result<()> {
        let mut out: Box<dyn Write> =
            if self.prints_summary() { Box::new(io::stdout()) } else { Box::new(io::stderr()) };
        writeln!(out, "{}: {}", printable(&loaded.name), report::no_plan(plan))?;
        let diagnosis = (plan.status == Status::Infeasible).then(|| follow_up.diagnosis(loaded));
        let reason = report::reason(plan, diagnosis.flatten().as_ref());
        self.write_report(|| report::page_without_plan(loaded, plan, reason.as_deref()))?;
        Ok(reason.map_or(Ok(()), |reason| writeln!(out, "\n{reason}"))?)
    }

    fn write_report(&self, page: impl FnOnce() -> anyhow::Result<String>) -> anyhow::Result<()> {
        let Some(path) = &self.report else { return Ok(()) };
        let page = page()?;
        Ok(write_atomically(path, |out| out.write_all(page.as_bytes()))?)
    }

    fn prints_summary(&self) -> bool {
        !self.json && !self.files().any(is_piped)
    }

    fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.output, &self.report].into_iter().filter_map(Option::as_deref)
    }
}

impl FollowUp {
    /// Solves by `auto`, with the variant, solver, gap and threads of `options`. Their time limit
    /// counts from `started`.
    pub(super) fn new(options: &Options, started: Instant) -> Self {
        let deadline = options.time_limit.and_then(|limit| started.checked_add(limit));
        let mut options = options.clone();
        (options.method, options.formulation) = (Method::Auto, None);
        options.backend = options.backend.or_else(|| SolverArgs::default().backend().ok());
        let monitor = Monitor::default().with_interrupt(progress::ctrl_c());
        Self { options, deadline, monitor, first_baseline: None }
    }

    fn has_final_baseline(&self) -> bool {
        let stopped = self.monitor.interrupt().is_raised();
        self.first_baseline.as_ref().is_some_and(|plan| plan.limit.is_none() || stopped)
    }

    fn baseline(&self, loaded: &Loaded, share: f64) -> Option<Cow<'_, Plan>> {
        if self.has_final_baseline() {
            return self.first_baseline.as_ref().map(Cow::Borrowed);
        }
        self.solve_baseline(loaded, self.time(BASELINE_TIME, share)).map(Cow::Owned)
    }

    fn solve_baseline(&self, loaded: &Loaded, time: Duration) -> Option<Plan> {
        let mut options = report::baseline_options(&self.options);
        options.time_limit = Some(time);
        let baseline = planner::plan(&loaded.instance, &options, &self.monitor);
        baseline.map_err(|error| warn("the IP baseline", error)).ok()
    }

    fn curve(&self, findings: &Findings) -> Curve {
        Curve::trace(findings, &self.options, &self.monitor, self.time(CURVE_TIME, 1.0))
    }

    fn diagnosis(&self, loaded: &Loaded) -> Option<Diagnosis> {
        let mut options = self.options.clone();
        options.time_limit = Some(self.time(DIAGNOSIS_TIME, 1.0));
        let diagnosis = planner::diagnose(&loaded.instance, &options, &self.monitor);
        diagnosis.map_err(|error| warn("the reason", error)).ok()
    }

    /// This share of the time that is left, up to `most`.
    fn time(&self, most: Duration, share: f64) -> Duration {
        let left = self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        left.map_or(most, |left| left.mul_f64(share).min(most))
    }
}

/// Fails now for an output that could not be written later, or that would replace another file
/// of the same run.
pub(super) fn check_outputs<'a>(
    inputs: &[&Path],
    outputs: impl IntoIterator<Item = &'a Path>,
) -> anyhow::Result<()> {
    let mut taken: Vec<_> = inputs.iter().filter_map(|path| path.canonicalize().ok()).collect();
    for path in outputs.into_iter().filter(|path| !is_piped(path)) {
        check_writable(path)?;
        let file = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let replaced = taken.contains(&file) && (file.is_file() || !file.exists());
        ensure!(!replaced, "{} is named twice, and would be overwritten", path.display());
        taken.push(file);
    }
    Ok(())
}

pub(super) fn write_json(path: &Path, document: &impl Serialize) -> anyhow::Result<()> {
    Ok(write_atomically(path, |out| {
        serde_json::to_writer_pretty(&mut *out, document)?;
        writeln!(out)
    })?)
}

pub(super) fn is_piped(path: &Path) -> bool {
    path == "-" || path == "/dev/stdout"
}

/// The answer stands without what failed, so the run goes on.
fn warn(what: &str, error: planner::Error) {
    let _ = writeln!(io::stderr(), "warning: cannot find {what}: {:#}", anyhow::Error::new(error));
}
