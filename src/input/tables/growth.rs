//! The column `growth`, of the routers or of the demand: how fast each router's demand grows in a year.

use std::collections::BTreeMap;

use icnplan_icn::RouterId;

use super::Column;
use super::sheet::Row;
use crate::input::error::Findings;
use crate::input::quantity::{self, Measure};
use crate::text::percent;

pub(super) const GROWTH: Column = Column::number(
    &[
        "growth",
        "yearly_growth",
        "annual_growth",
        "growth_rate",
        "growth_per_year",
        "yoy_growth",
        "growth_yoy",
        "growth_p.a.",
        "growth_year",
        "traffic_growth",
        "cagr",
    ],
    Measure::Change,
)
.for_igp();

/// By router, with the line that gives it.
#[derive(Debug, Default)]
pub(in crate::input) struct Growths(BTreeMap<RouterId, (f64, usize)>);

impl Growths {
    /// Takes what a row has in this column, if anything.
    #[inline]
    pub(super) fn read(
        &mut self,
        router: RouterId,
        row: &Row<'_>,
        column: usize,
        found: &mut Findings,
    ) {
        let Some(share) = row.number(column, found) else { return };

        let &mut (first, line) = self.0.entry(router).or_insert((share, row.line));
        if let Err(fault) = quantity::yearly_growth(share, row.states_unit(column)) {
            row.refuse(column, format_args!("the growth {share} {fault}"), found);
        } else if first != share {
            let [share, first] = [share, first].map(percent);
            row.refuse(
                column,
                format_args!("the growth is {share}, but line {line} gives this router {first}"),
                found,
            );
        }
    }

    /// Adds those of another table, for the routers that have none.
    pub(super) fn fall_back_on(&mut self, mut other: Self) {
        other.0.append(&mut self.0);
        *self = other;
    }

    pub(in crate::input) fn of(&self, router: RouterId) -> Option<f64> {
        self.0.get(&router).map(|it| it.0)
    }
}
