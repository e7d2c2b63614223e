//! The options of a plan as users give them: most left out, and some implied by others.

mod by_name;
mod forms;
#[cfg(test)]
mod python;
mod reading;

use std::path::Path;
use std::time::Duration;

use icnplan_backends::Settings;
use icnplan_icn::{Formulation, Routing, Variant};

pub(crate) use self::forms::kinds_of_failure;
use self::forms::{GAP, SECONDS, SOLVER, SOLVER_OPTION, THREADS};
use crate::error::refuse;
use crate::input::Scenario;
use crate::keys::{Form, with_keys};
use crate::planner::{Method, Options};
use crate::text::{option, setting};
use crate::{Error, Solvers};

with_keys! {
    /// What the flags of `plan` say, or one combination of a study's keys.
    ///
    /// ```
    /// use icnplan::{Request, Solvers, planner::Method};
    ///
    /// let mut request = Request::default();
    /// request.set("budget", "7x")?;
    /// request.set("method", "greedy")?;
    /// let instance = icnplan::input::load("abilene", &request.scenario)?.instance;
    /// assert_eq!(instance.budget, 7.0 * instance.migration_cost);
    /// assert_eq!(request.options(&Solvers::default())?.method, Method::Greedy);
    /// # Ok::<(), icnplan::Error>(())
    /// ```
    #[derive(Debug, Clone, Default, PartialEq)]
    #[non_exhaustive]
    pub struct Request {
        /// What makes an instance of the input. Its seed also seeds the method.
        pub scenario: Scenario,
        /// The problem to solve.
        pub variant: Variant,
        /// How to write the MILP; compact and paper have the same optimum. Default: compact, or
        /// igp under that routing.
        #[key(VARIANT, Form::<Formulation>::one_of("FORMULATION"))]
        pub formulation: Option<Formulation>,
        /// How to find the plan. Default: auto, or milp with `solver` or `formulation`.
        #[key(METHOD, Form::<Method>::one_of("METHOD"))]
        pub method: Option<Method>,
        /// The MILP solver; `icnplan solvers` lists those available. Default: highs.
        #[key(SOLVER, SOLVER)]
        pub solver: Option<String>,
        /// Set one of the solver's own options, such as mip_heuristic_effort=0.2.
        #[key(SOLVER, SOLVER_OPTION, "solver_option", "solver_options")]
        pub solver_options: Vec<(String, String)>,
        /// Stop once the answer is proven within this fraction of the optimum. Default: 1e-4.
        #[key(SOLVER, GAP)]
        pub gap: Option<f64>,
        /// Stop after this long with the best answer so far, as Ctrl-C does.
        #[key(SOLVER, SECONDS)]
        pub time_limit: Option<Duration>,
        /// Use at most this many threads.
        #[key(SOLVER, THREADS)]
        pub threads: Option<usize>,
    }
}

impl Request {
    /// The planner's options. It refuses what the method cannot honour.
    pub fn options(&self, solvers: &Solvers) -> Result<Options, Error> {
        let method = self.chosen_method();
        let chosen = setting("method", method);
        if let Some(name) = self.solver_key().filter(|_| !method.uses_solver()) {
            refuse!("{chosen} uses no solver, so it cannot honour {}", option(name));
        }
        if method == Method::Greedy && self.gap.is_some() {
            refuse!("{chosen} proves nothing, so it cannot honour {}", option("gap"));
        }
        self.options_for(method, self.formulation, solvers)
    }

    /// The options of `Auto`, for work that only consults the planner.
    pub fn auto_options(&self, solvers: &Solvers) -> Result<Options, Error> {
        self.options_for(Method::Auto, None, solvers)
    }

    /// The same with the formulation, for `export` and `import`, where it only names the model.
    #[doc(hidden)]
    pub fn exchange_options(&self, solvers: &Solvers) -> Result<Options, Error> {
        Ok(Options { formulation: self.formulation, ..self.auto_options(solvers)? })
    }

    /// Refuses the options that describe a network, for an input that is a model.
    #[doc(hidden)]
    pub fn check_for_model(&self, path: &Path) -> Result<(), Error> {
        let is_plain = self.scenario.changes_nothing()
            && self.scenario.seed.is_none()
            && self.variant == Variant::default();
        if !is_plain || self.formulation.is_some() {
            refuse!("{} is a model, so options for a network do not apply", path.display());
        }
        Ok(())
    }

    /// The limits, for a solver that is given a model.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.gap = self.gap.unwrap_or(settings.gap);
        (settings.time_limit, settings.threads) = (self.time_limit, self.threads);
        settings.options.clone_from(&self.solver_options);
        settings
    }

    /// Its variant, with the routing that its other options imply.
    #[doc(hidden)]
    pub fn implied_variant(&self) -> Result<Variant, Error> {
        if let Some(refusal) = self.igp_option().and_then(|name| self.scenario.refusal_of(&name)) {
            refuse!("{refusal}");
        }
        let mut variant = self.variant;
        if self.scenario.is_igp() && variant.routing == Routing::default() {
            variant.routing = Routing::Igp;
        }
        Ok(variant)
    }

    pub(crate) fn chosen_method(&self) -> Method {
        let names_milp = self.solver_key().is_some() || self.formulation.is_some();
        self.method.unwrap_or(if names_milp { Method::Milp } else { Method::Auto })
    }

    pub(crate) fn seed(&self) -> u64 {
        self.scenario.seed.unwrap_or(Scenario::DEFAULT_SEED)
    }

    /// An option that only a solver can honour.
    fn solver_key(&self) -> Option<&'static str> {
        let tuned = (!self.solver_options.is_empty()).then_some("solver_option");
        self.solver.as_ref().map(|_| "solver").or(tuned)
    }

    fn options_for(
        &self,
        method: Method,
        formulation: Option<Formulation>,
        solvers: &Solvers,
    ) -> Result<Options, Error> {
        let backend = match method.uses_solver().then(|| solvers.choose(self.solver.as_deref())) {
            // Without an engine, `auto` still goes as far as the search takes it.
            Some(Err(_)) if method == Method::Auto && self.solver_key().is_none() => None,
            found => found.transpose()?,
        };
        let Settings { gap, time_limit, threads, options: solver_options, .. } = self.settings();
        let (variant, seed) = (self.implied_variant()?, self.seed());
        let options = Options {
            variant,
            method,
            formulation,
            backend,
            solver_options,
            gap,
            time_limit,
            threads,
            seed,
            ..Options::default()
        };
        options.check()?;
        Ok(options)
    }
}
