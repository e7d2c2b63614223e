//! The audit of a saved plan, as an answer.

use std::fmt;

use icnplan_icn::{Faults, Plan, audit};
use serde::{Serialize, Serializer};

use super::learning::for_audit;
use crate::input::Loaded;
use crate::text::{amount, counted, listed};

/// Whether a plan passes the audit. It prints as what follows the plan's name in a sentence, and
/// serialises as `check --json` does.
#[derive(Debug, Clone)]
pub struct Verdict(
    /// What the plan does, or how it fails.
    Result<String, Faults>,
);

impl Verdict {
    /// Audits a plan.
    pub fn on(loaded: &Loaded, plan: &Plan) -> Self {
        Self(audit(&for_audit(&loaded.instance, loaded.logged.as_ref(), plan), plan).map(|()| {
            let does = match (plan.variant().is_igp(), plan.survive.names()) {
                (false, _) => {
                    format!("serves all demand by {}", counted(plan.routes.len(), "route"))
                }
                (true, kinds) if kinds.is_empty() => "carries all traffic by the IGP".to_owned(),
                (true, kinds) => {
                    format!("holds after each single failure of {}", listed(&kinds, 4))
                }
            };
            let (when, cost) = match plan.years.len() {
                0 => (String::new(), "total cost"),
                years => (format!(" in each of {}", counted(years, "year")), "present value"),
            };
            format!(
                "it {does}{when}, with {}, for a {cost} of {}",
                counted(
                    plan.migrated.len(),
                    if plan.variant().is_igp() { "cache" } else { "migrated router" }
                ),
                amount(plan.total_cost.unwrap_or_default()),
            )
        }))
    }

    /// Its faults, if it has any.
    pub fn into_result(self) -> Result<(), Faults> {
        self.0.map(drop)
    }

    /// Whether it has no fault.
    pub fn passed(&self) -> bool {
        self.0.is_ok()
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Ok(account) => write!(f, "passes the audit: {account}."),
            Err(faults) => write!(f, "fails the audit:\n{faults}"),
        }
    }
}

impl Serialize for Verdict {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;

        let (none, mut document) = (Faults::default(), to.serialize_struct("Verdict", 3)?);
        let found = self.0.as_ref().err().unwrap_or(&none);
        document.serialize_field("passed", &self.passed())?;
        document.serialize_field("faults", &found.faults)?;
        document.serialize_field("more", &found.more)?;
        document.end()
    }
}
