//! Sweeps the options of a plan over seeded runs.
//!
//! ```
//! use icnplan::{Solvers, backends::Monitor, study::{self, Study}};
//!
//! let folder = tempfile::tempdir()?;
//! let file = folder.path().join("sweep.toml");
//! std::fs::write(&file, "topologies = ['netrail']\nbudget = ['1x', '2x']\nruns = 3")?;
//! let study = Study::read(&file, None, &Solvers::default())?;
//! let tallies = study::run(&[study], folder.path(), &Default::default(), &Monitor::default())?;
//! assert_eq!(tallies[0].done, 6);
//! assert!(folder.path().join("results.csv").exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// A study file gives a `Sweep`. Each combination of its values is a `Case`, which is solved once per
// run. Each solve appends a row to the `Journal`, and all that users read is made from those rows.

mod cases;
mod file;
mod index;
mod journal;
mod measures;
mod plots;
mod run;
mod solve;
mod summary;
mod tables;

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use icnplan_backends::Backend;

use self::file::{Key, Question, Sweep};
use self::journal::Journal;
pub use self::run::{Options, Shard, run};
pub use self::summary::Tally;
use crate::input::{Scenario, Source};
use crate::text::{counted, printable};
use crate::{Error, Solvers, planner};

/// A study file, read and checked.
pub struct Study {
    sweep: Sweep,
    cases: Vec<Case>,
    /// For the IP baselines of methods that use no solver themselves.
    backend: Option<Arc<dyn Backend>>,
    /// Differs whenever the results could: with the cases, or their files.
    fingerprint: String,
    /// Every file that it reads.
    files: Vec<PathBuf>,
}

/// One combination of a sweep's values.
struct Case {
    /// For each of the sweep's keys, the position of its value.
    choices: Vec<usize>,
    source: Arc<Source>,
    /// The scenario of the first run. Each later run has the next seed.
    scenario: Scenario,
    seed: u64,
    method: &'static str,
    /// How to solve it, or why `plan` refuses the combination.
    options: Result<planner::Options, String>,
    /// Whether it goes without the study's gap.
    lacks_gap: bool,
}

impl Case {
    fn seed_of(&self, run: usize) -> u64 {
        self.seed.wrapping_add(run as u64 - 1)
    }
}

impl Study {
    /// Reads a study file. Topology files that are not beside it are looked for in `library`.
    pub fn read(
        path: impl AsRef<Path>,
        library: Option<&Path>,
        solvers: &Solvers,
    ) -> Result<Self, Error> {
        cases::read(path.as_ref(), library, solvers)
    }

    /// Its title, or else its file's name.
    pub fn title(&self) -> &str {
        &self.sweep.title
    }

    /// What was left out, mended, assumed or refused in reading the study.
    pub fn notes(&self) -> Vec<String> {
        let file = self.sweep.path.file_name().unwrap_or_default().to_string_lossy();
        let encoding = || format!("{file}: not UTF-8, so read as Windows-1252");
        let absent = |name| format!("{file} runs without {name}, which was not found");
        let no_gap = || format!("{file}: greedy proves nothing, so it runs without the `gap`");
        let refused = |(why, cases): (_, usize)| {
            let rows = counted(cases * self.sweep.runs, "row");
            format!("{file} has combinations that cannot run, so errors will fill {rows}: {why}")
        };
        let mut refusals = BTreeMap::new();
        for why in self.cases.iter().filter_map(|case| case.options.as_ref().err()) {
            *refusals.entry(why).or_default() += 1;
        }
        let firsts = self.cases.chunk_by(|a, b| a.choices[0] == b.choices[0]).map(|it| &it[0]);
        let loaded = firsts.filter_map(|case| case.source.load(&case.scenario).ok());

        let notes = (self.sweep.guessed_encoding.then(encoding).into_iter())
            .chain(self.sweep.absent.iter().map(absent))
            .chain(loaded.flat_map(|loaded| loaded.notes))
            .chain(self.cases.iter().any(|case| case.lacks_gap).then(no_gap))
            .chain(refusals.into_iter().map(refused));
        notes.map(|note| printable(&note).into_owned()).collect()
    }

    fn solves(&self) -> usize {
        self.cases.len() * self.sweep.runs
    }

    /// A solve's position among the rows. Runs count from 1.
    fn position(&self, case: usize, run: usize) -> Option<usize> {
        let known = case < self.cases.len() && (1..=self.sweep.runs).contains(&run);
        known.then(|| case * self.sweep.runs + run - 1)
    }

    /// For each case, the first case that differs from it in these keys at most.
    fn alike_but_for(&self, keys: &[&str]) -> Vec<usize> {
        let mut first = HashMap::new();
        let is_kept = |key: &Key| key.name.split('.').next().is_none_or(|it| !keys.contains(&it));
        let kept: Vec<_> = self.sweep.keys.iter().map(is_kept).collect();
        let cases = self.cases.iter().enumerate().map(|(position, case)| {
            let choices: Vec<_> =
                case.choices.iter().zip(&kept).filter(|(_, kept)| **kept).collect();
            *first.entry(choices).or_insert(position)
        });
        cases.collect()
    }

    /// The value of a key in a case, as the study file has it.
    fn value(&self, case: usize, key: usize) -> &str {
        &self.sweep.keys[key].choices[self.cases[case].choices[key]].text
    }
}
