//! A log's format as a server's configuration states it, made into a pattern.

use std::str::FromStr;

use super::directive::unquoted;
use super::roles::{Role, roles};
use super::split::{Pattern, Variable};
use crate::input::error::Error;
use crate::text::quoted;

/// What a log's lines look like. It parses from an nginx `log_format` or an Apache `LogFormat`, as
/// it stands in the server's configuration or as the format alone.
///
/// ```
/// use icnplan::input::LogFormat;
///
/// let pasted: LogFormat = r#"LogFormat "%t \"%r\" %>s %O" brief"#.parse()?;
/// assert_eq!(pasted, r#"%t "%r" %>s %O"#.parse()?);
/// # Ok::<(), icnplan::input::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct LogFormat(pub(super) Pattern);

impl FromStr for LogFormat {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        pattern(text).map(Self).map_err(|message| Error::in_options([message]))
    }
}

pub(super) fn pattern(text: &str) -> Result<Pattern, String> {
    let format = unquoted(text);
    let starts = |sign: char| {
        let after = format.text.split(sign).skip(1);
        after
            .filter(|it| it.starts_with(|it: char| it.is_ascii_alphabetic() || "{>".contains(it)))
            .count()
    };
    let mut builder = Builder::default();
    match starts('$') >= starts('%') {
        true => builder.read_nginx(&format.text)?,
        false => builder.read_apache(&format.text)?,
    }
    if builder.pattern.variables.is_empty() {
        return Err(format!(
            "{} has no variable, such as nginx's $request or Apache's %r; in a shell, put the format in single quotes",
            quoted(text)
        ));
    }
    Ok(Pattern { has_json_escapes: format.has_json_escapes, ..builder.pattern })
}

#[derive(Default)]
struct Builder {
    pattern: Pattern,
}

impl Builder {
    /// `$name` or `${name}`.
    fn read_nginx(&mut self, mut text: &str) -> Result<(), String> {
        while let Some((before, after)) = text.split_once('$') {
            self.add_text(before);
            let is_in_name = |it: char| it.is_ascii_alphanumeric() || it == '_';
            let (name, rest) = match after.strip_prefix('{') {
                Some(braced) => braced.split_once('}').ok_or("a \"${\" is never closed")?,
                None => after.split_at(after.find(|it| !is_in_name(it)).unwrap_or(after.len())),
            };
            match name {
                "" => self.add_text("$"),
                _ => self.add(name, None)?,
            }
            text = rest;
        }
        self.add_text(text);
        Ok(())
    }

    /// `%`, any conditions, perhaps `{an argument}`, and a letter.
    fn read_apache(&mut self, mut text: &str) -> Result<(), String> {
        while let Some((before, after)) = text.split_once('%') {
            self.add_text(before);
            let is_modifier = |it: char| it.is_ascii_digit() || "<>!,".contains(it);
            let rest = after.trim_start_matches(is_modifier);
            let is_final = after[..after.len() - rest.len()].contains('>');
            let (argument, rest) = split_argument(rest)?;
            let rest = rest.trim_start_matches(['<', '>']);
            let length = if rest.starts_with('^') { 3 } else { 1 };
            let Some((letter, rest)) = rest.split_at_checked(length) else {
                return Err(format!("{} is no directive", quoted(&format!("%{after}"))));
            };
            match letter {
                "%" => self.add_text("%"),
                "t" => self.add_time(argument)?,
                _ => self.add(&nginx_name(letter, argument, is_final), None)?,
            }
            text = rest;
        }
        self.add_text(text);
        Ok(())
    }

    fn add_time(&mut self, argument: &str) -> Result<(), String> {
        let format = argument.trim_start_matches("begin:").trim_start_matches("end:");
        match format {
            "" | "begin" | "end" => {
                self.add_text("[");
                self.add("time_local", None)?;
                self.add_text("]");
                Ok(())
            }
            "sec" | "msec" | "usec" | "%s" => self.add("msec", None),
            "msec_frac" | "usec_frac" => self.add("%t", Some("%f")),
            _ => self.add("%t", Some(format)),
        }
    }

    fn add_text(&mut self, text: &str) {
        let Pattern { lead, variables, .. } = &mut self.pattern;
        variables.last_mut().map_or(lead, |last| &mut last.then).push_str(text);
    }

    /// A variable that touches the last is made one with it, unless a slash tells them apart.
    fn add(&mut self, name: &str, time_format: Option<&str>) -> Result<(), String> {
        let role = |name| roles(name).first().map(|&(role, _)| role);
        if let Some(last) = self.pattern.variables.last_mut().filter(|last| last.then.is_empty()) {
            let is_query = name == "is_args" || role(name) == Some(Role::Query);
            match (&mut last.time_format, time_format) {
                (Some(first), Some(second)) => {
                    first.push_str(second);
                    return Ok(());
                }
                (None, Some("%f")) if last.name == "msec" => return Ok(()),
                (None, None) if is_query && role(&last.name) == Some(Role::Url) => {
                    last.name = "request_uri".to_owned();
                    return Ok(());
                }
                (None, None) if role(name) == Some(Role::Url) => {}
                (None, None) if is_query && last.name == "is_args" => {
                    _ = self.pattern.variables.pop()
                }
                (None, None) if [&last.name, name].iter().all(|it| roles(it).is_empty()) => {
                    return Ok(());
                }
                _ => {
                    let [first, second] = [&last.name, name].map(quoted);
                    return Err(format!(
                        "nothing stands between {first} and {second} to tell them apart"
                    ));
                }
            }
        }
        let time_format = time_format.map(str::to_owned);
        self.pattern.variables.push(Variable {
            name: name.to_owned(),
            time_format,
            then: String::new(),
        });
        Ok(())
    }
}

/// What is within the braces at the start, if there are any, and what follows.
fn split_argument(text: &str) -> Result<(&str, &str), &'static str> {
    if !text.starts_with('{') {
        return Ok(("", text));
    }
    let mut depth = 0;
    let end = text.find(|it| {
        depth += i32::from(it == '{') - i32::from(it == '}');
        depth == 0
    });
    end.map(|end| (&text[1..end], &text[end + 1..])).ok_or("a \"%{\" is never closed")
}

/// The variable that nginx has for one of Apache's directives.
fn nginx_name(letter: &str, argument: &str, is_final: bool) -> String {
    let header = argument.to_lowercase().replace('-', "_");
    let name = match letter {
        "i" => return format!("http_{header}"),
        "o" => return format!("sent_http_{header}"),
        "C" => return format!("cookie_{header}"),
        // Variables of the environment, of a module, or of Varnish and Fastly.
        "e" | "n" | "x" | "V" if !argument.is_empty() => argument,
        "a" | "h" => "remote_addr",
        "b" | "B" => "body_bytes_sent",
        "O" => "bytes_sent",
        "m" => "request_method",
        "q" => "query_string",
        "r" => "request",
        "s" if is_final => "final_status",
        "s" => "status",
        "U" => "uri",
        "v" => "server_name",
        "V" => "host",
        _ => return format!("%{letter}"),
    };
    name.to_owned()
}
