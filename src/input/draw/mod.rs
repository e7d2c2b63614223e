//! The paper's scenario (section 5.1), drawn from a seed.
//!
//! Saved studies rely on these numbers, so they come straight from ChaCha's output, which is
//! specified, and not through distributions that a library may change.

mod zipf;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

pub(super) use zipf::{class_shares, growing_classes};

use super::Budget;

pub(super) const CONSUMERS: usize = 10;
pub(super) const PRODUCERS: usize = 5;
pub(super) const OBJECTS: usize = 100;
pub(super) const ALPHA: f64 = 0.8;
pub(super) const CAPACITY: f64 = 10.0;
pub(super) const MIGRATION_COST: f64 = 197_000.0;
pub(super) const BUDGET: Budget = Budget::Migrations(3.5);

/// USD per Gbit/s and year.
pub(super) const PRICES: std::ops::Range<f64> = 79_000.0..197_000.0;

/// What is drawn. Each has a stream of its own, so that more of one leaves the others as they were.
#[derive(Clone, Copy)]
pub(super) enum Topic {
    LinkPrices = 0,
    Producers = 1,
    Consumers = 2,
    Origins = 3,
}

pub(super) struct Dice(ChaCha8Rng);

impl Dice {
    pub(super) fn new(seed: u64, topic: Topic) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        let mut generator = ChaCha8Rng::from_seed(key);
        generator.set_stream(topic as u64);
        Self(generator)
    }

    /// One of `0..count`, uniformly but for a bias below `count` in 2^64.
    pub(super) fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.0.next_u64()) * count as u128) >> 64) as usize
    }

    /// A link's price, in whole dollars.
    pub(super) fn price(&mut self) -> f64 {
        PRICES.start + self.below((PRICES.end - PRICES.start) as usize + 1) as f64
    }
}
