//! The rules for modules and appliances.

use std::fmt;

use rustc_hash::FxHashSet;

use super::{InvalidInstance, Place};
use crate::formulation::spending_limit;
use crate::{Arc, Draft, Migration, Module};

/// A count beyond this many could not be told from the next.
const MOST_UNITS: f64 = 1e9;

pub(super) fn check(draft: &Draft, arcs: &[Arc], found: &mut InvalidInstance) {
    let ends: FxHashSet<_> =
        arcs.iter().filter(|_| !draft.modules.is_empty()).map(|arc| (arc.from, arc.to)).collect();
    let traffic = draft.total_demand() + draft.traffic.iter().map(|it| it.rate).sum::<f64>();
    for (position, &Module { link: [a, b], capacity, price }) in draft.modules.iter().enumerate() {
        let place = Place::Module(position);
        if !draft.has(a) || !draft.has(b) {
            found.add(place, format_args!("a module has an end that is not in the network"));
            continue;
        }
        let link = format_args!("{:?} and {:?}", draft.name(a), draft.name(b));
        if !ends.contains(&(a, b)) && !ends.contains(&(b, a)) {
            found.add(
                place,
                format_args!("a module is for a link between {link}, but there is none"),
            );
        }
        found.amount(place, format_args!("the price of a module between {link}"), price);
        found.unit(
            place,
            format_args!("the capacity of a module between {link}"),
            capacity,
            traffic,
        );
    }
    let (mut names, catalogue) =
        (FxHashSet::default(), draft.objects.iter().map(|it| it.size).sum());
    for (position, model) in draft.appliances.iter().enumerate() {
        let (place, name) = (Place::Appliance(position), &model.id);
        found.name(place, name, &mut names);
        found.amount(place, format_args!("the price of the appliance {name:?}"), model.price);
        found.amount(place, format_args!("rack_units of the appliance {name:?}"), model.rack_units);
        found.unit(
            place,
            format_args!("the storage of the appliance {name:?}"),
            model.storage,
            catalogue,
        );
        found.unit(place, format_args!("the rate of the appliance {name:?}"), model.rate, traffic);
    }
    for (id, router) in
        draft.router_ids().zip(&draft.routers).filter(|it| !it.1.installed.is_empty())
    {
        let (name, mut listed) = (&router.id, FxHashSet::default());
        let mut refuse = |fault: fmt::Arguments<'_>| found.add(Place::Node(id.into()), fault);
        if router.migration != Migration::Done {
            refuse(format_args!(
                "{name:?} has appliances installed, so its migration must be done"
            ));
        }
        for (model, _) in &router.installed {
            if !names.contains(model.as_str()) {
                refuse(format_args!(
                    "{name:?} has {model:?} installed, which is not among the appliances"
                ));
            } else if !listed.insert(model) {
                refuse(format_args!("{name:?} lists {model:?} twice"));
            }
        }
        let used = draft.total_of(&draft.installed(id), |model| model.rack_units);
        if let Some(room) = router.rack_units.filter(|&room| used > spending_limit(room)) {
            refuse(format_args!(
                "what is installed at {name:?} takes {used} rack units, and it has {room}"
            ));
        }
    }
}

impl InvalidInstance {
    /// What one unit gives, where up to `wanted` may be needed.
    fn unit(&mut self, place: Place, what: fmt::Arguments<'_>, value: f64, wanted: f64) {
        self.amount(place, what, value);
        if value == 0.0 {
            self.add(place, format_args!("{what} is 0; it must be above 0"));
        } else if value > 0.0 && value * MOST_UNITS < wanted {
            self.add(
                place,
                format_args!(
                    "{what} is {value:e}, which is nothing beside the {wanted} that may be needed"
                ),
            );
        }
    }
}
