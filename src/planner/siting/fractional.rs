//! What one site stores, when copies may be fractions.
//!
//! With gains `g`, sizes `s`, a price `p` per unit of size and room `L`, the best saving is
//!
//! ```text
//! min over t >= p of  sum (g - t s)+  +  (t - p) L
//! ```
//!
//! and any threshold `t` gives no less (Dantzig, 1957). The function is convex and piecewise
//! linear, so its minimum is found by trying where the tangents from both sides meet.

use crate::planner::demand::{Lanes, Mask, Tile, vectorised};

/// The step from the last threshold that is likely to pass the new one.
const BRACKET: f64 = 1.05;

/// What copies at one site would gain, for the tiles in which any pays for itself.
#[derive(Clone, Default)]
pub(crate) struct Gains {
    tiles: Vec<u32>,
    gains: Vec<Lanes>,
}

/// The objects that gain more than a threshold per unit of size.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Above {
    threshold: f64,
    gain: f64,
    pub(crate) size: f64,
}

/// A site's best use.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Filling {
    /// The gains of its copies, less their price.
    pub(crate) saving: f64,
    pub(crate) size: f64,
    /// It stores all that gains more than this per unit of size.
    pub(crate) threshold: f64,
    /// It stores `share` of the rest that gains more than this.
    pub(super) marginal: f64,
    pub(crate) share: f64,
}

impl Above {
    /// What they gain beyond the threshold.
    pub(super) fn surplus(self) -> f64 {
        self.gain - self.threshold * self.size
    }
}

impl Gains {
    pub(crate) fn clear(&mut self) {
        self.tiles.clear();
        self.gains.clear();
    }

    /// Keeps a tile's gains if an object that fits in `storage` gains more than its `prices`.
    #[inline(always)]
    pub(crate) fn add(
        &mut self,
        index: usize,
        tile: &Tile,
        gain: Lanes,
        prices: Lanes,
        storage: f64,
    ) {
        if gain.above(prices) != 0 {
            self.tiles.push(index as u32);
            self.gains.push(tile.sizes.if_above(Lanes::all(storage), Lanes::ZERO, gain));
        }
    }

    /// How many tiles it has.
    pub(super) fn len(&self) -> usize {
        self.tiles.len()
    }

    #[inline(always)]
    pub(crate) fn iter(&self) -> impl Iterator<Item = (usize, &Lanes)> {
        self.tiles.iter().map(|&tile| tile as usize).zip(&self.gains)
    }
}

impl Filling {
    /// The objects that it stores whole, and those of which it stores a share.
    #[inline(always)]
    pub(crate) fn stored(&self, gain: Lanes, sizes: Lanes) -> [Mask; 2] {
        let whole = gain.above(sizes * self.threshold);
        [whole, gain.above(sizes * self.marginal) & !whole]
    }
}

/// Fills `room` from a site's gains, which come in parts. `guess` is a likely threshold.
pub(crate) fn fill(tiles: &[Tile], gains: &[&Gains], price: f64, room: f64, guess: f64) -> Filling {
    let above = |threshold| above(tiles, gains, threshold);
    let mut low = above(price);
    let mut saving = low.gain - price * low.size;
    if low.size <= room {
        return Filling { saving, size: low.size, threshold: price, marginal: price, share: 0.0 };
    }
    // Only objects of no size are above every threshold.
    let mut high = Above { threshold: f64::MAX, gain: 0.0, size: 0.0 };
    let (mut guess, mut guesses) = (guess, 2);
    loop {
        let guessed = guesses > 0 && low.threshold < guess && guess < high.threshold;
        if !guessed && high.threshold == f64::MAX {
            high = above(f64::MAX);
        }
        let meeting = (low.gain - high.gain) / (low.size - high.size);
        let threshold = if guessed { guess } else { meeting.clamp(low.threshold, high.threshold) };
        let next = above(threshold);
        saving = saving.min(next.gain - threshold * next.size + (threshold - price) * room);
        let is_between = high.size < next.size && next.size < low.size;
        if !guessed && !is_between {
            let share = (room - high.size) / (low.size - high.size);
            // `high` may be far above the margin, and the next step starts from this threshold.
            let threshold = if next.size == high.size { threshold } else { high.threshold };
            return Filling { saving, size: room, threshold, marginal: low.threshold, share };
        }
        if next.size > room {
            (low, guess) = (next, threshold * BRACKET);
        } else {
            (high, guess) = (next, threshold / BRACKET);
        }
        guesses -= i32::from(guessed);
    }
}

vectorised! {
    pub(crate) fn above(tiles: &[Tile], gains: &[&Gains], threshold: f64) -> Above {
        let (mut gained, mut stored) = (Lanes::ZERO, Lanes::ZERO);
        for part in gains {
            for (tile, &gain) in part.iter() {
                let sizes = tiles[tile].sizes;
                gained += gain.if_above(sizes * threshold, gain, Lanes::ZERO);
                stored += gain.if_above(sizes * threshold, sizes, Lanes::ZERO);
            }
        }
        Above { threshold, gain: gained.total(), size: stored.total() }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::planner::samples::assert_near;

    #[test]
    fn it_saves_what_sorting_by_density_does() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        for _ in 0..500 {
            // Whole numbers make ties, and objects of no size.
            let mut lanes =
                |most| Lanes(std::array::from_fn(|_| f64::from(random.random_range(0..most))));
            let tile =
                |sizes| Tile { sizes, rates: Lanes::ZERO, objects: Vec::new(), rows: Vec::new() };
            let (tiles, gains) = ([4; 3].map(&mut lanes).map(tile), [9; 3].map(&mut lanes));
            let (price, room, guess) =
                (0.5, f64::from(random.random_range(0..30)), random.random_range(0.0..6.0));
            let mut listed = Gains::default();
            (0..3).for_each(|index| {
                listed.add(index, &tiles[index], gains[index], Lanes::ZERO, f64::INFINITY)
            });
            let filling = fill(&tiles, &[&listed], price, room, guess);

            let objects = tiles
                .iter()
                .zip(gains)
                .flat_map(|(tile, gain)| gain.0.into_iter().zip(tile.sizes.0));
            let mut objects: Vec<_> = objects.filter(|(gain, size)| *gain > price * size).collect();
            objects.sort_by(|one, other| (other.0 / other.1).total_cmp(&(one.0 / one.1)));
            let (mut left, mut saving) = (room, 0.0);
            for (gain, size) in objects {
                let share = if size <= left { 1.0 } else { left / size };
                (left, saving) =
                    ((left - share * size).max(0.0), saving + share * (gain - price * size));
            }
            assert!((filling.saving - saving).abs() < 1e-9, "{filling:?} for {saving}");
            let size = |(tile, gain): (&Tile, Lanes)| {
                let [whole, part] = filling.stored(gain, tile.sizes).map(Lanes::indicator);
                ((whole + part * filling.share) * tile.sizes).sum()
            };
            assert_near(tiles.iter().zip(gains).map(size).sum(), filling.size, 1e-9);
        }
    }
}
