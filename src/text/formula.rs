//! Formulas in a table's text: the apostrophes that keep a spreadsheet from running a name as one,
//! and what it shows for one that has failed.

use std::borrow::Cow;

use super::printable;

/// The text, behind an apostrophe if a spreadsheet would run it as a formula.
pub(crate) fn inert(text: &str) -> Cow<'_, str> {
    let starts_formula = |text: &str| {
        text.trim_start_matches([' ', '"'])
            .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
    };
    let text = printable(text);
    if !text.split(';').any(starts_formula) || text.parse().is_ok_and(f64::is_finite) {
        return text;
    }
    // Where the list separator is a semicolon, a spreadsheet starts a cell after each one.
    let guard = |part: &str| if starts_formula(part) { format!("'{part}") } else { part.into() };
    text.split(';').map(guard).collect::<Vec<_>>().join(";").into()
}

/// The same for a log, which is read again. A name that looks guarded already gets one more
/// apostrophe, so that each comes back as it was.
pub(crate) fn guarded(name: &str) -> String {
    if !name.contains('\'') {
        return inert(name).into_owned();
    }
    let again = |part: &str| if is_guarded(part) { format!("'{part}") } else { part.to_owned() };
    inert(&name.split(';').map(again).collect::<Vec<_>>().join(";")).into_owned()
}

#[inline]
pub(crate) fn unguard(name: &mut Vec<u8>) {
    if memchr::memchr(b'\'', name).is_some()
        && let Ok(text) = str::from_utf8(name)
    {
        let parts = text.split(';').map(|part| &part[usize::from(is_guarded(part))..]);
        *name = parts.collect::<Vec<_>>().join(";").into();
    }
}

fn is_guarded(part: &str) -> bool {
    // With a letter after it, no number is exempt.
    let bare = part.trim_start_matches('\'');
    bare.len() < part.len() && inert(&format!("{bare}x")).starts_with('\'')
}

/// Whether this is how a spreadsheet shows a failed formula, in any of its languages: `#REF!`,
/// `#NAME?`, `#N/A`, `#NV`, `Err:502`, or the `###` of a column that is too narrow.
pub(crate) fn is_error_value(text: &str) -> bool {
    const WORDS: [&str; 7] =
        ["NV", "ND", "NB", "YOK", "HIÁNYZIK", "NENÍ_K_DISPOZICI", "GETTING_DATA"];
    let name = match text.as_bytes() {
        [b'#', ..] => &text[1..],
        [word @ .., b':', b'5', b'0'..=b'9', b'0'..=b'9'] => {
            return matches!(word, b"Err" | b"Err " | b"Fehler");
        }
        _ => return false,
    };
    let is_in_capitals = name.contains(char::is_uppercase)
        && name.chars().all(|it| it.is_uppercase() || "!?¡¿/0_.".contains(it));
    let is_initials = name.chars().count() == 3 && name.chars().nth(1) == Some('/');
    is_in_capitals && (name.ends_with(['!', '?']) || is_initials || WORDS.contains(&name))
        || is_overflow(text)
}

pub(crate) fn is_overflow(text: &str) -> bool {
    text.len() >= 3 && text.bytes().all(|byte| byte == b'#')
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn no_text_starts_a_formula() {
        let texts = ["=1+1", " @SUM(A1)", "-2+3", "\t=1", "a;=1", "-0.5", "a-b", "-inf"];
        let expected = ["'=1+1", "' @SUM(A1)", "'-2+3", r"\t=1", "a;'=1", "-0.5", "a-b", "'-inf"];
        assert_eq!(texts.map(inert), expected);
    }

    #[test]
    fn every_name_comes_back_and_none_is_a_formula() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for length in (1..6).cycle().take(5000) {
            let letter = |_| char::from(b"''@=-; \"a1"[random.random_range(0..10)]);
            let name: String = (0..length).map(letter).collect();
            let written = guarded(&name);
            assert_eq!(inert(&written), written);
            let mut read = written.into_bytes();
            unguard(&mut read);
            assert_eq!(String::from_utf8(read).unwrap(), name);
        }
    }
}
