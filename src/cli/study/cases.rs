//! Turns a study file into cases, by parsing each combination as the command line of `plan`.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Context;
use clap::{Args, Command, FromArgMatches, ValueHint};
use sha2::{Digest, Sha256};

use crate::cli::plan::ProblemArgs;
use crate::cli::solver_args::SolverArgs;
use crate::input::Source;
use crate::planner::{Method, Options};
use crate::study::{Case, Choice, Question, Study, Sweep};

/// The release that defined a study's folder. It is part of every fingerprint, so it must stay.
const FOLDER_FORMAT: &str = "0.1.0";

/// Reads a study. Topology files that are not beside it are looked for in `library`.
pub(super) fn read(path: &Path, library: Option<&Path>) -> anyhow::Result<Study> {
    let mut reader = Reader {
        plan: ProblemArgs::augment_args(Command::new("plan").no_binary_name(true)),
        folder: path.parent().unwrap_or(Path::new("")),
        library,
        contents: Sha256::new(),
    };
    let flags = reader.plan.get_arguments().filter_map(clap::Arg::get_long);
    let options: Vec<_> = flags.map(|flag| flag.replace('-', "_")).collect();
    let mut sweep = Sweep::read(path, &options)?;
    let sources = reader.open_topologies(&mut sweep)?;
    let flags = reader.flags(&mut sweep);
    sweep.finish()?;
    let cases = reader.cases(&sweep, &sources, &flags)?;
    let backend = SolverArgs::default().backend().ok();
    Ok(Study { fingerprint: reader.fingerprint(&sweep), sweep, cases, backend })
}

struct Reader<'a> {
    plan: Command,
    folder: &'a Path,
    library: Option<&'a Path>,
    /// Digests every file that the study reads.
    contents: Sha256,
}

impl Reader<'_> {
    fn open_topologies(&mut self, sweep: &mut Sweep) -> anyhow::Result<Vec<Arc<Source>>> {
        let mut sources = Vec::new();
        for choice in std::mem::take(&mut sweep.keys[0].choices) {
            let name = Path::new(&choice.text);
            let source = match self.locate(name) {
                Some(file) => {
                    self.digest(&file)?;
                    Source::open(&file)?
                }
                // With no file of that name to open, only a built-in topology's name works.
                None => match (!name.exists() || name.is_dir()).then(|| Source::open(name)) {
                    Some(Ok(built_in)) => built_in,
                    _ if choice.optional => {
                        sweep.absent.push(choice.text);
                        continue;
                    }
                    Some(Err(error)) if name.extension().is_none() => {
                        sweep.mistake(choice.line, error.to_string());
                        continue;
                    }
                    _ => {
                        sweep.mistake(choice.line, no_file(&self.folder.join(name)));
                        continue;
                    }
                },
            };
            sources.push(Arc::new(source));
            sweep.keys[0].choices.push(choice);
        }
        Ok(sources)
    }

    fn locate(&self, name: &Path) -> Option<PathBuf> {
        let in_library = self.library.zip(name.file_name()).map(|(folder, file)| folder.join(file));
        [self.folder.join(name)].into_iter().chain(in_library).find(|path| path.is_file())
    }

    /// For each key after the topology, each value as a flag; `None` for a switch that is off.
    fn flags(&mut self, sweep: &mut Sweep) -> Vec<Vec<Option<OsString>>> {
        let mut mistakes = Vec::new();
        let mut flag = |name: &str, choice: &Choice| {
            let flag = match name {
                "routing" if sweep.question == Question::Splitting => {
                    Err(anyhow::anyhow!("a study of splitting compares both routings"))
                }
                _ => self.flag(&name.replace('_', "-"), &choice.text),
            };
            let report = |error| mistakes.push((choice.line, format!("`{name}`: {error:#}")));
            flag.map_err(report).ok().flatten()
        };
        let keys = sweep.keys[1..].iter();
        let flags = keys.map(|key| key.choices.iter().map(|it| flag(&key.name, it)).collect());
        let flags = flags.collect();
        mistakes.into_iter().for_each(|(line, message)| sweep.mistake(line, message));
        flags
    }

    fn flag(&mut self, long: &str, value: &str) -> anyhow::Result<Option<OsString>> {
        let option = self.plan.get_arguments().find(|option| option.get_long() == Some(long));
        let option = option.context("it is no option of `plan`")?;
        if !option.get_action().takes_values() {
            let on: bool = value.parse().ok().context("it takes true or false")?;
            return Ok(on.then(|| format!("--{long}").into()));
        }
        let mut flag = OsString::from(format!("--{long}="));
        if matches!(option.get_value_hint(), ValueHint::AnyPath | ValueHint::FilePath) {
            let file = self.folder.join(value);
            self.digest(&file)?;
            flag.push(file);
        } else {
            flag.push(value);
        }
        self.parse([flag.clone()]).map(|_| Some(flag))
    }

    fn parse(&mut self, flags: impl IntoIterator<Item = OsString>) -> anyhow::Result<ProblemArgs> {
        let line = flags.into_iter().chain(["TOPOLOGY".into()]);
        let matches = self.plan.try_get_matches_from_mut(line);
        matches.and_then(|matches| ProblemArgs::from_arg_matches(&matches)).map_err(|error| {
            let text = error.to_string();
            let advice = |line: &&str| !line.starts_with("For more") && !line.starts_with("Usage");
            let lines = text.trim_start_matches("error: ").lines().take_while(advice);
            anyhow::anyhow!(lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" "))
        })
    }

    fn cases(
        &mut self,
        sweep: &Sweep,
        sources: &[Arc<Source>],
        flags: &[Vec<Option<OsString>>],
    ) -> anyhow::Result<Vec<Case>> {
        let mut backends = HashMap::new();
        let mut share_backend = |mut options: Options| {
            // A backend keeps its worker processes, so all cases use the same one.
            let first = |it: Arc<dyn icnplan_backends::Backend>| {
                backends.entry(it.name().to_owned()).or_insert(it).clone()
            };
            options.backend = options.backend.map(first);
            options.threads.get_or_insert(1);
            options
        };
        let (mut cases, mut first_refusal) = (Vec::new(), None);
        for choices in sweep.combinations() {
            let line = flags.iter().zip(&choices[1..]).filter_map(|(key, &at)| key[at].clone());
            let ProblemArgs { input, how } =
                self.parse(line).with_context(|| sweep.path.display().to_string())?;
            let options = how.options(input.seed()).map(&mut share_backend).map_err(|error| {
                let message = format!("{error:#}");
                first_refusal.get_or_insert(error);
                message
            });
            let method = options.as_ref().map(|options| options.method).ok().or(how.method);
            cases.push(Case {
                source: sources[choices[0]].clone(),
                choices,
                scenario: input.scenario(),
                seed: input.seed(),
                method: method.unwrap_or(Method::Milp).name(),
                options,
            });
        }
        ensure_some_run(&cases, first_refusal)
            .with_context(|| format!("{}: no combination can run", sweep.path.display()))?;
        Ok(cases)
    }

    fn digest(&mut self, path: &Path) -> anyhow::Result<()> {
        let mut file = Sha256::new();
        let mut read = || {
            let (mut opened, mut block) = (File::open(path)?, vec![0; 1 << 16]);
            while let length @ 1.. = opened.read(&mut block)? {
                file.update(&block[..length]);
            }
            io::Result::Ok(())
        };
        anyhow::ensure!(path.is_file(), no_file(path));
        read().with_context(|| format!("cannot read {}", path.display()))?;
        self.contents.update(file.finalize());
        Ok(())
    }

    /// Comments, titles, the order of the keys the study's location and the release do not count.
    fn fingerprint(self, sweep: &Sweep) -> String {
        let keys = sweep.keys.iter().map(|key| {
            (&key.name, key.choices.iter().map(|choice| &choice.text).collect::<Vec<_>>())
        });
        let splitting = sweep.question == Question::Splitting;
        let settings = (FOLDER_FORMAT, sweep.runs, splitting, Vec::from_iter(keys));
        let digest = self.contents.chain_update(serde_json::json!(settings).to_string()).finalize();
        digest.iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

fn no_file(path: &Path) -> String {
    format!("there is no file {} (paths are relative to the study file)", path.display())
}

/// A combination that fails becomes rows, but when all do, the file itself is at fault.
fn ensure_some_run(cases: &[Case], refusal: Option<anyhow::Error>) -> anyhow::Result<()> {
    let mut first_error = refusal;
    for case in cases.iter().filter(|case| case.options.is_ok()) {
        match case.source.load(&case.scenario) {
            Ok(_) => return Ok(()),
            Err(error) => first_error = first_error.or(Some(error.into())),
        }
    }
    first_error.map_or(Ok(()), Err)
}
