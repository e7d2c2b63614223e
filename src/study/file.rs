//! Reads a study file.

use std::path::{Path, PathBuf};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::refuse;
use crate::files::{Text, read_text_within};
use crate::input::{self, Mistake};
use crate::keys::{About, Kind};
use crate::text::{amount, nearest};
use crate::{Error, Request};

const VERSION: u64 = 1;
const MAX_BYTES: u64 = 1 << 20;
const MAX_VALUES: usize = 10_000;
const MAX_CASES: f64 = 1e5;
const MAX_SOLVES: f64 = 5e6;
const MOST_MISTAKES: usize = 20;

/// The keys that are not options of `plan`.
const OWN_KEYS: [&str; 8] = [
    "version",
    "title",
    "description",
    "runs",
    "question",
    "topologies",
    "optional_topologies",
    "methods",
];
const OUTPUT_OPTIONS: [&str; 6] = ["json", "o", "output", "report", "quiet", "verbose"];

/// As a table, it gives a key `solver_option.NAME` for each of its own.
pub(super) const SOLVER_OPTION: &str = "solver_option";

/// What stands between the origins of one value.
pub(super) const REPEATED: &str = " + ";

/// What a study file says.
pub(super) struct Sweep {
    pub(super) path: PathBuf,
    pub(super) text: String,
    pub(super) title: String,
    pub(super) description: String,
    pub(super) runs: usize,
    pub(super) question: Question,
    /// `topology` first, `method` last, and the rest by name, so that the file's order is free.
    pub(super) keys: Vec<Key>,
    /// The optional topologies that were not found.
    pub(super) absent: Vec<String>,
    pub(super) guessed_encoding: bool,
    mistakes: Vec<Mistake>,
}

/// What each run works out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Question {
    /// The best plan.
    Plan,
    /// What splittable routing gains over unsplittable, in traffic and in cost.
    Splitting,
}

/// An option, and the values that it takes.
pub(super) struct Key {
    pub(super) name: String,
    pub(super) choices: Vec<Choice>,
}

pub(super) struct Choice {
    /// The value as it would be written on the command line.
    pub(super) text: String,
    pub(super) line: usize,
    /// A topology that is left out when its file is absent.
    pub(super) optional: bool,
}

impl Sweep {
    /// Reads a file. Its mistakes are kept for [`finish`](Self::finish), so that the caller can add
    /// those in the options' values.
    pub(super) fn read(path: &Path) -> Result<Self, Error> {
        let Text { content: text, guessed_encoding } = read_text_within(path, MAX_BYTES)?;
        let mut sweep = Self {
            path: path.to_owned(),
            text: text.clone(),
            title: String::new(),
            description: String::new(),
            runs: 1,
            question: Question::Plan,
            keys: vec![Key { name: "topology".to_owned(), choices: Vec::new() }],
            absent: Vec::new(),
            guessed_encoding,
            mistakes: Vec::new(),
        };
        sweep.title = sweep.name();
        let table = match DeTable::parse(&text) {
            Ok(table) => table,
            Err(error) => {
                let line = sweep.line(error.span().map_or(0, |span| span.start));
                sweep.mistake(line, error.message().to_owned());
                return Err(sweep.error());
            }
        };
        let mut entries: Vec<_> = table.get_ref().iter().collect();
        entries.sort_by_key(|(key, _)| (key.get_ref() != "version", key.span().start));
        for (key, value) in entries {
            let line = sweep.line(key.span().start);
            if let Err(mistake) = sweep.set(key.get_ref(), value) {
                sweep.mistake(line, mistake.to_string());
                // Another version may give the other keys another meaning.
                if key.get_ref() == "version" {
                    return Err(sweep.error());
                }
            }
        }
        sweep.keys[1..].sort_by_key(|key| (key.name == "method", key.name.clone()));
        Ok(sweep)
    }

    /// The file's name without its extension.
    pub(super) fn name(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub(super) fn mistake(&mut self, line: usize, message: String) {
        let (file, line) = (Some(self.path.clone()), Some(line));
        self.mistakes.push(Mistake { file, line, ..Mistake::anywhere(message) });
    }

    /// Fails with all the mistakes found, if there are any.
    pub(super) fn finish(&mut self) -> Result<(), Error> {
        if !self.mistakes.is_empty() {
            return Err(self.error());
        }
        let path = self.path.display();
        let cases: f64 = self.keys.iter().map(|key| key.choices.len() as f64).product();
        if cases == 0.0 {
            refuse!("{path}: no topology; add a line such as topologies = [\"abilene\"]");
        }
        for (count, most, what) in
            [(cases, MAX_CASES, "combinations"), (cases * self.runs as f64, MAX_SOLVES, "solves")]
        {
            if count > most {
                refuse!("{path}: {} {what}; the limit is {}", amount(count), amount(most));
            }
        }
        Ok(())
    }

    fn error(&mut self) -> Error {
        let mut mistakes = std::mem::take(&mut self.mistakes);
        mistakes.sort_by_key(|mistake| mistake.line);
        let more = mistakes.split_off(mistakes.len().min(MOST_MISTAKES)).len();
        input::Error { mistakes, more }.into()
    }

    /// Every combination, as a position in each key's values. The last key changes fastest.
    pub(super) fn combinations(&self) -> Vec<Vec<usize>> {
        self.keys.iter().fold(vec![Vec::new()], |heads, key| {
            let extend = |head: Vec<usize>| {
                (0..key.choices.len()).map(move |choice| [&head[..], &[choice]].concat())
            };
            heads.into_iter().flat_map(extend).collect()
        })
    }

    fn set(&mut self, key: &str, value: &Spanned<DeValue>) -> Result<(), Error> {
        let one =
            || scalar(value.get_ref()).ok_or(Error::Refused(format!("`{key}` takes one value")));
        match key.replace('-', "_").as_str() {
            "version" => match one()?.parse::<u64>() {
                Ok(VERSION) => {}
                Ok(newer @ VERSION..) => {
                    refuse!(
                        "version {newer} is newer than this icnplan, which reads version {VERSION}"
                    )
                }
                _ => refuse!("`version` is {:?}, but must be {VERSION}", one()?),
            },
            "title" if one()?.trim().is_empty() => {}
            "title" => self.title = one()?,
            "description" => self.description = one()?,
            "runs" => match one()?.parse() {
                Ok(runs @ 1..) => self.runs = runs,
                _ => refuse!("`runs` is {}, but must be a whole number from 1 up", one()?),
            },
            "question" => match one()?.as_str() {
                "plan" => self.question = Question::Plan,
                "splitting" => self.question = Question::Splitting,
                other => refuse!("`question` is {other:?}, but must be \"plan\" or \"splitting\""),
            },
            "topologies" | "topology" => self.sweep("topology", value, false)?,
            "optional_topologies" => self.sweep("topology", value, true)?,
            "methods" => self.sweep("method", value, false)?,
            SOLVER_OPTION | "solver_options" => match value.get_ref().as_table() {
                Some(table) => table.iter().try_for_each(|(name, values)| {
                    self.sweep(&format!("{SOLVER_OPTION}.{}", name.get_ref()), values, false)
                })?,
                None => self.sweep(SOLVER_OPTION, value, false)?,
            },
            name if OUTPUT_OPTIONS.contains(&name) => {
                refuse!("`{key}` chooses what `plan` prints, and a study has its own output")
            }
            name if let Some(about) = Request::about(name) => {
                self.sweep(about.name(), value, false)?
            }
            name => match nearest(name, Request::all().map(About::name).chain(OWN_KEYS)) {
                Some(known) => refuse!("unknown key `{key}`; did you mean `{known}`?"),
                None => refuse!("unknown key `{key}`; the keys are the options of `icnplan plan`"),
            },
        }
        Ok(())
    }

    fn sweep(&mut self, name: &str, value: &Spanned<DeValue>, optional: bool) -> Result<(), Error> {
        let values = value.get_ref().as_array().map_or(std::slice::from_ref(value), |list| list);
        let is_topology = name == "topology";
        if values.is_empty() && !optional {
            refuse!("the list of values for `{name}` is empty");
        } else if values.len() > MAX_VALUES {
            refuse!("`{name}` has more than the limit of {MAX_VALUES} values");
        } else if !is_topology && self.keys.iter().any(|key| key.name == name) {
            refuse!("`{name}` is given twice");
        } else if !is_topology {
            self.keys.push(Key { name: name.to_owned(), choices: Vec::new() });
        }
        let key = if is_topology { 0 } else { self.keys.len() - 1 };
        for value in values {
            let line = self.line(value.span().start);
            let choices = &mut self.keys[key].choices;
            match scalar(value.get_ref()).or_else(|| list(name, value.get_ref())) {
                Some(text) if choices.iter().any(|choice| choice.text == text) => {
                    self.mistake(line, format!("`{name}` lists {text:?} twice"));
                }
                Some(text) => choices.push(Choice { text, line, optional }),
                None => self.mistake(line, format!("`{name}` takes numbers, text, true or false")),
            }
        }
        Ok(())
    }

    fn line(&self, offset: usize) -> usize {
        1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }
}

/// A list within the list of a key's values is one value, where the option takes several.
fn list(key: &str, value: &DeValue) -> Option<String> {
    let about = Request::about(key)?;
    let separator = match about.kind {
        Kind::Kinds | Kind::Shares => ",",
        Kind::Router => REPEATED,
        _ => return None,
    };
    let items: Option<Vec<_>> = value.as_array()?.iter().map(|it| scalar(it.get_ref())).collect();
    Some(items?.join(separator))
        .map(|it| if it.is_empty() && about.kind == Kind::Kinds { "none".into() } else { it })
}

fn scalar(value: &DeValue) -> Option<String> {
    match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Boolean(flag) => Some(flag.to_string()),
        DeValue::Float(number) => Some(number.as_str().to_owned()),
        DeValue::Integer(number) => {
            i128::from_str_radix(number.as_str(), number.radix()).ok().map(|it| it.to_string())
        }
        _ => None,
    }
}
