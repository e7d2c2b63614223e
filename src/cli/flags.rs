//! Makes flags of the library's options.

use std::ffi::{OsStr, OsString};
use std::marker::PhantomData;
use std::path::{Path, PathBuf};

use clap::builder::{
    OsStringValueParser, PossibleValue, PossibleValuesParser, TypedValueParser, ValueParser,
};
use clap::{Arg, ArgAction, ArgMatches, Command, CommandFactory, ValueHint};

use super::Cli;
use crate::Request;
use crate::keys::{self, About, Kind, Stage};

/// A command, which has a flag for each option of its stages.
pub(super) trait Stages {
    const STAGES: &[Stage];
}

/// The flags of command `C`, and the request that they make.
pub(super) struct Flags<C> {
    pub(super) request: Request,
    command: PhantomData<C>,
}

impl<C: Stages> Flags<C> {
    fn options() -> impl Iterator<Item = &'static About> {
        Request::all().filter(|about| C::STAGES.contains(&about.group.stage))
    }
}

impl<C: Stages> clap::Args for Flags<C> {
    fn augment_args(command: Command) -> Command {
        command.args(Self::options().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<C: Stages> clap::FromArgMatches for Flags<C> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self { request: Request::default(), command: PhantomData };
        flags.update_from_arg_matches(matches).map(|()| flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for name in Self::options().map(About::name) {
            for value in matches.get_raw(name).into_iter().flatten() {
                (self.request.set_within(Path::new(""), name, value)).map_err(|error| {
                    clap::Error::raw(clap::error::ErrorKind::InvalidValue, error)
                })?;
            }
        }
        Ok(())
    }
}

fn flag(about: &'static About) -> Arg {
    let long = |name: &&str| name.replace('_', "-");
    let is_number = matches!(about.kind, Kind::Whole | Kind::Amount | Kind::Seconds | Kind::Quota);
    let is_file = matches!(about.kind, Kind::Table | Kind::Log);
    Arg::new(about.name())
        .long(long(&about.name()))
        .aliases(about.names[1..].iter().map(long))
        .help(help(about))
        .help_heading(about.group.heading)
        .value_name(about.placeholder)
        .value_parser(parser(about))
        .value_hint(if is_file { ValueHint::AnyPath } else { ValueHint::Unknown })
        .action(if about.repeats { ArgAction::Append } else { ArgAction::Set })
        .ignore_case(about.kind == Kind::Choice)
        // So that `--budget -1` is refused as negative, and not as an unknown flag.
        .allow_hyphen_values(is_number)
}

/// The field's documentation, in the style of the other flags' help.
fn help(about: &About) -> String {
    let text = Request::as_flags(about.help.trim_end_matches('.'));
    let repeats = if about.repeats { "; repeatable" } else { "" };
    match text.split_once(". Default: ") {
        Some((text, default)) => format!("{text}{repeats} [default: {default}]"),
        None => text + repeats,
    }
}

/// It only tries the value, so that clap reports a bad one as it does for any flag.
fn parser(about: &'static About) -> ValueParser {
    if about.kind == Kind::Choice {
        let choices = (about.choices)().into_iter();
        let values = choices.map(|choice| PossibleValue::new(choice.name).hide(choice.is_alias));
        return PossibleValuesParser::new(values).into();
    }
    let tried = |value: &OsStr| Request::default().take_in(Path::new(""), about.name(), value);
    let parser = OsStringValueParser::new()
        .try_map(move |value: OsString| tried(&value).unwrap_or(Ok(())).map(|()| value));
    match about.kind {
        // This one refuses an empty path.
        Kind::Table => clap::value_parser!(PathBuf),
        _ => parser.into(),
    }
}

/// A message of the library's, with the options that it names spelt as flags.
pub(super) fn as_flags(message: &str) -> String {
    keys::as_flags(message, |name| {
        let program = Cli::command();
        let mut flags = program.get_subcommands().flat_map(Command::get_arguments);
        flags.any(|flag| flag.get_id() == name && flag.get_long().is_some())
    })
}

/// Parses one of a library's choices by its name, which keeps clap out of the library's API.
pub(super) fn one_of<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&choice| name(choice))).try_map(move |given| {
        let mut choices = all.iter().copied();
        choices.find(|&choice| name(choice).eq_ignore_ascii_case(&given)).ok_or("unknown choice")
    })
}
