//! What to solve, and how.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use icnplan_backends::{Backend, Settings};
use icnplan_icn::{Formulation, Instance, Routing, Variant};

use super::error::Error;

/// A way to find a plan.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// The fastest route to a proven answer: the search, and then an engine if it is needed.
    #[default]
    Auto,
    /// Branch and bound with no engine. It is exact where no capacity binds.
    Search,
    /// The whole formulation on an engine.
    Milp,
    /// The paper's Algorithms 2-4, which prove nothing.
    Greedy,
    /// The paper's Algorithm 1: randomised rounding of the LP relaxation.
    Rounding,
}

impl Method {
    /// Every method, the default first.
    pub const ALL: &[Self] = &[Self::Auto, Self::Search, Self::Milp, Self::Greedy, Self::Rounding];

    /// The name in files and flags.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Search => "search",
            Self::Milp => "milp",
            Self::Greedy => "greedy",
            Self::Rounding => "rounding",
        }
    }

    pub(crate) fn uses_solver(self) -> bool {
        matches!(self, Self::Auto | Self::Milp | Self::Rounding)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The choices of one run. Start from [`Options::default`] and set fields.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// The problem to solve.
    pub variant: Variant,
    /// How to solve it.
    pub method: Method,
    /// The formulation for `Milp` and `Rounding`. `None` means the routing's own.
    pub formulation: Option<Formulation>,
    /// The solver for `Auto`, `Milp` and `Rounding`. `None` means the build's default engine.
    pub backend: Option<Arc<dyn Backend>>,
    /// The solver's own options, as in [`Settings::options`].
    pub solver_options: Vec<(String, String)>,
    /// The share of its cost within which a plan counts as optimal. Default: 1e-4.
    pub gap: f64,
    /// The wall time after which to stop with the best plan so far.
    pub time_limit: Option<Duration>,
    /// The most threads to use. `None` means every core.
    pub threads: Option<usize>,
    /// The seed of `Rounding`. Default: 1.
    pub seed: u64,
    pub(crate) settings: Arc<super::settings::Settings>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            variant: Variant::default(),
            method: Method::default(),
            formulation: None,
            backend: None,
            solver_options: Vec::new(),
            gap: Settings::default().gap,
            time_limit: None,
            threads: None,
            seed: 1,
            settings: Arc::new(super::settings::Settings::DEFAULT),
        }
    }
}

impl Options {
    /// For the benchmark: the same with each heuristic or mode switched off in turn, by its name.
    #[doc(hidden)]
    pub fn ablations(&self) -> impl Iterator<Item = (&'static str, Self)> {
        super::settings::SWITCHES.iter().map(|&(name, switch_off)| {
            let mut options = self.clone();
            switch_off(Arc::make_mut(&mut options.settings));
            (name, options)
        })
    }

    /// The solver that was chosen, or else the build's default engine.
    pub(crate) fn solver(&self) -> Result<Arc<dyn Backend>, Error> {
        match self.backend.clone().or_else(icnplan_backends::default_backend) {
            Some(backend) => Ok(backend),
            // The error says how to get an engine.
            None => Ok(icnplan_backends::find("highs")?),
        }
    }

    /// The same limits for a question on the side, which `auto` answers with the solver untuned.
    pub(crate) fn on_the_side(&self) -> Self {
        Self { method: Method::Auto, formulation: None, solver_options: Vec::new(), ..self.clone() }
    }

    /// The same for a plan that is only a step toward another: to this gap at best, and soon given up.
    pub(crate) fn for_a_draft(&self, gap: f64) -> Self {
        let mut options = Self { gap: self.gap.max(gap), ..self.clone() };
        let settings = Arc::make_mut(&mut options.settings);
        settings.most_work = settings.draft_work;
        options
    }

    /// The same for a plan that only gives an engine a start.
    pub(crate) fn search_briefly(mut self, work: usize) -> Self {
        Arc::make_mut(&mut self.settings).most_work = work;
        Self { method: Method::Search, backend: None, solver_options: Vec::new(), ..self }
    }

    /// These options with the routing that they and the instance imply.
    pub(crate) fn fitted_to(&self, instance: &Instance) -> Result<Cow<'_, Self>, Error> {
        let mut variant = self.variant;
        if self.formulation == Some(Formulation::Igp) && variant.routing == Routing::default() {
            variant.routing = Routing::Igp;
        }
        let variant = variant.fitted_to(instance).map_err(Error::Options)?;
        if instance.horizon.is_some() && matches!(self.method, Method::Greedy | Method::Rounding) {
            let method = self.method;
            return Err(Error::Options(format!(
                "the {method} method plans one year, so it cannot go with `years`"
            )));
        }
        self.formulation.map_or(Ok(()), |it| variant.check(it)).map_err(Error::Options)?;
        Ok(if variant == self.variant {
            Cow::Borrowed(self)
        } else {
            Cow::Owned(Self { variant, ..self.clone() })
        })
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let (method, refuse) = (self.method, |reason| Err(Error::Options(reason)));
        if !(0.0..=1.0).contains(&self.gap) {
            return refuse(format!("the gap is {}, not a fraction from 0 to 1", self.gap));
        }
        if self.threads == Some(0) {
            return refuse("planning needs at least one thread".into());
        }
        if let Some(backend) = self.backend.as_ref().filter(|_| !method.uses_solver()) {
            let solver = backend.name();
            return refuse(format!(
                "the {method} method uses no solver, so it cannot use {solver}"
            ));
        }
        if self.variant.learns() && matches!(method, Method::Greedy | Method::Rounding) {
            return refuse(format!(
                "the {method} method chooses copies, so it cannot go with `contents = lru`"
            ));
        }
        if !self.solver_options.is_empty() {
            if !method.uses_solver() {
                return refuse(format!(
                    "the {method} method uses no solver, so it takes no options"
                ));
            }
            self.solver()?.check_options(&self.solver_options).map_err(|error| match error {
                icnplan_backends::Error::Request(reason) => Error::Options(reason),
                other => other.into(),
            })?;
        }
        match (method, self.formulation) {
            (_, None) | (Method::Milp | Method::Rounding, _) => Ok(()),
            (Method::Auto, Some(Formulation::Compact | Formulation::Igp)) => Ok(()),
            (_, Some(formulation)) => refuse(format!(
                "the {method} method cannot use the {formulation} formulation; milp and rounding can"
            )),
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("variant", &self.variant)
            .field("method", &self.method)
            .field("formulation", &self.formulation)
            .field("backend", &self.backend.as_ref().map(|backend| backend.name()))
            .field("solver_options", &self.solver_options)
            .field("gap", &self.gap)
            .field("time_limit", &self.time_limit)
            .field("threads", &self.threads)
            .field("seed", &self.seed)
            .finish()
    }
}
