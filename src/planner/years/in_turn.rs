//! Plans each year in turn, on what the earlier ones have bought and with no thought of the later.

use std::time::Instant;

use icnplan_backends::Monitor;
use icnplan_icn::{Design, Instance, Migration, Plan, audit};

use crate::planner::error::Error;
use crate::planner::methods;
use crate::planner::options::Options;

/// For the benchmark: the audited schedule of that, if each year finds a plan.
#[doc(hidden)]
pub fn plan_in_turn(instance: &Instance, options: &Options) -> Result<Option<Plan>, Error> {
    let options = &*options.fitted_to(instance)?;
    let Some(years) = designs(instance, options, &Monitor::default())? else { return Ok(None) };
    let schedule = Design::scheduled(instance, options.variant.survive, years);
    let plan = Plan::new(instance, options.variant, &schedule);
    audit(instance, &plan)?;
    Ok(Some(plan))
}

/// By year, with all the units that are in place by then. The years share the time limit.
pub(super) fn designs(
    whole: &Instance,
    options: &Options,
    monitor: &Monitor,
) -> Result<Option<Vec<Design>>, Error> {
    let (started, mut designs) = (Instant::now(), Vec::<Design>::new());
    let mut upgrades = vec![0.0; whole.arcs.len()];
    for year in whole.years() {
        let years_left = (whole.years().len() - designs.len()) as u32;
        let time_limit =
            options.time_limit.map(|it| it.saturating_sub(started.elapsed()) / years_left);
        let instance =
            designs.last().map_or(Ok(year.clone()), |it| equipped(year, it, &upgrades))?;
        let plan = methods::plan(&instance, &Options { time_limit, ..options.clone() }, monitor)?;
        let Some(new) = Design::from_plan(&instance, &plan) else { return Ok(None) };
        new.upgrades(&instance)
            .into_iter()
            .for_each(|(arc, amount)| upgrades[arc.index()] += amount);
        let mut design =
            Design::steered(year, plan.survive, new.placement.clone(), new.steering().to_vec());
        if let Some((steered, units)) = design.steered.as_mut().zip(new.units()) {
            steered.units.clone_from(units);
            let had = designs.last().and_then(Design::units).into_iter().flat_map(|it| &it.modules);
            steered.units.modules.iter_mut().zip(had).for_each(|(count, had)| *count += had);
        }
        designs.push(design);
    }
    Ok(Some(designs))
}

/// A year that has an earlier one's sites, units and upgrades already. Only storage is priced again.
fn equipped(year: &Instance, earlier: &Design, upgrades: &[f64]) -> Result<Instance, Error> {
    let (mut draft, units) =
        (year.clone().into_draft(), earlier.units().cloned().unwrap_or_default());
    for ((arc, modules), upgrade) in draft.arcs.iter_mut().zip(units.added(year)).zip(upgrades) {
        arc.capacity += modules + upgrade;
    }
    for id in earlier.placement.migrated() {
        let (router, models) =
            (&mut draft.routers[id.index()], year.appliances.iter().map(|it| it.id.clone()));
        router.installed = models.zip(units.appliances[id.index()].iter().copied()).collect();
        router.migration = Migration::Done;
        draft.budget =
            (draft.budget - year.migration_price(id) - units.appliance_cost(year, id)).max(0.0);
    }
    Instance::new(draft).map_err(|invalid| Error::Options(invalid.to_string()))
}
