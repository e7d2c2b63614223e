//! Which options go together.

use icnplan_icn::Routing;

use super::{Peaks, Scenario};
use crate::input::Error;
use crate::keys::Group;
use crate::text::{option, setting};

impl Scenario {
    /// Refuses values that mean nothing, and options that the input leaves no use for.
    pub(in crate::input) fn check(&self, input_is_instance: bool) -> Result<(), Error> {
        let bad_values = Self::keys().filter_map(|key| (key.complaint)(self));
        let complaints = bad_values.chain(self.unused(input_is_instance)).chain(self.unsupported());
        Error::in_options(complaints).into_result()
    }

    /// The same for what only its tables show: whether the demand has no objects, and whether there is
    /// a catalog.
    pub(in crate::input) fn check_against(
        &self,
        has_totals: bool,
        has_catalog: bool,
    ) -> Result<(), Error> {
        let mut complaints = Vec::new();
        let for_totals =
            [("cacheable", self.cacheable.is_some()), ("library", self.library.is_some())];
        for (name, _) in for_totals.into_iter().filter(|it| it.1 && !has_totals) {
            complaints.push(format!(
                "{} needs demand with no objects: a table of router and rate",
                option(name)
            ));
        }
        if has_totals {
            let drawn = self.consumers.map(|_| "consumers").or(has_catalog.then_some("catalog"));
            complaints.extend(drawn.map(|name| {
                format!("{} cannot be used with demand that has no objects", option(name))
            }));
        } else if self.is_igp() {
            complaints.extend(self.idle_origin());
            let by_object = Self { routing: Some(Routing::default()), ..self.clone() };
            complaints.extend(by_object.unused(false));
        }
        Error::in_options(complaints).into_result()
    }

    /// Why something that needs an IGP cannot be had, if another routing was asked for.
    pub(crate) fn refusal_of(&self, term: &str) -> Option<String> {
        let other = setting("routing", self.routing.filter(|&it| it != Routing::Igp)?);
        Some(format!(
            "{term} needs {}, and cannot go with {other}",
            setting("routing", Routing::Igp)
        ))
    }

    fn idle_origin(&self) -> Option<String> {
        let [origin, log, demand] = ["origin", "log", "demand"].map(option);
        let is_idle =
            self.origins().next().is_some() && self.logs.is_empty() && self.demand.is_none();
        let peaks = match self.is_igp() {
            true => "or a peak rate in the table of routers".to_owned(),
            false => format!("or {} for the routers' peak rates", setting("routing", Routing::Igp)),
        };
        is_idle.then(|| format!("{origin} needs {log} or {demand}, {peaks}"))
    }

    /// The options that only go with another, which is absent.
    fn unsupported(&self) -> Vec<String> {
        let log = option("log");
        let for_logs = Self::keys().filter(|key| key.about.group == Group::LOGS);
        // Under an IGP the prefixes also make the rows of the steering.
        let for_logs = for_logs.filter(|key| key.about.name() != "prefixes" || !self.is_igp());
        let idle = for_logs.filter(|key| self.logs.is_empty() && key.is_given(self));
        let mut complaints: Vec<_> =
            idle.map(|key| format!("{} needs {log}", option(key.about.name()))).collect();
        // Under an IGP, the table of routers may hold the demand.
        if !self.is_igp() {
            complaints.extend(self.idle_origin());
        }
        if self.sites.is_some() && self.prefixes.is_some() {
            let [sites, prefixes] = ["sites", "prefixes"].map(option);
            complaints.push(format!(
                "{sites} cannot be used with {prefixes}, which gives the routers already"
            ));
        }
        if self.peaks == Some(Peaks::Hourly) && self.logs.is_empty() {
            complaints.push(format!("{} needs {log}", setting("peaks", "hourly")));
        }
        complaints.extend(self.igp_option().and_then(|name| self.refusal_of(&option(name))));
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
        // Demand with no objects has a use for these two, and only its table tells.
        let by_object = |rival: Option<&'static str>| rival.filter(|_| !self.is_igp());
        let origin = self.origins().next().map(|_| "an origin, which gives that already");
        let catalog =
            self.catalog.as_ref().map(|_| "a catalog, which gives that already").or(origin);
        let both =
            demand.and(catalog).map(|_| "a demand table and a catalog, whose access has no limit");
        let options = [
            ("consumers", self.consumers.is_some(), demand),
            ("producers", self.producers.is_some(), catalog),
            ("objects", self.objects.is_some(), by_object(catalog.or(demand))),
            ("alpha", self.alpha.is_some(), by_object(demand)),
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
