//! A scratch folder to run the program in, and the data that tests share.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

/// The engines that this build links.
pub(crate) const ENGINES: &[&str] = &[
    #[cfg(feature = "highs")]
    "highs",
    #[cfg(feature = "cbc")]
    "cbc",
    #[cfg(feature = "scip")]
    "scip",
];

pub(crate) const PROGRAM: &str = env!("CARGO_BIN_EXE_icnplan");

pub(crate) struct Scratch(TempDir);

impl Scratch {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The program with these arguments, which are split at white space.
    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    /// Runs the program, expects this exit status, and returns what it printed.
    #[track_caller]
    pub(crate) fn run(&self, arguments: &str, status: i32) -> Printed {
        Printed::of(&mut self.command(arguments), status)
    }
}

pub(crate) struct Printed {
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Printed {
    /// Runs a command, and expects this exit status.
    #[track_caller]
    pub(crate) fn of(command: &mut Command, status: i32) -> Self {
        let finished = command.assert().code(status);
        let text = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).unwrap();
        let output = finished.get_output();
        Self { stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

/// A path in the reference data, which is other people's and lives outside the repository.
/// Where it is absent this says that the test is skipped, unless CI has seen that the data is there.
pub(crate) fn reference_data(path: &str) -> Option<PathBuf> {
    let beside_checkout = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    let folder = env::var_os("ICNPLAN_REFERENCE_DATA").map_or_else(beside_checkout, PathBuf::from);
    let path = folder.join(path);
    if !path.exists() {
        let is_promised = env::var_os("ICNPLAN_REQUIRE_REFERENCE_DATA").is_some();
        assert!(!is_promised, "the reference data lacks {}", path.display());
        writeln!(io::stderr().lock(), "skipped: no reference data at {}", path.display()).unwrap();
    }
    path.canonicalize().ok()
}

/// Whether a solver that is no part of the build is on this machine. Where it is not, this says
/// that the test is skipped, unless `scripts/test` has promised that it is there.
pub(crate) fn has_solver(name: &str) -> bool {
    let is_there = icnplan::backends::find(name).is_ok();
    if !is_there {
        assert!(env::var_os("ICNPLAN_REQUIRE_SOLVERS").is_none(), "{name} is missing");
        writeln!(io::stderr().lock(), "skipped: {name} is missing").unwrap();
    }
    is_there
}

pub(crate) fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

#[track_caller]
pub(crate) fn assert_close(actual: f64, expected: f64, relative: f64) {
    assert!((actual - expected).abs() <= relative * expected.abs(), "{actual} is not {expected}");
}
