//! Names as users write them: tidied, and looked up.

use std::borrow::Cow;
use std::fmt::Display;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::error::Findings;
use crate::text::{folded, listed, quoted, unknown};

/// No more names than this are searched for two that look alike.
const NAMES_COMPARED: usize = 100_000;

/// Names with what they stand for, in the order in which they were first seen.
#[derive(Debug, Clone)]
pub(super) struct Names<T> {
    positions: FxHashMap<String, usize>,
    entries: Vec<(String, T)>,
}

impl<T> Default for Names<T> {
    fn default() -> Self {
        Self { positions: FxHashMap::default(), entries: Vec::new() }
    }
}

impl<T: Copy> Names<T> {
    /// Adds a name. One that is there already keeps its meaning.
    pub(super) fn insert(&mut self, name: &str, meaning: T) {
        if !self.positions.contains_key(name) {
            self.positions.insert(name.to_owned(), self.entries.len());
            self.entries.push((name.to_owned(), meaning));
        }
    }

    /// What a name stands for, whether or not its accents are composed.
    pub(super) fn get(&self, name: &str) -> Option<T> {
        let respelled = || {
            let forms: [String; 2] = [name.nfc().collect(), name.nfd().collect()];
            forms.iter().find_map(|form| self.positions.get(form))
        };
        let position =
            self.positions.get(name).or_else(|| (!name.is_ascii()).then(respelled)?)?;
        Some(self.entries[*position].1)
    }

    /// The complaint about a name that is not here.
    pub(super) fn unknown(&self, kind: &str, name: &str) -> impl Display {
        unknown(kind, name, self.iter())
    }

    /// Notes the first two names that differ only in case, accents or a final full stop.
    pub(super) fn note_lookalikes(&self, kinds: &str, found: &mut Findings) {
        let mut seen = FxHashMap::<String, &str>::default();
        let pair = self.iter().take(NAMES_COMPARED).find_map(|name| {
            Some([seen.insert(folded(name.trim_end_matches('.')).collect(), name)?, name])
        });
        if let Some([first, second]) = pair.map(|pair| pair.map(quoted)) {
            found.note(format_args!(
                "{first} and {second} look alike, but are taken as two {kinds}"
            ));
        }
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    /// The name that was added at this position.
    pub(super) fn name(&self, position: usize) -> &str {
        &self.entries[position].0
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        self.entries.iter().map(|(name, _)| name.as_str())
    }
}

/// Takes a name for the one known name that it differs from only by case or width.
#[derive(Clone, Default)]
pub(super) struct Respellings {
    /// The position of the name with each spelling, or `None` where there are several.
    positions: FxHashMap<String, Option<usize>>,
    indexed: usize,
    taken: Names<usize>,
}

impl Respellings {
    /// What a name stands for among `known`, which may only grow from call to call.
    pub(super) fn find<T: Copy>(&mut self, known: &Names<T>, name: &str) -> Option<T> {
        if let Some(meaning) = known.get(name) {
            return Some(meaning);
        }
        let caseless = |name: &str| name.nfkc().collect::<String>().to_uppercase();
        for position in std::mem::replace(&mut self.indexed, known.len())..known.len() {
            let entry = self.positions.entry(caseless(known.name(position)));
            entry.and_modify(|several| *several = None).or_insert(Some(position));
        }
        let position = (*self.positions.get(&caseless(name))?)?;
        self.taken.insert(name, position);
        Some(known.entries[position].1)
    }

    pub(super) fn note<T: Copy>(&self, known: &Names<T>, found: &mut Findings) {
        let pair = |(name, at): &(String, usize)| {
            format!("{} as {}", quoted(name), quoted(known.name(*at)))
        };
        let pairs: Vec<_> = self.taken.entries.iter().map(pair).collect();
        if !pairs.is_empty() {
            found.note(format_args!("read {}", listed(&pairs, 3)));
        }
    }
}

/// A name from a table or a topology, with composed accents, single spaces and no padding.
pub(super) fn tidied(name: &str) -> Cow<'_, str> {
    let name = trimmed(name);
    if name.bytes().all(|byte| (b' '..=b'~').contains(&byte)) && !name.contains("  ") {
        return name.into();
    }
    name.split_whitespace().collect::<Vec<_>>().join(" ").nfc().collect::<String>().into()
}

/// Without padding, which includes the invisible characters that pasting leaves behind.
pub(super) fn trimmed(text: &str) -> &str {
    text.trim_matches(|character: char| {
        character.is_whitespace()
            || matches!(character, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}')
    })
}

/// Hands out names that differ from all before them.
#[derive(Default)]
pub(super) struct Distinct(FxHashMap<String, usize>);

impl Distinct {
    /// `wanted`, or `wanted (2)` and so on if that is taken.
    pub(super) fn claim(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while self.0.contains_key(&name) {
            let uses = self.0.entry(wanted.to_owned()).or_insert(1);
            *uses += 1;
            name = format!("{wanted} ({uses})");
        }
        self.0.insert(name.clone(), 1);
        name
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn accents_and_padding_do_not_make_another_name() {
        assert_eq!(tidied("\u{a0} Sa\u{303}o \n Paulo\u{200b}"), "São Paulo");
        let mut names = Names::default();
        names.insert("Sa\u{303}o", 1);
        names.insert("Köln", 2);
        assert_eq!(
            ["São", "Ko\u{308}ln", "Koln"].map(|it| names.get(it)),
            [Some(1), Some(2), None]
        );
    }

    #[test]
    fn case_and_width_are_forgiven_where_one_name_fits() {
        let mut names = Names::default();
        for (meaning, name) in ["Gießen", "NTT 1", "a", "ａ"].into_iter().enumerate() {
            names.insert(name, meaning);
        }
        let mut respellings = Respellings::default();
        let found =
            ["GIESSEN", "ｎｔｔ １", "A", "ａ", "Giesen"].map(|it| respellings.find(&names, it));
        assert_eq!(found, [Some(0), Some(1), None, Some(3), None]);
    }

    #[test]
    fn claimed_names_are_distinct() {
        let mut names = Distinct::default();
        let claimed = ["P1 (2)", "P1", "P1", "P1"].map(|name| names.claim(name));
        assert_eq!(claimed, ["P1 (2)", "P1", "P1 (3)", "P1 (4)"]);
    }
}
