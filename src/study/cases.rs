//! Turns a study file into cases: a request for each combination of its values.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::file::{Question, REPEATED, SOLVER_OPTION, Sweep};
use super::{Case, Study};
use crate::error::refuse;
use crate::files::FileError;
use crate::input::Source;
use crate::planner::Method;
use crate::text::with_causes;
use crate::{Error, Request, Solvers};

/// The release that defined a study's folder. It is part of every fingerprint, so it must stay.
const FOLDER_FORMAT: &str = "0.1.0";

pub(super) fn read(path: &Path, library: Option<&Path>, solvers: &Solvers) -> Result<Study, Error> {
    if let Some(folder) = library.filter(|folder| !folder.is_dir()) {
        refuse!("there is no folder {}", folder.display());
    }
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut reader =
        Reader { folder, library, contents: Sha256::new(), files: vec![path.to_owned()] };
    let mut sweep = Sweep::read(path)?;
    let sources = reader.open_topologies(&mut sweep)?;
    reader.check_values(&mut sweep);
    sweep.finish()?;
    let cases = reader.cases(&sweep, &sources, solvers)?;
    let backend = solvers.choose(None).ok();
    let files = std::mem::take(&mut reader.files);
    Ok(Study { fingerprint: reader.fingerprint(&sweep), sweep, cases, backend, files })
}

struct Reader<'a> {
    folder: &'a Path,
    library: Option<&'a Path>,
    /// Digests every file that the study reads.
    contents: Sha256,
    files: Vec<PathBuf>,
}

impl Reader<'_> {
    fn open_topologies(&mut self, sweep: &mut Sweep) -> Result<Vec<Arc<Source>>, Error> {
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

    /// Tries each value of each key after the topology on its own.
    fn check_values(&mut self, sweep: &mut Sweep) {
        let mut mistakes = Vec::new();
        for key in &sweep.keys[1..] {
            let name = &key.name;
            for choice in &key.choices {
                let checked = if name == "routing" && sweep.question == Question::Splitting {
                    Err("`routing`: a study of splitting compares both routings".to_owned())
                } else {
                    self.check_value(name, &choice.text)
                };
                mistakes.extend(checked.err().map(|message| (choice.line, message)));
            }
        }
        mistakes.into_iter().for_each(|(line, message)| sweep.mistake(line, message));
    }

    fn check_value(&mut self, key: &str, value: &str) -> Result<(), String> {
        let mut alone = Request::default();
        self.set(&mut alone, key, value).map_err(|error| error.to_string())?;
        let digested = alone.files().iter().try_for_each(|file| self.digest(file));
        digested.map_err(|error| format!("`{key}`: {}", with_causes(&error)))
    }

    fn set(&self, request: &mut Request, key: &str, value: &str) -> Result<(), Error> {
        Ok(match key.split_once('.') {
            Some((SOLVER_OPTION, name)) => request.set(SOLVER_OPTION, &format!("{name}={value}")),
            _ if key == "origin" => value
                .split(REPEATED)
                .try_for_each(|it| request.set_within(self.folder, key, it.as_ref())),
            _ => request.set_within(self.folder, key, value.as_ref()),
        }?)
    }

    fn cases(
        &self,
        sweep: &Sweep,
        sources: &[Arc<Source>],
        solvers: &Solvers,
    ) -> Result<Vec<Case>, Error> {
        let (mut cases, mut first_refusal) = (Vec::new(), None);
        let sweeps_methods =
            sweep.keys.iter().any(|key| key.name == "method" && key.choices.len() > 1);
        for choices in sweep.combinations() {
            let mut request = Request { threads: Some(1), ..Request::default() };
            for (key, &at) in sweep.keys.iter().zip(&choices).skip(1) {
                self.set(&mut request, &key.name, &key.choices[at].text)?;
            }
            // Beside methods that prove their plans, the gap is meant for those.
            let gap_is_idle = sweeps_methods && request.method == Some(Method::Greedy);
            let lacks_gap = request.gap.take_if(|_| gap_is_idle).is_some();
            let options = request.options(solvers).map_err(|error| {
                let message = with_causes(&error);
                first_refusal.get_or_insert(error);
                message
            });
            cases.push(Case {
                source: sources[choices[0]].clone(),
                choices,
                seed: request.seed(),
                method: request.chosen_method().name(),
                scenario: request.scenario,
                options,
                lacks_gap,
            });
        }
        match why_none_runs(&cases, first_refusal) {
            None => Ok(cases),
            Some(error) if error.is_solver_failure() => Err(error),
            Some(error) => {
                refuse!("{}: no combination can run: {}", sweep.path.display(), with_causes(&error))
            }
        }
    }

    fn digest(&mut self, path: &Path) -> Result<(), Error> {
        let mut file = Sha256::new();
        let mut read = || {
            let (mut opened, mut block) = (File::open(path)?, vec![0; 1 << 16]);
            while let length @ 1.. = opened.read(&mut block)? {
                file.update(&block[..length]);
            }
            io::Result::Ok(())
        };
        if !path.is_file() {
            return Err(Error::Refused(no_file(path)));
        }
        read().map_err(FileError::of("read", path))?;
        self.contents.update(file.finalize());
        self.files.push(path.to_owned());
        Ok(())
    }

    /// Comments, titles, the order of the keys, the study's location and the release do not count.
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
fn why_none_runs(cases: &[Case], refusal: Option<Error>) -> Option<Error> {
    let mut first_error = refusal;
    for case in cases.iter().filter(|case| case.options.is_ok()) {
        match case.source.load(&case.scenario) {
            Ok(_) => return None,
            Err(error) => first_error = first_error.or(Some(error.into())),
        }
    }
    first_error
}
