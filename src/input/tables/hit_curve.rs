//! The table of a hit curve: `storage, hit_ratio`.

use icnplan_icn::HitPoint;

use super::{Column, Sheet};
use crate::input::error::{Error, Findings};
use crate::input::quantity::Measure;

pub(super) const COLUMNS: &[Column] = &[
    Column::number(&["storage", "size", "cache_size", "capacity", "disk"], Measure::Size).or_unit(),
    Column::number(
        &["hit_ratio", "byte_hit_ratio", "hit_rate", "byte_hit_rate", "offload", "hits", "hit"],
        Measure::Ratio,
    ),
];

#[derive(Debug)]
pub(in crate::input) struct HitCurve {
    pub(in crate::input) points: Vec<HitPoint>,
    /// For the mistakes that an instance finds in it: the table, and the line of each point.
    pub(super) file: Findings,
    pub(super) lines: Vec<usize>,
}

pub(super) fn read(text: &str, found: &mut Findings) -> Result<HitCurve, Error> {
    let sheet = Sheet::new(text, COLUMNS, found)?;
    let (mut rows, mut curve) =
        (sheet.rows(), HitCurve { points: Vec::new(), file: found.fresh(), lines: Vec::new() });
    while let Some(row) = rows.next(found) {
        let (storage, ratio) = (row.number(0, found), row.number(1, found));
        if let Some(ratio) = ratio.filter(|&ratio| ratio > 1.0) {
            row.refuse(1, format_args!("the hit_ratio is {ratio}, which is not from 0 to 1; write 0.6 or 60%, or the like"), found);
        } else if let Some((storage, ratio)) = storage.zip(ratio) {
            curve.points.push(HitPoint::new(storage, ratio));
            curve.lines.push(row.line);
        }
    }
    if curve.points.is_empty() && !found.has_mistakes() {
        found.add(None, "there are no rows below the header");
    }
    Ok(curve)
}
