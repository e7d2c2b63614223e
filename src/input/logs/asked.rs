//! The bytes that one router asks of each object.

/// A list may always grow this long before its repeats are summed.
const SHORT_LIST: usize = 1 << 12;

/// Objects are numbered by their first requests, so the popular ones have low numbers, and those are
/// summed in place. For the rest, appending and sorting now and then is faster than a hash table, which
/// waits on memory for each request.
#[derive(Clone)]
pub(super) struct Asked {
    /// By object, for at most `most_in_place` of them.
    in_place: Vec<Option<f64>>,
    most_in_place: usize,
    listed: Vec<(u32, f64)>,
    /// How many at the list's front are in order, with no repeat.
    summed: usize,
    /// All its bytes, by hour of the day.
    pub(super) hourly: [f64; 24],
}

impl Asked {
    pub(super) fn new(most_in_place: usize) -> Self {
        let (in_place, listed) = Default::default();
        Self { in_place, most_in_place, listed, summed: 0, hourly: [0.0; 24] }
    }

    #[inline]
    pub(super) fn add(&mut self, object: u32, bytes: f64) {
        let at = object as usize;
        if at < self.most_in_place {
            if at >= self.in_place.len() {
                self.in_place.resize(at + 1, None);
            }
            *self.in_place[at].get_or_insert(0.0) += bytes;
            return;
        }
        self.listed.push((object, bytes));
        if self.listed.len() >= SHORT_LIST.max(2 * self.summed) {
            self.sum();
        }
    }

    fn sum(&mut self) {
        self.listed.sort_by_key(|&(object, _)| object);
        self.listed.dedup_by(|later, first| {
            later.0 == first.0 && {
                first.1 += later.1;
                true
            }
        });
        self.summed = self.listed.len();
    }

    /// Call it after the last request.
    pub(super) fn finish(&mut self) {
        let in_place = (0..).zip(std::mem::take(&mut self.in_place));
        self.listed.splice(..0, in_place.filter_map(|(object, bytes)| Some((object, bytes?))));
        self.sum();
    }

    /// How many objects it has at least, and exactly once it is finished.
    pub(super) fn count(&self) -> usize {
        self.summed
    }

    /// In the order of the objects, once it is finished.
    pub(super) fn into_bytes(self) -> Vec<(u32, f64)> {
        self.listed
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use rand::{RngExt, SeedableRng};

    #[test]
    fn it_sums_as_a_map_does() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for most_in_place in [0, 1, 3000, 10_000] {
            let (mut asked, mut map) = (super::Asked::new(most_in_place), BTreeMap::new());
            for _ in 0..12_000 {
                let (object, bytes) = (random.random_range(0..9000), random.random_range(0..3));
                asked.add(object, f64::from(bytes));
                *map.entry(object).or_insert(0.0) += f64::from(bytes);
            }
            asked.finish();
            assert_eq!((asked.count(), asked.into_bytes()), (map.len(), Vec::from_iter(map)));
        }
    }
}
