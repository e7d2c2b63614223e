//! In which years to buy the units of one link or one site. This is where a purchase is brought forward:
//! one large unit now may cost less than a small one now and another later.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::formulation::spending_limit;
use crate::routing::OVERFILL;
use crate::units::Offer;
use crate::{Appliance, Instance, RouterId};

/// A year with more stocks than this to compare is given up.
const MOST_STOCKS: usize = 2_000;

/// What can be bought for two needs: those of a link's arcs, or a site's storage and rate.
pub struct Timing {
    units: Vec<Unit>,
    /// What is there at the start.
    given: Stock,
    /// By need: the price of any amount, or infinity.
    top_up: [f64; 2],
    /// By year: the present value of buying for 1 then, and keeping it.
    worths: Vec<f64>,
    /// The most that all its units may cost, undiscounted.
    pub(super) most_price: f64,
}

struct Unit {
    price: f64,
    gives: [f64; 2],
    space: f64,
}

/// What is in place, and how it came about.
#[derive(Clone, Copy, Default)]
struct Stock {
    gives: [f64; 2],
    room: f64,
    price: f64,
    value: f64,
    /// The last unit bought: its year, its position, and the stock that it was added to.
    last: Option<[usize; 3]>,
}

impl Timing {
    /// For the modules of an offer, in its order. The needs are its arcs'.
    pub fn of_link(instance: &Instance, offer: &Offer) -> Self {
        let arcs = [0, 1].map(|way| offer.arcs.get(way).map(|&arc| instance[arc]));
        let modules = offer.modules.iter().map(|&it| instance.modules[it]);
        let units = modules.map(|it| Unit { price: it.price, gives: [it.capacity; 2], space: 0.0 });
        let gives = arcs.map(|arc| arc.map_or(f64::INFINITY, |arc| arc.capacity));
        let top_up = arcs.map(|arc| arc.and_then(|it| it.upgrade_price).unwrap_or(f64::INFINITY));
        Self { top_up, ..Self::new(instance, units.collect(), gives, f64::INFINITY) }
    }

    /// For the appliances of a router, beside those that are installed.
    pub fn of_site(instance: &Instance, router: RouterId) -> Self {
        let unit = |it: &Appliance| Unit {
            price: it.price,
            gives: [it.storage, it.rate],
            space: it.rack_units,
        };
        let installed = |measure| instance.total_of(&instance.installed(router), measure);
        let room = instance[router].rack_units.map_or(f64::INFINITY, spending_limit);
        Self::new(
            instance,
            instance.appliances.iter().map(unit).collect(),
            [installed(|it| it.storage), installed(|it| it.rate)],
            room - installed(|it| it.rack_units),
        )
    }

    fn new(instance: &Instance, units: Vec<Unit>, gives: [f64; 2], room: f64) -> Self {
        let weights = instance.weights();
        let worth = |year: usize| weights[year..].iter().map(|it| it.in_place).sum();
        Self {
            units,
            given: Stock { gives, room, ..Stock::default() },
            top_up: [f64::INFINITY; 2],
            worths: (0..weights.len()).map(worth).collect(),
            most_price: f64::INFINITY,
        }
    }

    /// The least present value that meets each year's needs, and by year how many of each unit that has
    /// bought so far. `None` if nothing does, or if there are too many ways to compare.
    ///
    /// Nothing is bought in a year whose needs are met, as it could as well wait.
    pub fn cheapest(&self, needs: &[[f64; 2]]) -> Option<(f64, Vec<Vec<u64>>)> {
        let (mut all, mut front) = (vec![self.given], vec![0]);
        for year in 0..needs.len() {
            front = self.meet(needs, year, front, &mut all)?;
        }
        let best = all[*front.first()?];
        let (mut counts, mut last) = (vec![vec![0; self.units.len()]; needs.len()], best.last);
        while let Some([year, unit, before]) = last {
            counts[year..].iter_mut().for_each(|counts| counts[unit] += 1);
            last = all[before].last;
        }
        Some((best.value, counts))
    }

    /// The stocks that meet a year's needs and that no other beats, the cheapest first.
    fn meet(
        &self,
        needs: &[[f64; 2]],
        year: usize,
        starts: Vec<usize>,
        all: &mut Vec<Stock>,
    ) -> Option<Vec<usize>> {
        let useful = [0, 1].map(|way| needs[year..].iter().map(|it| it[way]).fold(0.0, f64::max));
        let beats = |one: &Stock, other: &Stock| {
            (0..2).all(|way| one.gives[way] >= other.gives[way].min(useful[way]))
                && one.room >= other.room
                && (one.price <= other.price || self.most_price.is_infinite())
        };
        let mut queue: BinaryHeap<_> =
            starts.into_iter().map(|at| Reverse((all[at].value.to_bits(), at))).collect();
        let (mut seen, mut front, worth) = (Vec::new(), Vec::new(), self.worths[year]);
        while let Some(Reverse((_, at))) = queue.pop() {
            let stock = all[at];
            if seen.iter().any(|cheaper| beats(cheaper, &stock)) {
                continue;
            }
            seen.push(stock);
            (seen.len() <= MOST_STOCKS).then_some(())?;
            let lacks = |&way: &usize| needs[year][way] > stock.gives[way] * (1.0 + OVERFILL / 2.0);
            let Some(way) = (0..2).find(lacks) else {
                front.push(at);
                continue;
            };
            let mut topped = stock;
            topped.gives[way] = needs[year][way];
            topped.value += worth * self.top_up[way] * (needs[year][way] - stock.gives[way]);
            let grown = self.units.iter().enumerate().map(|(position, unit)| Stock {
                gives: [0, 1].map(|way| stock.gives[way] + unit.gives[way]),
                room: stock.room - unit.space,
                price: stock.price + unit.price,
                value: stock.value + worth * unit.price,
                last: Some([year, position, at]),
            });
            for next in grown.chain([topped]) {
                if next.value.is_finite() && next.room >= 0.0 && next.price <= self.most_price {
                    queue.push(Reverse((next.value.to_bits(), all.len())));
                    all.push(next);
                }
            }
        }
        Some(front)
    }
}
