//! A request's options by their names, for the command line, study files and Python.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use icnplan_icn::{Caching, NetworkModel, Routing};

use super::Request;
use crate::input::{self, Scenario};
use crate::keys::{self, About, Form, Key, key};
use crate::text::{hint, quoted};

/// These are fields of a type in another crate.
const VARIANT_KEYS: &[Key<Request>] = &[
    key!(
        &["model"],
        "Plan a migration to ICN, or only route the IP network. Default: icn.",
        VARIANT,
        Form::<NetworkModel>::one_of("MODEL"),
        variant.model: NetworkModel
    ),
    key!(
        &["routing"],
        "Whether an IP router may split one requester's traffic. Default: unsplittable.",
        VARIANT,
        Form::<Routing>::one_of("ROUTING"),
        variant.routing: Routing
    ),
    key!(
        &["caching"],
        "Use any cache, or only those on the cheapest path from the producer. Default: off-path.",
        VARIANT,
        Form::<Caching>::one_of("CACHING"),
        variant.caching: Caching
    ),
];

impl Request {
    /// Sets an option by its name in a study file, to a value as a flag would take it. An option
    /// that may be repeated, such as `solver_option`, gains the value.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), input::Error> {
        self.set_within(Path::new(""), key, value.as_ref())
    }

    /// The same, where a relative path starts from a folder.
    #[doc(hidden)]
    pub fn set_within(
        &mut self,
        folder: &Path,
        key: &str,
        value: &OsStr,
    ) -> Result<(), input::Error> {
        let message = match self.take_in(folder, key, value) {
            Some(Ok(())) => return Ok(()),
            Some(Err(fault)) => {
                format!("`{key}` cannot be {}: {fault}", quoted(&value.to_string_lossy()))
            }
            None => {
                format!("unknown option {}{}", quoted(key), hint(key, Self::all().map(About::name)))
            }
        };
        Err(input::Error::in_options([message]))
    }

    /// Every file that the options name, with those in a folder of logs.
    #[doc(hidden)]
    pub fn files(&self) -> Vec<PathBuf> {
        let of_scenario = Scenario::keys().flat_map(|key| (key.files)(&self.scenario));
        of_scenario.chain(Self::own_keys().flat_map(|key| (key.files)(self))).collect()
    }

    /// Every option, in the order of the help.
    pub(crate) fn all() -> impl Iterator<Item = &'static About> + Clone {
        Scenario::keys().map(|key| &key.about).chain(Self::own_keys().map(|key| &key.about))
    }

    pub(crate) fn about(name: &str) -> Option<&'static About> {
        Self::all().find(|about| about.names.contains(&name))
    }

    /// A message with the options that it names spelt as flags.
    pub(crate) fn as_flags(message: &str) -> String {
        keys::as_flags(message, |name| Self::about(name).is_some())
    }

    /// `None` if there is no such option, and else what is wrong with the value.
    pub(crate) fn take_in(
        &mut self,
        folder: &Path,
        name: &str,
        value: &OsStr,
    ) -> Option<Result<(), String>> {
        let is_it = |about: &About| about.names.contains(&name);
        match Scenario::keys().find(|key| is_it(&key.about)) {
            Some(key) => Some((key.set)(&mut self.scenario, value, folder)),
            None => {
                Some((Self::own_keys().find(|key| is_it(&key.about))?.set)(self, value, folder))
            }
        }
    }

    fn own_keys() -> impl Iterator<Item = &'static Key<Self>> + Clone {
        VARIANT_KEYS.iter().chain(Self::keys())
    }
}
