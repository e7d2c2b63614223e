//! The name that a user most likely meant.

use std::fmt::{self, Display};

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::{listed, quoted};

/// A suggestion looks at this many letters of this many names, which bounds the time that it takes.
const LETTERS_COMPARED: usize = 64;
const NAMES_COMPARED: usize = 100_000;

/// `unknown router "Pari"; did you mean "Paris"?`
pub(crate) fn unknown<'a>(
    kind: &str,
    name: &str,
    known: impl Iterator<Item = &'a str> + Clone,
) -> impl Display {
    fmt::from_fn(move |f| write!(f, "unknown {kind} {}{}", quoted(name), hint(name, known.clone())))
}

/// The end of a complaint about a name: the nearest valid one, or else the first few.
pub(crate) fn hint<'a>(name: &str, known: impl Iterator<Item = &'a str> + Clone) -> impl Display {
    fmt::from_fn(move |f| {
        if let Some(nearest) = nearest(name, known.clone()) {
            return write!(f, "; did you mean {}?", quoted(nearest));
        }
        let first: Vec<_> = known.clone().take(9).map(|name| quoted(name).to_string()).collect();
        match (first.as_slice(), known.clone().count() - first.len()) {
            ([], _) => Ok(()),
            ([only], _) => write!(f, "; the only choice is {only}"),
            (_, 0) => write!(f, "; the choices are {}", listed(&first, first.len())),
            (_, more) => write!(f, "; the choices are {} and {more} more", first.join(", ")),
        }
    })
}

/// The candidate that `word` is most likely a slip for, if any is near enough: within an edit for
/// every three letters, or else one that begins with the word or that the word begins with.
pub(crate) fn nearest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let folded = |name: &str| folded(name).take(LETTERS_COMPARED).collect::<String>();
    let word = folded(word);
    let length = word.chars().count();
    let scored = candidates.into_iter().take(NAMES_COMPARED).filter_map(|candidate| {
        let other = folded(candidate);
        let edits = strsim::osa_distance(&word, &other);
        let slip = edits <= length.div_ceil(3) && edits < length.max(other.chars().count());
        let stem = word.len().min(other.len()) >= 3
            && (other.starts_with(&word) || word.starts_with(&other));
        (slip || stem).then_some((edits, candidate))
    });
    scored.min_by_key(|&(edits, _)| edits).map(|(_, candidate)| candidate)
}

/// Without case and accents.
pub(crate) fn folded(name: &str) -> impl Iterator<Item = char> {
    name.nfkd().filter(|&character| !is_combining_mark(character)).flat_map(char::to_lowercase)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_finds_its_name_and_a_stranger_finds_none() {
        let cities = ["Paris", "Zürich", "London #3", "A"];
        let found = ["Prais", "ZURICH", "London", "a", "B", "Oslo"].map(|it| nearest(it, cities));
        let expected = [Some("Paris"), Some("Zürich"), Some("London #3"), Some("A"), None, None];
        assert_eq!(found, expected);
    }
}
