//! Che's approximation of an LRU cache (Che, Tung and Wang, 2002).
//!
//! If requests are independent, an object stays for about the same time `T` after each one. One of
//! size `s` and byte rate `r` is then in the cache with probability `1 - exp(-T r / s)`, and `T` is
//! the time at which those fill it.

use std::collections::BTreeMap;

use crate::Instance;

/// Objects whose rates over their sizes agree in this many leading bits count as one.
const BITS: u32 = 5;

/// All cacheable demand, by how often each byte is asked for.
pub(super) struct Popularity {
    /// The size and the rate of each class.
    classes: Vec<[f64; 2]>,
    /// That of objects with no size, which always hit.
    free_rate: f64,
    known: BTreeMap<u64, f64>,
}

impl Popularity {
    pub(super) fn of(instance: &Instance) -> Self {
        let (mut rates, mut free_rate) = (vec![0.0; instance.objects.len()], 0.0);
        let demands = instance.consumers.iter().flat_map(|consumer| &consumer.demand);
        demands.for_each(|&(object, rate)| rates[object.index()] += rate);
        let mut classes = BTreeMap::<_, [f64; 2]>::new();
        for (object, rate) in instance.objects.iter().zip(rates) {
            if object.is_cacheable && object.size == 0.0 {
                free_rate += rate;
            } else if object.is_cacheable && rate > 0.0 {
                let class = (rate / object.size).to_bits() >> (f64::MANTISSA_DIGITS - 1 - BITS);
                let class = classes.entry(class).or_default();
                *class = [class[0] + object.size, class[1] + rate];
            }
        }
        Self { classes: classes.into_values().collect(), free_rate, known: BTreeMap::new() }
    }

    /// What a cache needs to hold all of it.
    pub(super) fn size(&self) -> f64 {
        self.classes.iter().map(|class| class[0]).sum()
    }

    /// The byte hit ratio of a cache of this size.
    pub(super) fn hits(&mut self, storage: f64) -> f64 {
        if let Some(&known) = self.known.get(&storage.to_bits()) {
            return known;
        }
        // Floats that are not negative are ordered as their bits, so this halves the logarithm.
        let (mut short, mut long) = (0, f64::INFINITY.to_bits());
        while long - short > 1 << 20 {
            let middle = short.midpoint(long);
            *if self.held(f64::from_bits(middle))[0] > storage { &mut long } else { &mut short } =
                middle;
        }
        let [hits, all] = [f64::from_bits(long), f64::INFINITY].map(|time| self.held(time)[1]);
        let all = self.free_rate + all;
        let ratio = if all > 0.0 { (self.free_rate + hits) / all } else { 0.0 };
        *self.known.entry(storage.to_bits()).or_insert(ratio)
    }

    /// The size and the rate of what is in a cache that keeps things this long.
    fn held(&self, time: f64) -> [f64; 2] {
        self.classes.iter().fold([0.0; 2], |sums, &[size, rate]| {
            let present = -(-time * (rate / size)).exp_m1();
            [sums[0] + present * size, sums[1] + present * rate]
        })
    }
}
