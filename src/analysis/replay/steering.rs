//! Draws the cache that a request is steered to.

use icnplan_icn::{Instance, RouterId, Steer};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

pub(super) struct Steering {
    /// By consumer and object: caches, as positions among the migrated routers, with their shares.
    shares: FxHashMap<(usize, u32), Vec<(usize, f64)>>,
    /// In place of those, by consumer, where caches learn.
    alike: Vec<Vec<(usize, f64)>>,
    /// By consumer and cache: whether anything is steered there.
    is_used: Vec<Vec<bool>>,
    /// By consumer: the cache that serves the most of it.
    usual: Vec<Option<usize>>,
    /// By object.
    is_cacheable: Vec<bool>,
    random: ChaCha8Rng,
}

impl Steering {
    pub(super) fn new(
        instance: &Instance,
        routers: &[RouterId],
        steering: &[Steer],
        seed: u64,
    ) -> Self {
        let (mut shares, mut usual) =
            (FxHashMap::<_, Vec<_>>::default(), vec![(None, 0.0); instance.consumers.len()]);
        let mut alike = vec![Vec::new(); instance.consumers.len()];
        let mut is_used = vec![vec![false; routers.len()]; instance.consumers.len()];
        for steer in steering {
            let (Ok(cache), consumer) =
                (routers.binary_search(&steer.cache), steer.consumer.index())
            else {
                continue;
            };
            is_used[consumer][cache] = true;
            if steer.share > 0.0 {
                alike[consumer].push((cache, steer.share));
                continue;
            }
            for &(object, share) in &steer.objects {
                shares.entry((consumer, object.index() as u32)).or_default().push((cache, share));
            }
            let rate: f64 = steer.rates(instance).map(|it| it.1).sum();
            usual[consumer] =
                if rate > usual[consumer].1 { (Some(cache), rate) } else { usual[consumer] };
        }
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        // Drawn requests have the same seed.
        random.set_stream(1);
        let is_cacheable = instance.objects.iter().map(|it| it.is_cacheable).collect();
        Self {
            shares,
            alike,
            is_used,
            usual: usual.into_iter().map(|it| it.0).collect(),
            is_cacheable,
            random,
        }
    }

    #[inline]
    pub(super) fn may_serve(&self, consumer: usize, object: u32, cache: usize) -> bool {
        self.is_used[consumer][cache] && self.is_cacheable[object as usize]
    }

    /// The planned cache, and the one that would learn. That also gets the objects that no plan knew.
    #[inline]
    pub(super) fn draw(&mut self, consumer: usize, object: u32) -> [Option<usize>; 2] {
        let alike = Some(&self.alike[consumer])
            .filter(|it| !it.is_empty() && self.is_cacheable[object as usize]);
        let Some(shares) = alike.or_else(|| self.shares.get(&(consumer, object))) else {
            return [None, self.usual[consumer].filter(|_| self.is_cacheable[object as usize])];
        };
        let mut left = self.random.random::<f64>();
        let drawn = shares.iter().find(|share| {
            left -= share.1;
            left < 0.0
        });
        [drawn.map(|it| it.0); 2]
    }
}
