//! A request's options by their names, for the command line, study files and Python.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use icnplan_icn::{Caching, Contents, Formulation, NetworkModel, Plan, Routing, Survive};

use super::Request;
use super::forms::{ROUTER, SURVIVE};
use crate::input::{self, Scenario};
use crate::keys::{self, About, Form, Group, Key, key};
use crate::text::{hint, quoted};

/// These are fields of a type in another crate, or are kept in two fields.
const VARIANT_KEYS: &[Key<Request>] = &[
    Key {
        about: About::new::<_, Vec<String>>(
            &["origin"],
            "An origin of every object that `catalog` does not list.",
            Group::OWN,
            &ROUTER,
        ),
        set: |it, text, folder| match it.scenario.origin {
            None => ROUTER.set(&mut it.scenario.origin, text, folder),
            Some(_) => ROUTER.set(&mut it.scenario.more_origins, text, folder),
        },
        differs: |one, other| one.scenario.origins().ne(other.scenario.origins()),
        complaint: |_| None,
        files: |_| Vec::new(),
    },
    key!(
        &["model"],
        "Plan a migration to ICN, or only route the IP network. Default: icn.",
        VARIANT,
        Form::<NetworkModel>::one_of("MODEL"),
        variant.model: NetworkModel
    ),
    key!(
        &["routing"],
        "Whether the plan chooses paths, on which an IP router may split one requester's traffic or not, or traffic follows the IGP. Default: unsplittable, or igp if anything needs it.",
        ROUTING,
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
    key!(
        &["survive"],
        "Hold after each single failure of these kinds: links, risks, caches, routers. It implies igp routing.",
        VARIANT,
        SURVIVE,
        variant.survive: Survive
    ),
    key!(
        &["contents"],
        "Whether the plan chooses what a cache stores, or the cache learns it, which implies igp routing. Default: planned.",
        ROUTING,
        Form::<Contents>::one_of("CONTENTS"),
        variant.contents: Contents
    ),
];

impl Request {
    /// Sets an option by its name in a study file, to a value as a flag would take it. An option
    /// that may be repeated, such as `solver_option`, gains the value; but `origin` is replaced.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), input::Error> {
        self.scenario.origin.take_if(|_| key == "origin");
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
        let (own, rest) = Self::own_keys()
            .map(|key| &key.about)
            .partition::<Vec<_>, _>(|it| it.group == Group::OWN);
        let mut all: Vec<_> = Scenario::keys().map(|key| &key.about).collect();
        let end = all.iter().rposition(|it| it.group == Group::OWN).map_or(0, |last| last + 1);
        all.splice(end..end, own);
        all.into_iter().chain(rest)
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
        let result = match Scenario::keys().find(|key| is_it(&key.about)) {
            Some(key) => (key.set)(&mut self.scenario, value, folder),
            None => (Self::own_keys().find(|key| is_it(&key.about))?.set)(self, value, folder),
        };
        // The input is read under the routing.
        if name == "contents" {
            self.scenario.contents = Some(self.variant.contents);
        }
        if name == "routing" {
            self.scenario.routing = Some(self.variant.routing);
        } else if self.igp_option().is_some() {
            self.scenario.routing.get_or_insert(Routing::Igp);
        }
        Some(result)
    }

    /// Has the input read under a plan's routing and contents, unless others were asked for.
    #[doc(hidden)]
    pub fn follow(&mut self, plan: &Plan) -> Result<(), input::Error> {
        let refusal = |key: &str, own: &str, asked: Option<&str>| {
            let asked = crate::text::setting(key, asked.filter(|&it| it != own)?);
            Some(format!("the plan's {key} is {own}, so it cannot go with {asked}"))
        };
        let Scenario { routing, contents, .. } = &mut self.scenario;
        let routing = refusal(
            "routing",
            plan.routing.name(),
            routing.replace(plan.routing).map(Routing::name),
        );
        let contents = refusal(
            "contents",
            plan.contents.name(),
            contents.replace(plan.contents).map(Contents::name),
        );
        routing.or(contents).map_or(Ok(()), |refusal| Err(input::Error::in_options([refusal])))
    }

    /// One of its own that only routing by an IGP can honour.
    pub(super) fn igp_option(&self) -> Option<String> {
        let formulation = self.formulation.filter(|&it| it == Formulation::Igp);
        self.variant
            .igp_term()
            .map(str::to_owned)
            .or(formulation.map(|it| crate::text::setting("formulation", it)))
    }

    fn own_keys() -> impl Iterator<Item = &'static Key<Self>> + Clone {
        VARIANT_KEYS.iter().chain(Self::keys())
    }
}
