//! What becomes of a schedule if demand grows at another rate than was planned for.

use icnplan_icn::internal::Case;
use icnplan_icn::{ArcId, Design, Instance, Plan, RouterId, TOLERANCE};

use super::purchases::Purchases;

/// A schedule's fate, with each year's steering as it was planned.
pub(crate) struct Fate {
    /// The first year that does not hold, and what is fullest in it.
    pub(crate) strain: Option<(u32, Strain)>,
    /// If just what that growth needs is bought, each in its best year. `None` if that cannot be had.
    pub(crate) present_value: Option<f64>,
}

pub(crate) struct Strain {
    pub(crate) part: Part,
    /// What it needs, over what it has.
    pub(crate) fullness: f64,
}

pub(crate) enum Part {
    Link(ArcId, Case),
    Cache(RouterId),
}

/// `shift` is added to every yearly growth. `None` if that makes no instance.
pub(crate) fn fate(instance: &Instance, plan: &Plan, shift: f64) -> Option<Fate> {
    let mut draft = instance.clone().into_draft();
    let own = draft.consumers.iter_mut().flat_map(|consumer| &mut consumer.yearly_growth);
    own.chain([&mut draft.horizon.as_mut()?.growth]).for_each(|growth| *growth += shift);
    let (shifted, mut designs, mut strain) = (Instance::new(draft).ok()?, Vec::new(), None);
    for (year, plan) in shifted.years().iter().zip(&plan.years) {
        let Purchases { placement, capacities, rates, steering, .. } =
            Purchases::of(year, plan).ok()?;
        let design = Design::steered(year, plan.survive, placement, steering);
        let (needs, worst, served) =
            (design.needs(year), &design.steered.as_ref()?.worst, design.most_supplies(year));
        let links = year.arc_ids().map(|arc| {
            let at = arc.index();
            Strain { part: Part::Link(arc, worst[at].0), fullness: needs[at] / capacities[at] }
        });
        let caches = design.placement.migrated().map(|router| Strain {
            part: Part::Cache(router),
            fullness: served[router.index()] / rates[router.index()],
        });
        let over = links.chain(caches).filter(|it| it.fullness > 1.0 + TOLERANCE);
        strain = strain.or(plan.year.zip(over.max_by(|a, b| a.fullness.total_cmp(&b.fullness))));
        designs.push(design);
    }
    let (refitted, _) = Design::timed(&shifted, plan.survive, designs);
    let present_value = refitted.fits_its_years(&shifted).then(|| refitted.costs(&shifted).total());
    Some(Fate { strain, present_value })
}
