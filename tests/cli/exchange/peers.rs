//! The six solvers as programs of their own, reading our files and writing theirs.

use std::io::{self, Write};
use std::process::Command;
use std::{env, fmt};

use icnplan::milp::file::{self, Dialect, Format, Portable};

use super::assert_says;
use crate::plan::line;
use crate::support::{Scratch, assert_close};

/// A solver that is installed.
struct Peer(Dialect);

impl Peer {
    /// A missing solver is skipped and says so, unless `scripts/test` has promised that it is there.
    fn find(dialect: Dialect) -> Option<Self> {
        let peer = Self(dialect);
        let mut probe = peer.program();
        match peer.package() {
            Some(package) => probe.args(["-c", &format!("import {package}")]),
            None => probe.arg(if dialect == Dialect::Cbc { "-quit" } else { "--version" }),
        };
        if probe.output().is_ok_and(|output| output.status.success()) {
            return Some(peer);
        }
        assert!(env::var_os("ICNPLAN_REQUIRE_SOLVERS").is_none(), "{dialect} is missing");
        writeln!(io::stderr().lock(), "skipped: {dialect} is missing").unwrap();
        None
    }

    fn package(&self) -> Option<&'static str> {
        match self.0 {
            Dialect::Gurobi => Some("gurobipy"),
            Dialect::Cplex => Some("cplex"),
            Dialect::Highs => Some("highspy"),
            Dialect::Scip => Some("pyscipopt"),
            _ => None,
        }
    }

    fn program(&self) -> Command {
        match self.0 {
            Dialect::Cbc => Command::new("cbc"),
            Dialect::Glpk => Command::new("glpsol"),
            _ => Command::new(env::var_os("ICNPLAN_PYTHON").unwrap_or("python3".into())),
        }
    }

    /// Runs on a model, and perhaps a solution to write and a start to read. Returns the log.
    fn run(&self, scratch: &Scratch, files: &[&str]) -> String {
        let mut command = self.program();
        let format = if files[0].ends_with(".lp") { "--lp" } else { "--freemps" };
        let start = |flag| files.get(2).into_iter().flat_map(move |&start| [flag, start]);
        match (self.package(), self.0) {
            (Some(package), _) => {
                command.args(["-c", include_str!("peer.py"), package]).args(files)
            }
            (_, Dialect::Cbc) => {
                command.arg(files[0]).args(start("mipstart")).args(["solve", "solution", files[1]])
            }
            // With its presolver on, GLPK takes a start but writes a corrupt solution.
            _ => command
                .args([format, files[0], "--nointopt", "--write", files[1]])
                .args(start("--use")),
        };
        let output = command.current_dir(scratch.path("")).output().unwrap();
        let log = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(output.status.success(), "{self} on {files:?}:\n{log}");
        log
    }
}

impl fmt::Display for Peer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.name().to_lowercase())
    }
}

/// Every column's optimum rests on a form that some reader gets wrong if it is written naively.
fn traps() -> String {
    let long = "n".repeat(200);
    format!(
        "Maximize
 obj: count - low + debt + 2 e1 + 3 e - inflow + y[a-b] - RHS + off + {long} + 10
Subject To
 count <= 7.5
 low >= -3.5
 2 <= e1 + e1 <= 7
 -0.1 <= inflow <= 0.2
 0.1 <= 10 e <= 30
 end: y[a-b] + {long} <= 4
 empty: 0 count >= -1
 free: count >= -inf
Bounds
 -inf <= low <= 5
 -inf <= debt <= -2
 inflow free
 RHS >= 2
 off = 0
 y[a-b] >= 1
 {long} = 0.5
Generals
 count low y[a-b] RHS
Binaries
 off
End"
    )
}

const TRAPS_OPTIMUM: f64 = 7.0 + 3.0 - 2.0 + 7.0 + 9.0 + 0.1 + 3.0 - 2.0 + 0.0 + 0.5 + 10.0;

fn reads_the_traps(peer: &Peer) {
    let scratch = Scratch::new();
    scratch.write("traps.lp", traps());
    let model = file::read(&traps(), Format::Lp).unwrap().model;
    for (name, sign) in [("portable.mps", -1.0), ("portable.lp", 1.0)] {
        scratch.run(&format!("solve traps.lp --write {name}"), 0);
        let solution = format!("{name}.sol");
        peer.run(&scratch, &[name, &solution]);
        let answer = Portable::new(&model).read_solution(&scratch.read(&solution)).unwrap();
        let point = answer.values.expect(name);
        model.check(&point, 1e-6).unwrap();
        assert_close(model.objective_value(&point), TRAPS_OPTIMUM, 1e-6);
        assert_close(answer.objective.unwrap(), sign * TRAPS_OPTIMUM, 1e-6);
    }
}

fn makes_the_trip(peer: &Peer, took_start: &str) {
    let scratch = Scratch::new();
    let long = "Ünïcödé, & (more) ".repeat(12);
    let names = [
        ("\"A\"", format!("\"{long}1\"")),
        ("\"B\"", format!("\"{long}2\"")),
        ("news", "e1 <= 2".into()),
    ];
    scratch.write(
        "net.json",
        names.iter().fold(line().to_string(), |text, (old, new)| text.replace(old, new)),
    );
    let start = if peer.0 == Dialect::Gurobi || peer.0 == Dialect::Cplex {
        "start.mst"
    } else {
        "start.sol"
    };
    for (formulation, model) in [("paper", "paper.mps"), ("compact", "compact.lp")] {
        let options = format!("net.json --formulation {formulation}");
        scratch.run(&format!("export {options} -o {model} --start {start} --start-for {peer}"), 0);
        let solution = format!("{model}.sol");
        assert_says(&peer.run(&scratch, &[model, &solution, start]), took_start);

        let plan =
            scratch.run(&format!("import {options} {solution} --json -o plan.json"), 0).json();
        assert_eq!(plan["status"], "optimal");
        assert_close(plan["total_cost"].as_f64().unwrap(), 49.0, 1e-9);
        assert_eq!(plan["caches"][format!("{long}2")][0], "e1 <= 2");
        scratch.run("check net.json plan.json", 0);
    }
}

macro_rules! peers {
    ($($test:ident: $dialect:ident says $took_start:literal,)*) => {$(
        #[test]
        fn $test() {
            let Some(peer) = Peer::find(Dialect::$dialect) else { return };
            reads_the_traps(&peer);
            makes_the_trip(&peer, $took_start);
        }
    )*};
}

peers! {
    gurobi_trades_files_with_us: Gurobi says "Loaded user MIP start with objective 49",
    cplex_trades_files_with_us: Cplex says "defined initial solution with objective 49",
    highs_trades_files_with_us: Highs says "tolerances of 1e-06: feasible",
    scip_trades_files_with_us: Scip says "1/1 feasible solution given by solution candidate storage",
    cbc_trades_files_with_us: Cbc says "MIPStart provided solution",
    glpk_trades_files_with_us: Glpk says "mip =   4.900000000e+01 >=              -inf",
}

#[test]
fn gurobi_and_cplex_count_the_full_geant_model_as_we_do() {
    let scratch = Scratch::new();
    let size = scratch.run("export geant --formulation paper -o geant.mps --json", 0).json();
    assert!(size["columns"].as_u64() > Some(400_000));
    let expected = format!("size {} {} {}", size["columns"], size["rows"], size["nonzeros"]);
    for peer in [Dialect::Gurobi, Dialect::Cplex].into_iter().filter_map(Peer::find) {
        assert_says(&peer.run(&scratch, &["geant.mps"]), &expected);
    }
}

/// CPLEX refuses a bound that is stated twice, and wherever it reads a file, so must we.
#[test]
fn every_pair_of_mps_bounds_is_read_as_gurobi_and_cplex_read_it() {
    let bounds = [
        "LO b x 2",
        "LO b x -2",
        "UP b x 7",
        "UP b x -4",
        "UP b x 0",
        "FX b x 3",
        "FX b x 0",
        "FX b x 1",
        "MI b x",
        "PL b x",
        "FR b x",
        "BV b x",
        "LI b x 1",
        "UI b x 5",
        "UI b x -3",
        "*",
    ];
    let (scratch, mut files) = (Scratch::new(), Vec::new());
    for column in [" x o 1 r 1", " m 'MARKER' 'INTORG'\n x o 1 r 1\n m 'MARKER' 'INTEND'"] {
        for (first, second) in bounds.iter().flat_map(|first| bounds.map(|it| (first, it))) {
            let head = format!("NAME t\nROWS\n N o\n L r\nCOLUMNS\n{column}\nRHS\n s r 9\nBOUNDS");
            let text = format!("{head}\n {first}\n {second}\nENDATA\n").replace("\n *", "");
            scratch.write(&format!("{}.mps", files.len()), &text);
            files.push(text);
        }
    }
    for peer in [Dialect::Gurobi, Dialect::Cplex].into_iter().filter_map(Peer::find) {
        let mut command = peer.program();
        command.args(["-c", include_str!("peer.py"), "domains", peer.package().unwrap()]);
        command.args((0..files.len()).map(|index| format!("{index}.mps")));
        let output = command.current_dir(scratch.path("")).output().unwrap().stdout;
        let output = String::from_utf8(output).unwrap();
        let listed = output.lines().find_map(|line| line.strip_prefix("domains ")).unwrap();
        let domains: Vec<Option<(f64, f64, bool)>> = serde_json::from_str(listed).unwrap();
        assert!(domains.iter().flatten().count() > 150, "{peer}");
        for (text, theirs) in files.iter().zip(domains) {
            let ours = file::read(text, Format::Mps).ok().map(|file| {
                let domain = file.model.domain(file.model.columns().next().unwrap());
                (domain.lower.max(-1e20), domain.upper.min(1e20), domain.integer)
            });
            assert!(
                ours == theirs || theirs.is_none() && peer.0 == Dialect::Cplex,
                "{peer} reads {theirs:?}, and we {ours:?}, in:\n{text}"
            );
        }
    }
}

#[test]
#[cfg(any(feature = "highs", feature = "cbc", feature = "scip"))]
fn a_start_that_gurobi_or_cplex_wrote_is_completed_to_a_plan() {
    let scratch = super::with_instance();
    scratch.run("export net.json -o m.mps", 0);
    for peer in [Dialect::Gurobi, Dialect::Cplex].into_iter().filter_map(Peer::find) {
        peer.run(&scratch, &["m.mps", "their.mst"]);
        let plan = scratch.run("import net.json their.mst --json", 0).json();
        assert_close(plan["total_cost"].as_f64().unwrap(), 49.0, 1e-9);
    }
}
