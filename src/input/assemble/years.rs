//! Adds the years that a scenario names, and the growth that its tables give.

use icnplan_icn::{Draft, Horizon, Node};

use crate::input::tables::Tables;
use crate::input::{Error, Scenario};
use crate::text::{counted, option, percent, setting};

/// Each takes the place of an instance's own.
pub(super) fn add(
    draft: &mut Draft,
    tables: &Tables,
    scenario: &Scenario,
    given: &mut Vec<String>,
    notes: &mut Vec<String>,
) -> Result<(), Error> {
    for arc in &draft.arcs {
        if let (Node::Router(router), Node::Consumer(consumer)) = (arc.from, arc.to) {
            let growth = &mut draft.consumers[consumer.index()].yearly_growth;
            *growth = tables.growths.of(router).or(*growth);
        }
    }
    let own = draft.consumers.iter().filter(|it| it.yearly_growth.is_some()).count();
    let rates = [
        ("yearly_growth", scenario.yearly_growth),
        ("discount", scenario.discount),
        ("upkeep", scenario.upkeep),
    ];
    let Some(mut horizon) = draft.horizon.or(scenario.years.clone().map(Horizon::new)) else {
        let years = setting("years", "2027-2031");
        let is_idle = draft.router_ids().any(|router| tables.growths.of(router).is_some());
        notes.extend(
            is_idle.then(|| format!("the growth is used only with years, such as {years}")),
        );
        let idle = rates.iter().filter(|it| it.1.is_some());
        return Error::in_options(
            idle.map(|it| format!("{} needs years, such as {years}", option(it.0))),
        )
        .into_result();
    };
    (horizon.first, horizon.last) = scenario.years.clone().unwrap_or(horizon.years()).into_inner();
    for (rate, (_, given)) in
        [&mut horizon.growth, &mut horizon.discount, &mut horizon.upkeep].into_iter().zip(rates)
    {
        *rate = given.unwrap_or(*rate);
    }
    given.extend((own > 0).then(|| format!("a yearly growth for {}", counted(own, "router"))));
    let others = draft.consumers.len() - own;
    if scenario.yearly_growth.is_none() && horizon.growth == 0.0 && horizon.last > horizon.first {
        let unknown = (others > 0).then(|| format!("the demand of {}", counted(others, "router")));
        let unknown = unknown.or((!draft.traffic.is_empty()).then(|| "other traffic".to_owned()));
        let advice = option("yearly_growth");
        notes.extend(
            unknown
                .map(|it| format!("no growth for {it}: taken as {}; set {advice}", percent(0.0))),
        );
    }
    draft.horizon = Some(horizon);
    Ok(())
}
