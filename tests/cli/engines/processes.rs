//! Signals, hangs and crashes during a solve that would never end.

use std::fmt::Write;
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, ChildStderr, Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use icnplan::backends::find;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::support::{ENGINES, PROGRAM, Scratch, has_solver};

/// A market split, for which points are easy to find and the optimum is out of reach.
fn with_endless_model() -> Scratch {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut rows = String::new();
    for row in 0..12 {
        (0..110).for_each(|x| writeln!(rows, " + {} x{x}", random.random_range(1..100)).unwrap());
        writeln!(rows, " + under{row} - over{row} = 2750").unwrap();
    }
    let misses: String = (0..12).map(|row| format!(" + under{row} + over{row}\n")).collect();
    let binaries: String = (0..110).map(|x| format!(" x{x}\n")).collect();
    let scratch = Scratch::new();
    let model = format!("Minimize\n{misses}Subject To\n{rows}Binary\n{binaries}End\n");
    scratch.write("endless.lp", model);
    scratch
}

/// The program, in the middle of the endless solve.
struct Solving {
    program: Child,
    stderr: BufReader<ChildStderr>,
    worker: u32,
    _scratch: Scratch,
}

impl Solving {
    /// Returns once a progress line has appeared that holds none of the `unwanted` text.
    fn until_progress_without(unwanted: &str, solver: &str) -> Self {
        let scratch = with_endless_model();
        let mut program = Command::new(PROGRAM)
            .arg("solve")
            .arg(scratch.path("endless.lp"))
            .args(["--json", "--threads", "1", "--time-limit", "100", "--solver", solver])
            .env("TMPDIR", scratch.path(""))
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut stderr = BufReader::new(program.stderr.take().unwrap());
        let is_awaited = |line: &String| line.contains(" s  best ") && !line.contains(unwanted);
        (&mut stderr).lines().map(Result::unwrap).find(is_awaited).expect("a progress line");
        let children = Command::new("pgrep").arg("-P").arg(program.id().to_string()).output();
        let worker = String::from_utf8(children.unwrap().stdout).unwrap().trim().parse().unwrap();
        Self { program, stderr, worker, _scratch: scratch }
    }

    fn with_a_point_and_a_bound(solver: &str) -> Self {
        Self::until_progress_without("gap -", solver)
    }

    /// The exit status, standard output and the rest of standard error.
    fn finish(mut self) -> (Option<i32>, String, String) {
        let (mut stdout, mut stderr) = (String::new(), String::new());
        self.program.stdout.take().unwrap().read_to_string(&mut stdout).unwrap();
        self.stderr.read_to_string(&mut stderr).unwrap();
        (self.program.wait().unwrap().code(), stdout, stderr)
    }

    /// Expects the best answer so far, and no worker left.
    fn interrupt(self) {
        let worker = self.worker;
        signal("INT", self.program.id());
        let (status, stdout, stderr) = self.finish();
        assert_eq!(status, Some(0), "{stderr}");
        let answer: Value = serde_json::from_str(&stdout).unwrap();
        assert_eq!([&answer["status"], &answer["limit"]], ["feasible", "interrupt"]);
        assert!(answer["bound"].as_f64().unwrap() < answer["objective"].as_f64().unwrap());
        assert!(!is_running(worker));
    }
}

fn signal(name: &str, process: u32) {
    assert!(
        Command::new("kill").args(["-s", name, &process.to_string()]).status().unwrap().success()
    );
}

/// A zombie has ended, and waits only for whoever adopted it.
fn is_running(process: u32) -> bool {
    fs::read_to_string(format!("/proc/{process}/stat")).is_ok_and(|stat| !stat.contains(") Z "))
}

/// Each case spends a second waiting for the progress line, so they run side by side.
fn for_each_engine_and(others: &[&'static str], case: impl Fn(&str) + Sync) {
    let solvers = ENGINES.iter().chain(others.iter().filter(|solver| find(solver).is_ok()));
    thread::scope(|scope| {
        for solver in solvers {
            let named = thread::Builder::new().name(solver.to_string());
            named.spawn_scoped(scope, || case(solver)).unwrap();
        }
    });
}

#[test]
fn ctrl_c_returns_the_best_point_so_far() {
    for_each_engine_and(&[], |solver| Solving::with_a_point_and_a_bound(solver).interrupt());
}

#[test]
fn an_engine_that_hangs_is_killed_and_still_yields_its_best() {
    for_each_engine_and(&[], |solver| {
        let solving = Solving::with_a_point_and_a_bound(solver);
        signal("STOP", solving.worker);
        solving.interrupt();
    });
}

#[test]
fn a_crash_is_an_error_message() {
    for_each_engine_and(&["glpk"], |solver| {
        let solving = Solving::until_progress_without("error", solver);
        signal("ABRT", solving.worker);
        let (status, stdout, stderr) = solving.finish();
        assert_eq!((status, &*stdout), (Some(3), ""));
        assert!(
            stderr.contains(&format!("{solver} failed")) && stderr.contains("SIGABRT"),
            "{stderr}"
        );
    });
}

#[test]
fn no_solver_outlives_a_killed_program() {
    for_each_engine_and(&["glpk", "cplex"], |solver| {
        let solving = Solving::until_progress_without("error", solver);
        let worker = solving.worker;
        signal("KILL", solving.program.id());
        solving.finish();
        let ended = (0..3000).any(|_| {
            thread::sleep(Duration::from_millis(10));
            !is_running(worker)
        });
        assert!(ended, "process {worker} still runs");
    });
}

#[test]
fn a_time_limit_ends_the_solve_and_quiet_shows_no_progress() {
    for_each_engine_and(&[], |solver| {
        let arguments =
            format!("solve endless.lp --json --quiet --time-limit 1.2 --solver {solver}");
        let output = with_endless_model().command(&arguments).output().unwrap();
        let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!((answer["limit"].as_str(), &*output.stderr), (Some("time"), &b""[..]));
    });
}

#[test]
fn a_limit_in_gurobis_own_settings_is_a_limit_and_keeps_the_solution() {
    if !has_solver("gurobi") {
        return;
    }
    let scratch = with_endless_model();
    for (setting, limit) in [("SolutionLimit 1", "solutions"), ("WorkLimit 0.05", "work")] {
        scratch.write("gurobi.env", setting);
        let answer = scratch.run("solve endless.lp --solver gurobi --json", 0).json();
        assert_eq!([&answer["status"], &answer["limit"]], ["feasible", limit]);
    }
}

#[test]
fn a_broken_licence_is_named_in_the_list_of_solvers() {
    if !has_solver("gurobi") {
        return;
    }
    let scratch = Scratch::new();
    scratch.write("gurobi.lic", "no licence\n");
    let mut command = scratch.command("solvers");
    let listed = command.env("GRB_LICENSE_FILE", scratch.path("gurobi.lic")).output().unwrap();
    let words = String::from_utf8(listed.stdout).unwrap();
    assert!(words.split_whitespace().collect::<String>().contains("itslicencefails"), "{words}");
}
