//! Several years that are planned together: demand grows, and what is bought stays.

mod named;
mod schedule;
mod timing;

use std::ops::RangeInclusive;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use self::schedule::Kept;
pub use self::timing::Timing;
use crate::{Draft, Instance, InvalidInstance};

/// The years to plan, and what time does to demand and to money. The rates are shares for each year.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Horizon {
    /// The year of the demand as given.
    pub first: u32,
    /// The last year that is planned.
    pub last: u32,
    /// The growth of other traffic, and of each consumer that has none of its own.
    pub growth: f64,
    /// By how much money is worth less.
    pub discount: f64,
    /// The share of the price of all that has been bought that it costs to keep up.
    pub upkeep: f64,
}

/// What one year's costs count for in the present value.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Weights {
    /// Money that is paid in that year, as for its traffic.
    pub paid: f64,
    /// The price of what is in place: its upkeep, and the interest for not buying it a year later. The
    /// last year bears all the rest.
    pub in_place: f64,
}

impl Horizon {
    /// The most years that it may have.
    pub const MOST_YEARS: u32 = 50;

    /// These years, with no growth, discount or upkeep.
    pub fn new(years: RangeInclusive<u32>) -> Self {
        Self { first: *years.start(), last: *years.end(), growth: 0.0, discount: 0.0, upkeep: 0.0 }
    }

    /// Each of its years.
    pub fn years(self) -> RangeInclusive<u32> {
        self.first..=self.last
    }

    /// By year.
    #[doc(hidden)]
    pub fn weights(self) -> Vec<Weights> {
        let mut next = 1.0;
        let weights = |year| {
            let paid = next;
            next = if year == self.last { 0.0 } else { paid / (1.0 + self.discount) };
            Weights { paid, in_place: paid - next + self.upkeep * paid }
        };
        self.years().map(weights).collect()
    }
}

impl Instance {
    /// With a horizon: the instance of each year, which has that year's demand and no horizon.
    pub fn years(&self) -> &[Instance] {
        &self.years
    }

    /// The last of those, or else itself.
    pub fn last_year(&self) -> &Instance {
        self.years.last().unwrap_or(self)
    }

    /// By year, or empty with no horizon.
    #[doc(hidden)]
    pub fn weights(&self) -> Vec<Weights> {
        self.horizon.map(Horizon::weights).unwrap_or_default()
    }

    pub(crate) fn grown(draft: &Draft) -> Result<Vec<Instance>, InvalidInstance> {
        let Some(horizon) = draft.horizon else { return Ok(Vec::new()) };
        let mut next = Draft { horizon: None, ..draft.clone() };
        // Growth hardly moves an approximated hit curve, so all years share those of one copy.
        let first = Arc::new(Instance::new(next.clone())?);
        let year = |_| {
            let mut instance = Instance::new(next.clone())?;
            instance.approximations.of = Some(Arc::clone(&first));
            for consumer in &mut next.consumers {
                let factor = 1.0 + consumer.yearly_growth.unwrap_or(horizon.growth);
                consumer.demand.iter_mut().for_each(|(_, rate)| *rate *= factor);
            }
            next.traffic.iter_mut().for_each(|traffic| traffic.rate *= 1.0 + horizon.growth);
            Ok(instance)
        };
        horizon.years().map(year).collect()
    }
}
