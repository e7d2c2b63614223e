//! Whole objects for one site: a 0-1 knapsack, by branch and bound on its core.
//!
//! Objects far from the fractional knapsack's threshold stay on their side of it. Only the few
//! nearest are searched (Balas and Zemel, 1980), depth first (Horowitz and Sahni, 1974).

const CORE: usize = 32;

/// The search stops at this many nodes, with the best that it has.
const MOST_NODES: usize = 600;

#[derive(Debug, Clone, Copy)]
pub(super) struct Item {
    pub(super) profit: f64,
    pub(super) size: f64,
    pub(super) id: usize,
}

/// Keeps a profitable set of items that fits in `room`. `threshold` is the profit per unit of size
/// at which the room runs out.
pub(super) fn pack(items: &mut Vec<Item>, mut room: f64, threshold: f64) {
    if items.iter().map(|item| item.size).sum::<f64>() <= room {
        return;
    }
    let reduced = |item: &Item| item.profit - threshold * item.size;
    let core_size = CORE.min(items.len());
    items.select_nth_unstable_by(core_size - 1, |one, other| {
        reduced(one).abs().total_cmp(&reduced(other).abs())
    });
    let mut core: Vec<_> = items.drain(..core_size).collect();
    core.sort_by(|one, other| (other.profit / other.size).total_cmp(&(one.profit / one.size)));
    let rest: Vec<_> =
        items.extract_if(.., |item| !(reduced(item) > 0.0 && take(&mut room, item))).collect();

    let mut search = Search { items: &core, best: (0.0, 0), nodes: 0 };
    search.visit(0, room, 0.0, 0);
    let chosen = (0..core.len()).filter(|index| search.best.1 >> index & 1 == 1);
    items.extend(chosen.map(|index| core[index]).chain(rest).filter(|item| take(&mut room, item)));
}

fn take(room: &mut f64, item: &Item) -> bool {
    let fits = item.size <= *room;
    if fits {
        *room -= item.size;
    }
    fits
}

struct Search<'a> {
    /// The densest first.
    items: &'a [Item],
    /// A profit, and a bit for each item that makes it.
    best: (f64, u64),
    nodes: usize,
}

impl Search<'_> {
    fn visit(&mut self, from: usize, room: f64, profit: f64, chosen: u64) {
        self.nodes += 1;
        if profit > self.best.0 {
            self.best = (profit, chosen);
        }
        for (index, item) in self.items.iter().enumerate().skip(from) {
            if self.nodes > MOST_NODES || profit + self.fractional(index, room) <= self.best.0 {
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
    fn it_fits_and_on_a_few_items_it_is_exact() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        for count in [1, 5, 9, 200].repeat(25) {
            let mut item = |id| Item {
                profit: random.random_range(0.1..1.0),
                size: random.random_range(0.0..1.0),
                id,
            };
            let (items, room): (Vec<_>, _) =
                ((0..count).map(&mut item).collect(), count as f64 / 5.0);
            let totals = |items: &mut dyn Iterator<Item = &Item>| {
                items.fold((0.0, 0.0), |(profit, size), item| {
                    (profit + item.profit, size + item.size)
                })
            };
            let mut packed = items.clone();
            pack(&mut packed, room, 1.0);
            let (profit, size) = totals(&mut packed.iter());
            assert!(size <= room);
            for subset in (0..512_usize).filter(|_| count < 10) {
                let other = totals(&mut items.iter().filter(|item| subset >> item.id & 1 == 1));
                assert!(other.1 > room || other.0 <= profit + 1e-12);
            }
        }
    }
}
