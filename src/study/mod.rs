//! Sweeps the options of a plan over seeded runs.
//!
//! A study file gives a [`Sweep`]. Each combination of its values is a [`Case`], which is solved
//! once per run. Each solve appends a row to the [`Journal`], and everything that users read is
//! made from the journal's rows.

mod file;
mod index;
mod journal;
mod measures;
mod plots;
mod run;
mod solve;
mod summary;
mod tables;

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use icnplan_backends::Backend;

pub(crate) use file::{Choice, Key, Question, Sweep};
pub(crate) use index::{discard, publish, publish_contents};
pub(crate) use journal::Journal;
pub(crate) use run::{Shard, run};
pub(crate) use summary::Tally;

use crate::input::{Scenario, Source};
use crate::planner::Options;
use crate::text::printable;

pub(crate) struct Study {
    pub(crate) sweep: Sweep,
    pub(crate) cases: Vec<Case>,
    /// For the IP baselines of methods that use no solver themselves.
    pub(crate) backend: Option<Arc<dyn Backend>>,
    /// Differs whenever the results could: with the cases, or their files.
    pub(crate) fingerprint: String,
}

/// One combination of a sweep's values.
pub(crate) struct Case {
    /// For each of the sweep's keys, the position of its value.
    pub(crate) choices: Vec<usize>,
    pub(crate) source: Arc<Source>,
    /// The scenario of the first run. Each later run has the next seed.
    pub(crate) scenario: Scenario,
    pub(crate) seed: u64,
    pub(crate) method: &'static str,
    /// How to solve it, or why `plan` refuses the combination.
    pub(crate) options: Result<Options, String>,
}

impl Case {
    fn seed_of(&self, run: usize) -> u64 {
        self.seed.wrapping_add(run as u64 - 1)
    }
}

impl Study {
    /// What was left out, mended, assumed or refused in reading the study.
    pub(crate) fn notes(&self) -> Vec<String> {
        let file = self.sweep.path.file_name().unwrap_or_default().to_string_lossy();
        let encoding = || format!("{file}: not UTF-8, so read as Windows-1252");
        let absent = |name| format!("{file} runs without {name}, which was not found");
        let refused = |why| format!("{file} has combinations whose rows will be errors: {why}");
        let refusals = self.cases.iter().filter_map(|case| case.options.as_ref().err());
        let firsts = self.cases.chunk_by(|a, b| a.choices[0] == b.choices[0]).map(|it| &it[0]);
        let loaded = firsts.filter_map(|case| case.source.load(&case.scenario).ok());

        let notes = (self.sweep.guessed_encoding.then(encoding).into_iter())
            .chain(self.sweep.absent.iter().map(absent))
            .chain(loaded.flat_map(|loaded| loaded.notes))
            .chain(BTreeSet::from_iter(refusals).into_iter().map(refused));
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
        let kept: Vec<_> = self.sweep.keys.iter().map(|key| !keys.contains(&&*key.name)).collect();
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
