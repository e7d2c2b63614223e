//! Which whole units meet a need at the least price. These are small integer programs, which are
//! searched depth first, and given up with the best so far after [`MOST_NODES`].

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Appliance, Offer};
use crate::formulation::spending_limit;
use crate::routing::OVERFILL;
use crate::{Instance, RouterId};

const MOST_NODES: usize = 20_000;

/// Some appliances for one site.
#[derive(Debug, Clone, PartialEq)]
pub struct Mix {
    /// By model, with those that are installed.
    pub counts: Vec<u64>,
    /// That of the others.
    pub price: f64,
    /// What they all store together.
    pub storage: f64,
    /// What they all serve together.
    pub rate: f64,
    /// The space that is left.
    room: f64,
}

impl Mix {
    fn installed(instance: &Instance, router: RouterId) -> Self {
        let counts = instance.installed(router);
        let [storage, rate, used] =
            [|it: &Appliance| it.storage, |it: &Appliance| it.rate, |it: &Appliance| it.rack_units]
                .map(|it| instance.total_of(&counts, it));
        Self {
            counts,
            price: 0.0,
            storage,
            rate,
            room: instance[router].rack_units.map_or(f64::INFINITY, spending_limit) - used,
        }
    }

    fn with(&self, (position, model): (usize, &Appliance), count: f64) -> Self {
        let mut counts = self.counts.clone();
        counts[position] = counts[position].saturating_add(count as u64);
        let (price, room) =
            (self.price + count * model.price, self.room - count * model.rack_units);
        Self {
            counts,
            price,
            storage: self.storage + count * model.storage,
            rate: self.rate + count * model.rate,
            room,
        }
    }

    /// The cheapest that stores and serves this much at a router. `None` if none fits its racks.
    pub fn cheapest(
        instance: &Instance,
        router: RouterId,
        storage: f64,
        rate: f64,
    ) -> Option<Self> {
        let (mut best, mut nodes) = (None, MOST_NODES);
        let wanted = [storage, rate].map(|amount| amount / (1.0 + OVERFILL));
        Self::installed(instance, router).complete(
            &instance.appliances,
            0,
            wanted,
            &mut best,
            &mut nodes,
        );
        best
    }

    fn complete(
        self,
        models: &[Appliance],
        from: usize,
        wanted: [f64; 2],
        best: &mut Option<Self>,
        nodes: &mut usize,
    ) {
        let lacks = [wanted[0] - self.storage, wanted[1] - self.rate];
        let gives = |model: &Appliance| [model.storage, model.rate];
        // What the lacks take of something, by the model that is best for each.
        let least = |takes: fn(&Appliance) -> f64| {
            let of = |way: usize| {
                models[from..]
                    .iter()
                    .map(|it| takes(it) * lacks[way] / gives(it)[way])
                    .fold(f64::INFINITY, f64::min)
            };
            (0..2).filter(|&way| lacks[way] > 0.0).map(of).fold(0.0, f64::max)
        };
        let price = self.price + least(|it| it.price);
        if price >= best.as_ref().map_or(f64::INFINITY, |it| it.price)
            || least(|it| it.rack_units) > self.room
        {
            return;
        } else if lacks.iter().all(|&lack| lack <= 0.0) {
            return *best = Some(self);
        }
        let model = &models[from];
        let enough = (0..2).map(|way| (lacks[way] / gives(model)[way]).ceil()).fold(0.0, f64::max);
        let mut count = enough.min((self.room / model.rack_units).floor());
        // The last model has to make up all the rest.
        let fewest = if from + 1 == models.len() { count } else { 0.0 };
        while count >= fewest && *nodes > 0 {
            *nodes -= 1;
            self.with((from, model), count).complete(models, from + 1, wanted, best, nodes);
            count -= 1.0;
        }
    }
}

/// The mixes for a router that no other is as good as for no more, the cheapest first, where nobody
/// wants more storage or rate than `wanted`. The first has only what is installed. Past `most` of
/// them, it also returns a price that none of the rest is below.
pub fn mixes(
    instance: &Instance,
    router: RouterId,
    wanted: [f64; 2],
    most: usize,
) -> (Vec<Mix>, Option<f64>) {
    let useful = |mix: &Mix| [mix.storage.min(wanted[0]), mix.rate.min(wanted[1])];
    let covers = |one: &Mix, other: &Mix| {
        useful(one).iter().zip(useful(other)).all(|(one, other)| *one >= other)
    };
    let (mut all, mut grown, mut kept) =
        (vec![Mix::installed(instance, router)], Vec::<Mix>::new(), Vec::<Mix>::new());
    let mut queue = BinaryHeap::from([Reverse((0_u64, 0))]);
    while let Some(Reverse((_, at))) = queue.pop() {
        let mix = all[at].clone();
        // One that takes less space may still lead to a better mix.
        if grown.iter().any(|it| covers(it, &mix) && it.room >= mix.room) {
            continue;
        } else if kept.len() >= most || grown.len() >= 4 * most {
            return (kept, Some(mix.price));
        }
        for next in instance
            .appliances
            .iter()
            .enumerate()
            .map(|it| mix.with(it, 1.0))
            .filter(|it| it.room >= 0.0)
        {
            queue.push(Reverse((next.price.to_bits(), all.len())));
            all.push(next);
        }
        kept.extend((!kept.iter().any(|it| covers(it, &mix))).then(|| mix.clone()));
        grown.push(mix);
    }
    (kept, None)
}

struct ModuleSearch<'a> {
    offer: &'a Offer,
    instance: &'a Instance,
    needs: [f64; 2],
    /// The most that an arc lacks, and the price of a unit of that if it is bought by any amount.
    lack: (f64, f64),
    best: (f64, Vec<u64>),
    nodes: usize,
}

pub(super) fn cheapest_modules(offer: &Offer, instance: &Instance, needs: [f64; 2]) -> Vec<u64> {
    let lacks = offer.arcs.iter().zip(needs).map(|(&arc, need)| {
        (
            need / (1.0 + OVERFILL / 2.0) - instance[arc].capacity,
            instance[arc].upgrade_price.unwrap_or(f64::INFINITY),
        )
    });
    let (lack, none) = (
        lacks.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default(),
        vec![0; offer.modules.len()],
    );
    let mut search = ModuleSearch {
        offer,
        instance,
        needs,
        lack,
        best: (offer.rest(instance, needs, 0.0), none.clone()),
        nodes: MOST_NODES,
    };
    search.visit(0, 0.0, 0.0, &mut { none });
    search.best.1
}

impl ModuleSearch<'_> {
    fn visit(&mut self, from: usize, added: f64, price: f64, counts: &mut Vec<u64>) {
        let cost = price + self.offer.rest(self.instance, self.needs, added);
        if cost < self.best.0 {
            self.best = (cost, counts.clone());
        }
        let Some(module) = self.offer.modules.get(from).map(|&it| self.instance.modules[it]) else {
            return;
        };
        let lack = self.lack.0 - added;
        if lack <= 0.0
            || price + lack * self.lack.1.min(module.price / module.capacity) >= self.best.0
        {
            return;
        }
        let mut count = (lack / module.capacity).ceil();
        while count >= 0.0 && self.nodes > 0 {
            (counts[from], self.nodes) = (count as u64, self.nodes - 1);
            self.visit(
                from + 1,
                added + count * module.capacity,
                price + count * module.price,
                counts,
            );
            count -= 1.0;
        }
        counts[from] = 0;
    }
}
