//! The planner beside the last release and HiGHS, each figure a ratio in one run.
//!
//! `cargo bench --bench planning [-- SECTION ...]`, where `main` lists the sections. It reads the
//! reference data from `ICNPLAN_REFERENCE_DATA`. Without that it draws instances of the paper's
//! kind on the built-in networks, and skips the rest.

mod ablation;
mod backbones;
mod cases;
mod isp;
mod location;
mod program;
#[path = "../support/released.rs"]
mod released;
mod scale;
#[path = "../support/mod.rs"]
mod support;
mod upgrades;

use std::time::Duration;

use anyhow::{Context, ensure};
use icnplan::backends::Monitor;
use icnplan::icn::{Formulation, Instance, Plan, Status};
use icnplan::planner::{self, Method, Options};

use self::cases::Case;
use self::program::{Program, ensure_agreement};
use self::support::verdict;

/// HiGHS is stopped after this long, which makes a ratio a lower bound.
const PATIENCE: Duration = Duration::from_secs(120);

fn main() -> anyhow::Result<()> {
    // Cargo passes flags of its own.
    let asked: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    type Section = fn() -> anyhow::Result<()>;
    let sections: [(_, Section); _] = [
        ("roomy", || roomy(cases::roomy()?)),
        ("fresh", || roomy(cases::fresh()?)),
        ("paper", paper),
        ("tight", tight),
        ("greedy", greedy),
        ("release", release),
        ("backbones", backbones::report),
        ("seeds", backbones::other_seeds),
        ("upgrades", upgrades::report),
        ("closely", backbones::closely),
        ("rules", backbones::rules),
        ("dominant", || upgrades::dominant("splittable", 0.01, 10)),
        ("unsplittable", || upgrades::dominant("unsplittable", 0.05, 60)),
        ("failures", upgrades::failures),
        ("location", location::report),
        ("serving", location::serving_limits),
        ("isp", isp::by_any_amount),
        ("isp-units", isp::in_whole_units),
        ("isp-lru", isp::learning),
        ("isp-highs", isp::beside_highs),
        ("units-highs", isp::bound_beside_highs),
        ("years", isp::years),
        ("peaks", isp::peaks),
        ("ablation", ablation::report),
        ("scale", scale::report),
    ];
    for (name, section) in sections {
        if asked.is_empty() || asked.iter().any(|word| word == name) {
            section()?;
            println!();
        }
    }
    Ok(())
}

fn roomy(cases: Vec<Case>) -> anyhow::Result<()> {
    println!("The proven optimum: auto, and the facility-location MILP on HiGHS");
    let mut logarithms = Vec::new();
    for case in cases {
        logarithms.push(race(&case, 1e-4)?.ln());
    }
    let mean = (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp();
    println!("geometric mean {mean:.0}x   at least 1000x: {}", verdict(mean >= 1000.0));
    Ok(())
}

fn paper() -> anyhow::Result<()> {
    println!("The paper formulation on HiGHS, given 10,000 times as long as auto takes");
    let small =
        |case: &Case| ["netrail", "abilene", "geant"].iter().any(|name| case.name.contains(name));
    for case in cases::roomy()?.into_iter().filter(small) {
        let ours = typical(&case.instance, &options(Method::Auto, 1e-4))?.seconds;
        let mut slow = options(Method::Milp, 1e-4);
        slow.formulation = Some(Formulation::Paper);
        slow.time_limit = Some(Duration::from_secs_f64(ours * 1e4));
        let theirs = plan(&case.instance, &slow)?;
        let gap =
            theirs.gap().map_or("no bound".into(), |gap| format!("a gap of {:.0}%", gap * 100.0));
        let met = verdict(theirs.status != Status::Optimal);
        println!(
            "{:<24} {:>9.2} ms   after {:>5.1} s it has {gap}: {met}",
            case.name,
            ours * 1e3,
            theirs.seconds
        );
    }
    Ok(())
}

fn tight() -> anyhow::Result<()> {
    for (gap, target) in [(0.01, 10.0), (1e-4, 1.0)] {
        println!(
            "Capacities that bind, proven within {}%: auto, and compact on HiGHS",
            gap * 100.0
        );
        let mut least = f64::INFINITY;
        for case in cases::tight()? {
            least = least.min(race(&case, gap)?);
        }
        println!("least ratio {least:.0}x   target {target}x: {}", verdict(least >= target));
    }
    Ok(())
}

fn release() -> anyhow::Result<()> {
    println!("The paper's scenario at the default gap: this program, and the last release");
    for case in cases::roomy()?.into_iter().chain(cases::tight()?) {
        let Some(file) = &case.file else {
            println!("{:<24} skipped: no reference data", case.name);
            continue;
        };
        let ours = Program::current().typical(file, "", 15)?.plan;
        let theirs = Program::released()?.typical(file, "", 15)?.plan;
        ensure_agreement(&case.name, &[&ours, &theirs])?;
        println!(
            "{:<24} {:>9.2} ms   released {:>9.2} ms   no slower: {}",
            case.name,
            ours.seconds * 1e3,
            theirs.seconds * 1e3,
            verdict(ours.status == Status::Optimal && ours.seconds <= theirs.seconds)
        );
    }
    Ok(())
}

fn greedy() -> anyhow::Result<()> {
    println!("Greedy and search on Cogent");
    for case in cases::roomy()?.into_iter().filter(|case| case.name.contains("cogent")) {
        let greedy = typical(&case.instance, &options(Method::Greedy, 1e-4))?;
        let search = typical(&case.instance, &options(Method::Search, 1e-4))?;
        let excess =
            greedy.total_cost.zip(search.total_cost).map(|(greedy, best)| greedy / best - 1.0);
        println!(
            "{:<24} greedy {:.2} ms and {:.1}% dearer   search {:.2} ms   no slower: {}",
            case.name,
            greedy.seconds * 1e3,
            excess.context("no plan")? * 100.0,
            search.seconds * 1e3,
            verdict(greedy.seconds <= search.seconds)
        );
    }
    Ok(())
}

/// Prints and returns how many times as fast `auto` is as `compact` on HiGHS.
fn race(case: &Case, gap: f64) -> anyhow::Result<f64> {
    let ours = typical(&case.instance, &options(Method::Auto, gap))?;
    let theirs = plan(&case.instance, &options(Method::Milp, gap))?;
    ensure!(ours.status == Status::Optimal, "auto did not finish {}", case.name);
    ensure_agreement(&case.name, &[&ours, &theirs])?;
    let (ratio, over) = (
        theirs.seconds / ours.seconds,
        if theirs.status == Status::Optimal { "" } else { "over " },
    );
    println!(
        "{:<24} {:>9.2} ms   HiGHS {over:>5}{:>6.2} s   {over:>5}{ratio:.0}x",
        case.name,
        ours.seconds * 1e3,
        theirs.seconds
    );
    Ok(ratio)
}

fn options(method: Method, gap: f64) -> Options {
    let mut options = Options::default();
    (options.method, options.gap, options.threads, options.time_limit) =
        (method, gap, Some(1), Some(PATIENCE));
    options
}

fn plan(instance: &Instance, options: &Options) -> anyhow::Result<Plan> {
    Ok(planner::plan(instance, options, &Monitor::default())?)
}

/// The run of median time among five.
fn typical(instance: &Instance, options: &Options) -> anyhow::Result<Plan> {
    let mut plans = (0..5).map(|_| plan(instance, options)).collect::<anyhow::Result<Vec<_>>>()?;
    plans.sort_by(|one, other| one.seconds.total_cmp(&other.seconds));
    Ok(plans.swap_remove(2))
}
