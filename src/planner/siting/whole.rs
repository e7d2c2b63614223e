//! Whole objects for one site: a 0-1 knapsack, by branch and bound on its core.
//!
//! Objects far from the fractional knapsack's threshold stay on their side of it. Only the few
//! nearest are searched (Balas and Zemel, 1980), depth first (Horowitz and Sahni, 1974).

use super::fractional::Gains;
use crate::planner::demand::{Lanes, Tile, WIDTH, lanes_in};
use crate::planner::settings::Settings;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Item {
    pub(crate) profit: f64,
    pub(crate) size: f64,
    pub(crate) tile: u32,
    pub(crate) lane: u8,
}

/// Appends the copies that gain more than their price.
pub(crate) fn list(tiles: &[Tile], gains: &Gains, price: f64, items: &mut Vec<Item>) {
    items.reserve(WIDTH * gains.len());
    for (tile, &gain) in gains.iter() {
        let (sizes, tile) = (tiles[tile].sizes, tile as u32);
        let profits = gain - sizes * price;
        let item =
            |lane| Item { profit: profits.0[lane], size: sizes.0[lane], tile, lane: lane as u8 };
        items.extend(lanes_in(profits.above(Lanes::ZERO)).map(item));
    }
}

/// Keeps a profitable set of items that fits in `room`, and returns a profit that no set exceeds.
/// `threshold` is the profit per unit of size at which the room runs out.
pub(crate) fn pack(
    items: &mut Vec<Item>,
    mut room: f64,
    threshold: f64,
    settings: &Settings,
) -> f64 {
    let profit = |items: &[Item]| items.iter().map(|item| item.profit).sum::<f64>();
    if items.iter().map(|item| item.size).sum::<f64>() <= room {
        return profit(items);
    }
    let reduced = |item: &Item| item.profit - threshold * item.size;
    let fractional = threshold * room + items.iter().map(|it| reduced(it).max(0.0)).sum::<f64>();
    let core_size = settings.core_objects.min(items.len());
    items.select_nth_unstable_by(core_size - 1, |one, other| {
        reduced(one).abs().total_cmp(&reduced(other).abs())
    });
    let mut core: Vec<_> = items.drain(..core_size).collect();
    // A set that moves an item from outside the core gives up at least this much.
    let forfeit = items.iter().map(|item| reduced(item).abs()).fold(f64::INFINITY, f64::min);
    core.sort_unstable_by(|one, other| {
        (other.profit / other.size).total_cmp(&(one.profit / one.size))
    });
    let rest: Vec<_> =
        items.extract_if(.., |item| !(reduced(item) > 0.0 && take(&mut room, item))).collect();

    let mut search = Enumeration { items: &core, best: (0.0, 0), nodes_left: settings.core_nodes };
    search.visit(0, room, 0.0, 0);
    let is_searched = search.nodes_left > 0 && rest.iter().all(|item| reduced(item) <= 0.0);
    let chosen = (0..core.len()).filter(|index| search.best.1 >> index & 1 == 1);
    let best = profit(items) + search.best.0;
    items.extend(chosen.map(|index| core[index]).chain(rest).filter(|item| take(&mut room, item)));
    if is_searched { best.max(fractional - forfeit) } else { fractional }
}

fn take(room: &mut f64, item: &Item) -> bool {
    let fits = item.size <= *room;
    if fits {
        *room -= item.size;
    }
    fits
}

struct Enumeration<'a> {
    /// The densest first.
    items: &'a [Item],
    /// A profit, and a bit for each item that makes it.
    best: (f64, u64),
    nodes_left: usize,
}

impl Enumeration<'_> {
    fn visit(&mut self, from: usize, room: f64, profit: f64, chosen: u64) {
        self.nodes_left -= 1;
        if profit > self.best.0 {
            self.best = (profit, chosen);
        }
        for (index, item) in self.items.iter().enumerate().skip(from) {
            if self.nodes_left == 0 || profit + self.fractional(index, room) <= self.best.0 {
                return;
            }
            if item.size <= room {
                self.visit(index + 1, room - item.size, profit + item.profit, chosen | 1 << index);
            }
        }
    }

    fn fractional(&self, from: usize, mut room: f64) -> f64 {
        let mut profit = 0.0;
        for item in &self.items[from..] {
            if !take(&mut room, item) {
                return profit + item.profit * room / item.size;
            }
            profit += item.profit;
        }
        profit
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn it_fits_and_no_set_beats_its_bound_which_on_a_few_items_it_meets() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        for count in [1, 5, 9, 200].repeat(25) {
            let mut item = |tile: usize| Item {
                profit: random.random_range(0.1..1.0),
                size: random.random_range(0.0..1.0),
                tile: tile as u32,
                lane: 0,
            };
            let (items, room): (Vec<_>, _) =
                ((0..count).map(&mut item).collect(), count as f64 / 5.0);
            let totals = |items: &mut dyn Iterator<Item = &Item>| {
                items.fold((0.0, 0.0), |(profit, size), item| {
                    (profit + item.profit, size + item.size)
                })
            };
            let mut packed = items.clone();
            let settings =
                Settings { core_objects: if count == 9 { 4 } else { 32 }, ..Settings::DEFAULT };
            let bound = pack(&mut packed, room, 1.0, &settings);
            let (profit, size) = totals(&mut packed.iter());
            assert!(
                size <= room && profit <= bound + 1e-12 && (count > 5 || profit >= bound - 1e-12)
            );
            for subset in (0..512_usize).filter(|_| count < 10) {
                let other = totals(&mut items.iter().filter(|item| subset >> item.tile & 1 == 1));
                assert!(other.1 > room || other.0 <= bound + 1e-12);
            }
        }
    }
}
