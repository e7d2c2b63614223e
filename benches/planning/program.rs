//! Runs a real program, this one or the last release, and takes its plan and its peak memory.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Context, ensure};
use icnplan::icn::{Plan, Status};

use crate::support::peak_bytes;

pub(crate) struct Program(PathBuf);

pub(crate) struct Measured {
    pub(crate) plan: Plan,
    pub(crate) bytes: f64,
}

impl Program {
    pub(crate) fn current() -> Self {
        Self(env!("CARGO_BIN_EXE_icnplan").into())
    }

    pub(crate) fn released() -> anyhow::Result<Self> {
        crate::released::program().map(Self)
    }

    pub(crate) fn command(&self) -> Command {
        Command::new(&self.0)
    }

    /// On one thread, unless the flags say otherwise.
    pub(crate) fn plan(&self, input: &Path, flags: &str) -> anyhow::Result<Measured> {
        let folder = tempfile::tempdir()?;
        let file = folder.path().join("plan.json");
        let mut command = self.command();
        command.arg("plan").arg(input).args(flags.split_whitespace()).args(["--quiet", "--json"]);
        if !flags.contains("--threads") {
            command.args(["--threads", "1"]);
        }
        let errors = folder.path().join("errors");
        let mut child =
            command.stdout(fs::File::create(&file)?).stderr(fs::File::create(&errors)?).spawn()?;
        let (mut bytes, started) = (0.0, Instant::now());
        while child.try_wait()?.is_none() {
            bytes = peak_bytes(child.id()).unwrap_or(bytes);
            // Ever less often, lest the watching take a core from a long run.
            thread::sleep((started.elapsed() / 50).max(Duration::from_millis(1)));
        }
        let plan = icnplan::input::read_plan(&file)
            .with_context(|| fs::read_to_string(errors).unwrap_or_default())?;
        Ok(Measured { plan, bytes })
    }

    /// The run of median time among this many.
    pub(crate) fn typical(
        &self,
        input: &Path,
        flags: &str,
        runs: usize,
    ) -> anyhow::Result<Measured> {
        let mut all =
            (0..runs).map(|_| self.plan(input, flags)).collect::<anyhow::Result<Vec<_>>>()?;
        all.sort_by(|one, other| one.plan.seconds.total_cmp(&other.plan.seconds));
        Ok(all.swap_remove(runs / 2))
    }
}

/// Plans with this program and with the last release, and prints how far each got.
pub(crate) fn beside_release(name: &str, input: &Path, flags: &str) -> anyhow::Result<Plan> {
    let ours = Program::current().plan(input, flags)?.plan;
    let theirs = Program::released()?.plan(input, flags)?.plan;
    ensure_agreement(name, &[&ours, &theirs])?;
    print!("{name:<48} {:>12}   released {:>12}", outcome(&ours), outcome(&theirs));
    Ok(ours)
}

/// The time to a proof, or else how far the run got.
pub(crate) fn outcome(plan: &Plan) -> String {
    match (plan.status, plan.gap()) {
        (Status::Optimal, _) => format!("{:.2} s", plan.seconds),
        (Status::Infeasible, _) => format!("infeasible, {:.2} s", plan.seconds),
        (_, Some(gap)) => format!("gap {:.2}%", 100.0 * gap),
        _ if plan.total_cost.is_some() => "no bound".to_owned(),
        _ => "no plan".to_owned(),
    }
}

/// Fails if one run's bound is above another's plan.
pub(crate) fn ensure_agreement(name: &str, plans: &[&Plan]) -> anyhow::Result<()> {
    let cost = plans.iter().filter_map(|plan| plan.total_cost).fold(f64::INFINITY, f64::min);
    let bound = |plan: &Plan| {
        if plan.status == Status::Infeasible { Some(f64::INFINITY) } else { plan.lower_bound }
    };
    ensure!(
        plans.iter().all(|plan| bound(plan) <= Some(cost * (1.0 + 1e-6))),
        "the runs disagree on {name}"
    );
    Ok(())
}
