//! Names that every reader accepts: short, plain ASCII, no keyword, and each one different.
//!
//! Spelling out all the names of a large model would take as much memory as its matrix. So only
//! labels are cleaned ahead, and only the names that cannot be composed from them are stored.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::{Model, Name};

/// CBC crashes on names much longer than this.
const LONGEST_NAME: usize = 100;
/// Leaves room for four labels and a family in one name.
const LONGEST_LABEL: usize = 20;

/// Words that some reader of MPS or LP takes for something else than a name.
const RESERVED: &str = "bin binaries binary bnd bound bounds columns end endata free gen general \
    generals indicators int integer integers lazy marker max maximise maximize maximum min \
    minimise minimize minimum name objsense pwl pwlobj qcmatrix qmatrix qsection quadobj ranges \
    rhs rng rows s.t. semi semis sos st st. subject such user";

/// How the columns start that Gurobi adds for ranged rows, and then lists in its solutions.
pub(super) const GUROBI_SLACK: &str = "MPS_Rg";

/// Identifies a name. Two names that share it count as one, which at worst renames one needlessly.
pub(super) fn fingerprint(name: &str) -> u64 {
    FxBuildHasher.hash_one(name)
}

/// The portable text of each label that indexes a family.
#[derive(Debug, Clone)]
pub(super) struct Labels(Vec<Box<str>>);

impl Labels {
    pub(super) fn of(model: &Model) -> Self {
        let mut used = vec![None; model.label_count()];
        let columns = model.columns().map(|col| model.column_name(col));
        for name in columns.chain(model.rows().map(|row| model.row_name(row))) {
            name.indices().iter().for_each(|&label| used[label.index()] = Some(label));
        }
        let used = used.into_iter().flatten().map(|label| (label.index(), model.label_text(label)));
        let is_portable = |text: &str| {
            (1..=LONGEST_LABEL).contains(&text.len()) && text.chars().all(is_word_character)
        };
        let (portable, others): (Vec<_>, Vec<_>) = used.partition(|(_, text)| is_portable(text));

        // Portable labels go first, so that a cleaned one cannot take their text.
        let mut taken = Taken::default();
        let mut labels = vec![Box::default(); model.label_count()];
        for (index, text) in portable.into_iter().chain(others) {
            let text =
                if is_portable(text) { text.into() } else { cleaned(text, is_word_character) };
            labels[index] = taken.like(text, LONGEST_LABEL).into();
        }
        Self(labels)
    }

    #[inline]
    fn compose(&self, name: Name<'_>, out: &mut String) {
        out.push_str(name.family());
        if let Some((first, others)) = name.indices().split_first() {
            out.push('(');
            out.push_str(&self.0[first.index()]);
            for label in others {
                out.push(',');
                out.push_str(&self.0[label.index()]);
            }
            out.push(')');
        }
    }
}

/// The names, of all columns or of all rows, that are not simply composed from their labels.
#[derive(Debug, Clone)]
pub(super) struct Renamed(FxHashMap<usize, String>);

impl Renamed {
    /// Also returns the names in use, for those who add names of their own.
    pub(super) fn among<'a>(
        names: impl ExactSizeIterator<Item = Name<'a>>,
        labels: &Labels,
    ) -> (Self, Taken) {
        let mut taken = Taken::default();
        taken.fingerprints.reserve(names.len());
        let mut unfit = Vec::new();
        let mut text = String::new();
        let mut portable_family = None;
        for (index, name) in names.enumerate() {
            text.clear();
            labels.compose(name, &mut text);
            if portable_family != Some(name.family()) {
                portable_family = Some(name.family()).filter(|family| is_portable(family));
            }
            if portable_family.is_none() || text.len() > LONGEST_NAME || !taken.claim(&text) {
                unfit.push((index, portable_name(&text)));
            }
        }
        let renamed = unfit.into_iter().map(|(index, text)| (index, taken.name_like(text)));
        (Self(renamed.collect()), taken)
    }

    #[inline]
    pub(super) fn spell(&self, index: usize, name: Name<'_>, labels: &Labels, out: &mut String) {
        match self.0.get(&index) {
            Some(text) => out.push_str(text),
            None => labels.compose(name, out),
        }
    }
}

/// The names that are in use.
#[derive(Default)]
pub(super) struct Taken {
    fingerprints: FxHashSet<u64>,
    /// The last number tried after each stem, so that many equal names take linear time.
    numbers: FxHashMap<String, usize>,
}

impl Taken {
    /// Takes `text` as a name, with a number after it if it is in use.
    pub(super) fn name_like(&mut self, text: String) -> String {
        self.like(text, LONGEST_NAME)
    }

    fn claim(&mut self, text: &str) -> bool {
        self.fingerprints.insert(fingerprint(text))
    }

    fn like(&mut self, mut text: String, longest: usize) -> String {
        text.truncate(longest);
        if self.claim(&text) {
            return text;
        }
        let mut number = self.numbers.get(&text).copied().unwrap_or(1);
        loop {
            number += 1;
            let suffix = format!("_{number}");
            let numbered = format!("{}{suffix}", &text[..text.len().min(longest - suffix.len())]);
            if self.claim(&numbered) {
                self.numbers.insert(text, number);
                return numbered;
            }
        }
    }
}

/// The nearest portable name to `text`, though perhaps not a unique one.
pub(super) fn portable_name(text: &str) -> String {
    let mut name = cleaned(&text.replace('[', "(").replace(']', ")"), is_name_character);
    if !opens_well(&name) {
        name.insert(0, '_');
    }
    name.truncate(LONGEST_NAME);
    name
}

fn is_portable(name: &str) -> bool {
    name.chars().all(is_name_character) && opens_well(name)
}

/// Whether no reader takes the start of `name` for a keyword or for part of a number.
fn opens_well(name: &str) -> bool {
    let stem = name.split('(').next().unwrap_or(name);
    let opens_with = |prefix| name.get(..3).is_some_and(|start| start.eq_ignore_ascii_case(prefix));
    match name.as_bytes() {
        // CPLEX ignores spaces, so to it `2 e1` is 20.
        [b'e' | b'E', rest @ ..] if !rest.first().is_some_and(u8::is_ascii_alphabetic) => false,
        // HiGHS reads `inflow` as infinity times `low`.
        _ if opens_with("inf") || opens_with("nan") => false,
        _ if name.starts_with(GUROBI_SLACK) => false,
        [b'_', ..] => true,
        [first, ..] if first.is_ascii_alphabetic() => {
            !stem.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'.')
                || !RESERVED.split(' ').any(|word| word.eq_ignore_ascii_case(stem))
        }
        _ => false,
    }
}

/// `text` in ASCII, with one `_` for each stretch of characters that are not `allowed`.
fn cleaned(text: &str, allowed: fn(char) -> bool) -> String {
    let ascii = deunicode::deunicode_with_tofu_cow(text, "_");
    let words: Vec<_> = ascii.split(|c| !allowed(c)).filter(|word| !word.is_empty()).collect();
    if words.is_empty() { "_".into() } else { words.join("_") }
}

fn is_word_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '.')
}

fn is_name_character(c: char) -> bool {
    is_word_character(c) || matches!(c, '(' | ',' | ')')
}
