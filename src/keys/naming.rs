//! The library names an option as a study file does. This is the spelling of a command line.

/// The text with `` `link_rows = directed` `` as `--link-rows directed`, and `` `gap` `` as
/// `--gap`, for each name that is a flag. What is in double quotes is the user's, and stays.
pub(crate) fn as_flags(text: &str, is_flag: impl Fn(&str) -> bool) -> String {
    let (mut spelt, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(start) = rest.find(['`', '"']) {
        let (before, mark, after) = (&rest[..start], &rest[start..=start], &rest[start + 1..]);
        spelt.push_str(before);
        let (inside, beyond) = after.split_once(mark).unwrap_or(("\n", after));
        let (name, value) =
            inside.split_once(" = ").map_or((inside, None), |it| (it.0, Some(it.1)));
        rest = if mark == "`" && is_flag(name) {
            spelt.extend(["--", &name.replace('_', "-")]);
            spelt.extend(value.into_iter().flat_map(|value| [" ", value]));
            beyond
        } else if inside.contains('\n') {
            // A mark that its line does not close opens nothing.
            spelt.push_str(mark);
            after
        } else {
            spelt.extend([mark, inside, mark]);
            beyond
        };
    }
    spelt + rest
}

#[cfg(test)]
mod tests {
    use crate::text::{option, setting};

    fn as_flags(text: &str) -> String {
        super::as_flags(text, |name| ["gap", "link_rows"].contains(&name))
    }

    #[test]
    fn options_become_flags() {
        let text = format!("{} needs {}.", option("gap"), setting("link_rows", "\"a\" = b"));
        assert_eq!(as_flags(&text), "--gap needs --link-rows \"a\" = b.");
        assert_eq!(as_flags("a 19\" rack\nneeds `gap`"), "a 19\" rack\nneeds --gap");
    }

    #[test]
    fn all_other_text_stays() {
        for text in ["the router \"`gap`\" is unknown", "`icnplan solve` reads it", "` \" é`", "`"]
        {
            assert_eq!(as_flags(text), text);
        }
    }
}
