//! Which options go together.

use super::Scenario;
use crate::input::Error;
use crate::keys::Group;
use crate::text::option;

impl Scenario {
    /// Refuses values that mean nothing, and options that the input leaves no use for.
    pub(in crate::input) fn check(&self, input_is_instance: bool) -> Result<(), Error> {
        let bad_values = Self::keys().filter_map(|key| (key.complaint)(self));
        let complaints = bad_values.chain(self.unused(input_is_instance)).chain(self.unsupported());
        Error::in_options(complaints).into_result()
    }

    /// The options that only go with another, which is absent.
    fn unsupported(&self) -> Vec<String> {
        let [origin, log, demand] = ["origin", "log", "demand"].map(option);
        let for_logs = Self::keys().filter(|key| key.about.group == Group::LOGS);
        let idle = for_logs.filter(|key| self.logs.is_empty() && key.is_given(self));
        let mut complaints: Vec<_> =
            idle.map(|key| format!("{} needs {log}", option(key.about.name()))).collect();
        if self.origin.is_some() && self.logs.is_empty() && self.demand.is_none() {
            complaints.push(format!("{origin} needs {log} or {demand}"));
        }
        if self.log_from.zip(self.log_to).is_some_and(|(from, to)| from >= to) {
            complaints.push(format!("{} must be before {}", option("log_from"), option("log_to")));
        }
        complaints
    }

    fn unused(&self, input_is_instance: bool) -> impl Iterator<Item = String> {
        let instance = input_is_instance.then_some("an instance file, which gives that already");
        let logs = self.logs.first().map(|_| "a log, which gives that already");
        let demand =
            logs.or(self.demand.as_ref().map(|_| "a demand table, which gives that already"));
        let origin = self.origin.as_ref().map(|_| "an origin, which gives that already");
        let catalog =
            self.catalog.as_ref().map(|_| "a catalog, which gives that already").or(origin);
        let both =
            demand.and(catalog).map(|_| "a demand table and a catalog, whose access has no limit");
        let options = [
            ("consumers", self.consumers.is_some(), demand),
            ("producers", self.producers.is_some(), catalog),
            ("objects", self.objects.is_some(), catalog.or(demand)),
            ("alpha", self.alpha.is_some(), demand),
            ("capacity", self.capacity.is_some(), None),
            ("access_capacity", self.access_capacity.is_some(), both),
            ("link_data", self.link_data.is_some(), None),
            ("link_rows", self.link_rows.is_some(), None),
            ("demand", self.demand.is_some(), logs),
            ("catalog", self.catalog.is_some(), None),
        ];
        options.into_iter().filter(|&(_, given, _)| given).filter_map(move |(name, _, rival)| {
            Some(format!("{} cannot be used with {}", option(name), instance.or(rival)?))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::LinkRows;

    #[test]
    fn the_library_names_an_option_by_its_key() {
        let scenario = Scenario { link_rows: Some(LinkRows::Directed), ..Scenario::default() };
        let message = scenario.check(true).unwrap_err().to_string();
        assert!(message.starts_with("`link_rows` cannot be used"), "{message}");
    }

    #[test]
    fn a_value_that_a_program_sets_is_checked() {
        let scenario = Scenario { alpha: Some(-1.0), objects: Some(0), ..Scenario::default() };
        let mistakes = scenario.check(false).unwrap_err().mistakes;
        let messages: Vec<_> = mistakes.iter().map(|it| &*it.message).collect();
        assert_eq!(messages, ["`objects` must be at least 1", "`alpha = -1.0` cannot be negative"]);
    }
}
