//! The solver's own options, and its counts of nodes and iterations.

use icnplan_milp::Sense;

use super::controls::solve_truthfully;
use super::models::{endless, knapsack};
use super::{Checked, checks, ensure, exact, expect_optimum_with};
use crate::{Backend, Error, Limit, Monitor, Outcome, Settings, Termination, solve};

checks! {
    options_are_taken_or_refused_by_name,
}

type Pair = (&'static str, &'static str);

/// Options of each kind, for a solver in the registry.
struct Samples {
    harmless: Pair,
    wide_gap: Pair,
    limits: &'static [(Pair, Limit)],
    /// Bad values, and options that would undo a guard.
    refused: &'static [Pair],
}

fn samples(solver: &str) -> Option<Samples> {
    use Limit::{Nodes, Solutions, Time};
    let samples = |harmless, gap, limits, refused| {
        // SCIP takes a gap as a share of the bound, and the others as a share of the point.
        let wide_gap = (gap, if solver == "scip" { "9" } else { "0.9" });
        Some(Samples { harmless, wide_gap, limits, refused })
    };
    match solver {
        "highs" => samples(
            ("mip_heuristic_effort", "0.3"),
            "mip_rel_gap",
            &[
                (("mip_max_nodes", "5"), Nodes),
                (("mip_max_improving_sols", "1"), Solutions),
                (("time_limit", "0.1"), Time),
            ],
            &[
                ("mip_heuristic_effort", "2"),
                ("presolve", "maybe"),
                ("objective_bound", "0"),
                ("mip_feasibility_tolerance", "0.1"),
                ("solver", "PDLP"),
                ("solver", " HiPdlp "),
            ],
        ),
        "cbc" => samples(
            ("cuts", "on"),
            "ratioGap",
            &[
                (("maxNodes", "5"), Nodes),
                (("maxSolutions", "1"), Solutions),
                (("sec", "0.1"), Time),
            ],
            &[
                ("maxNodes", "1.5"),
                ("gomoryCuts", "maybe"),
                ("cutoff", "0"),
                ("preprocess", "on"),
                ("probing", "on"),
                ("fixOnDj", "1"),
                ("solve", "1"),
            ],
        ),
        "scip" => samples(
            ("branching/preferbinary", "TRUE"),
            "limits/gap",
            &[
                (("limits/nodes", "5"), Nodes),
                (("limits/solutions", "1"), Solutions),
                (("limits/time", "0.1"), Time),
            ],
            &[
                ("limits/nodes", "-2"),
                ("lp/pricing", "?"),
                ("limits/primal", "0"),
                ("numerics/feastol", "1e-3"),
                ("constraints/components/feastolfactor", "1000"),
            ],
        ),
        "gurobi" => samples(
            ("MIPFocus", "1"),
            "MIPGap",
            &[
                (("NodeLimit", "5"), Nodes),
                (("SolutionLimit", "1"), Solutions),
                (("TimeLimit", "0.1"), Time),
            ],
            &[
                ("MIPFocus", "9"),
                ("Cut*", "0"),
                ("cut_off", "0"),
                ("IntFeasTol", "0.1"),
                ("IgnoreNames", "1"),
                ("SolutionNumber", "1"),
                ("ObjScale", "1e9"),
                ("Method", "0_6"),
            ],
        ),
        "cplex" => samples(
            ("emphasis.mip", "1"),
            "mip.tolerances.mipgap",
            &[
                (("mip.limits.nodes", "5"), Nodes),
                (("CPXPARAM_MIP_Limits_Solutions", "1"), Solutions),
                (("timelimit", "0.1"), Time),
            ],
            &[
                ("emphasis.mip", "9"),
                ("mip.limits", "1"),
                ("mip tolerances uppercutoff", "0"),
                ("mip.tolerances.integrality", "0.1"),
                ("benders.tolerances.feasibilitycut", "0.1"),
                ("benders.strategy", "1"),
                ("output.writelevel", "2"),
            ],
        ),
        "glpk" => samples(
            ("cuts", "true"),
            "mipgap",
            &[(("tmlim", "1"), Time)],
            &[
                ("cuts", "maybe"),
                ("tmlim", "-1"),
                ("intopt", "true"),
                ("nomip", "true"),
                ("max", "true"),
                ("nointopt", "false"),
            ],
        ),
        _ => None,
    }
}

/// Any backend must refuse an unknown name. The rest needs names that it knows.
fn options_are_taken_or_refused_by_name(backend: &dyn Backend) -> Checked {
    expect_refusal(backend, ("no_such_option", "1"))?;
    let Some(samples) = samples(backend.name()) else { return Ok(()) };
    samples.refused.iter().try_for_each(|&option| expect_refusal(backend, option))?;

    let known = knapsack(30, 0.0)?;
    expect_optimum_with(backend, &known.model, &with(samples.harmless), known.optimum)?;
    let known = endless(Sense::Minimize)?;
    for &(option, expected) in samples.limits.iter().chain(&[(samples.wide_gap, Limit::Gap)]) {
        let Outcome { termination, limit, solution, nodes, iterations, .. } =
            solve_truthfully(backend, &known, &with(option))?;
        ensure!(
            termination == Termination::Stopped && limit == Some(expected),
            "with {option:?} it ended {termination:?}, for {limit:?}"
        );
        ensure!(solution.is_some() || expected == Limit::Time, "with {option:?} it has no point");
        let has_counted = nodes > Some(0) && iterations > Some(0);
        ensure!(has_counted || expected != Limit::Nodes, "it counts {nodes:?} and {iterations:?}");
    }
    Ok(())
}

fn with((name, value): Pair) -> Settings {
    let time_limit = Some(super::controls::BACKSTOP);
    Settings { options: vec![(name.into(), value.into())], time_limit, ..exact() }
}

fn expect_refusal(backend: &dyn Backend, option: Pair) -> Checked {
    let settings = with(option).limited_only_if_possible(backend);
    let result = solve(backend, &knapsack(5, 0.0)?.model, &settings, &Monitor::default());
    let is_named = matches!(&result, Err(Error::Request(reason)) if reason.contains(option.0));
    ensure!(is_named, "expected a refusal of {option:?}, not {result:?}");
    Ok(())
}
