//! Takes a format out of the directive that it was pasted in: its word, name, options and quotes.

const WORDS: [&str; 4] = ["log_format", "LogFormat", "CustomLog", "log-format-upstream:"];

pub(super) struct Unquoted {
    pub(super) text: String,
    pub(super) has_json_escapes: bool,
}

struct Token<'a> {
    /// Without its quotes.
    text: &'a str,
    quote: Option<char>,
}

impl Token<'_> {
    fn is_piece(&self) -> bool {
        self.text.contains(['$', '%']) || self.quote.is_some() && !self.is_name()
    }

    fn is_name(&self) -> bool {
        !self.text.is_empty()
            && self.text.chars().all(|it| it.is_alphanumeric() || "_-=./".contains(it))
    }
}

pub(super) fn unquoted(pasted: &str) -> Unquoted {
    let pasted = pasted.replace("\r\n", "\n").replace("\\\n", "");
    let pasted = pasted.trim();
    let (word, rest) = pasted.split_once(char::is_whitespace).unwrap_or_default();
    let has_word = WORDS.iter().any(|it| it.eq_ignore_ascii_case(word));
    let arguments = if has_word { rest } else { pasted };
    let tokens = tokens(arguments).filter(|tokens| has_word || are_arguments(tokens, arguments));
    let format = match &tokens {
        Some(tokens) => pieces(tokens).iter().map(|token| token.text).collect(),
        // A shell has taken the backslashes from the inner quotes.
        None if has_word => within_outer_quotes(arguments).to_owned(),
        None if arguments.matches(';').count() == 1 => arguments.trim_end_matches(';').to_owned(),
        None => arguments.to_owned(),
    };
    let text = unescaped(&format).trim_end().to_owned();
    let says_json = tokens.iter().flatten().any(|token| token.text == "escape=json");
    Unquoted { has_json_escapes: says_json || text.starts_with('{'), text }
}

/// The words and quoted strings up to a semicolon, if the text can be read so.
fn tokens(mut text: &str) -> Option<Vec<Token<'_>>> {
    let (mut tokens, ends_token) = (Vec::new(), |it: char| it.is_whitespace() || it == ';');
    loop {
        text = text.trim_start();
        let token;
        (token, text) = match text.chars().next() {
            None => return Some(tokens),
            Some(';') => return (!text.contains(['$', '%'])).then_some(tokens),
            Some('#') => {
                text = text.trim_start_matches(|it| it != '\n');
                continue;
            }
            Some(quote @ ('"' | '\'')) => {
                let (inside, mut is_escaped) = (&text[1..], false);
                let end = inside.find(|it| {
                    let closes = it == quote && !is_escaped;
                    is_escaped = it == '\\' && !is_escaped;
                    closes
                })?;
                (Token { text: &inside[..end], quote: Some(quote) }, &inside[end + 1..])
            }
            Some(_) => {
                let (word, rest) = text.split_at(text.find(ends_token).unwrap_or(text.len()));
                (Token { text: word, quote: None }, rest)
            }
        };
        if !text.is_empty() && !text.starts_with(ends_token)
            || token.quote.is_none() && token.text.contains('"')
        {
            return None;
        }
        tokens.push(token);
    }
}

/// Those between the name and options before, and the nickname after.
fn pieces<'t, 'a>(tokens: &'t [Token<'a>]) -> &'t [Token<'a>] {
    let first = tokens.iter().position(Token::is_piece).unwrap_or(0);
    let last = tokens.iter().rposition(|it| it.is_piece() || it.quote == Some('\''));
    &tokens[first..last.map_or(first, |last| last + 1)]
}

/// Whether these are a directive's arguments, and not a format that has quotes of its own, such as
/// `"$request" "$status"`.
fn are_arguments(tokens: &[Token<'_>], text: &str) -> bool {
    let pieces = pieces(tokens);
    let is_marked = pieces.len() == 1 || text.contains('\n') || text.ends_with(';');
    let is_quoted = |piece: &Token<'_>| piece.quote.is_some_and(|quote| is_marked || quote == '\'');
    !pieces.is_empty() && pieces.iter().all(is_quoted)
}

fn within_outer_quotes(text: &str) -> &str {
    let inside = text.find(['"', '\'']).and_then(|at| text[at + 1..].rsplit_once(&text[at..=at]));
    inside.map_or(text, |(inside, _)| inside)
}

/// A line break, which YAML folds, becomes padding.
fn unescaped(format: &str) -> String {
    let (mut text, mut characters) = (String::new(), format.chars().peekable());
    while let Some(character) = characters.next() {
        let escape = characters.next_if(|next| character == '\\' && "\"'\\tnr".contains(*next));
        match escape {
            Some('t') => text.push('\t'),
            Some('n' | 'r') => {}
            Some(escaped) => text.push(escaped),
            None if character == '\n' => text.push_str("  "),
            None => text.push(character),
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_format_is_the_same_however_it_is_pasted() {
        for pasted in [
            "$a \"$b\"\t$c",
            r#"$a \"$b\"\t$c;"#,
            r#"'$a "$b"\t$c'"#,
            r#"main '$a ' '"$b"' '\t$c';"#,
            "log_format  main escape=default\n  '$a \"'  # first\r\n  \"$b\\\"\"\n  '\\t$c' ;\n",
            r#"LogFormat "$a \"$b\"\t$c" nickname"#,
            "\"$a \\\"$b\\\"\\t\\\n$c\\n\" \"nickname\"",
            r#"LogFormat "$a "$b"\t$c" nickname"#,
            r#"CustomLog "logs/access_log" "$a \"$b\"\t$c""#,
        ] {
            assert_eq!(unquoted(pasted).text, "$a \"$b\"\t$c", "{pasted}");
        }
        for bare in [r#""$a" "$b""#, r#""$a","$b""#, "$a;$b;", r#"a="$a" b="$b""#, r#"{"a": "$a"}"#]
        {
            assert_eq!(unquoted(bare).text, bare);
        }
    }
}
