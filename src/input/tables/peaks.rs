//! The table of peaks: `peak, factor, [router]`. A row with no router is for all that have none.

use icnplan_icn::RouterId;
use rustc_hash::FxHashMap;

use super::column::ROUTER;
use super::{Column, Sheet};
use crate::input::error::{Error, Findings};
use crate::input::names::{Names, Respellings};
use crate::input::peak::RouterPeak;
use crate::input::quantity::Measure;
use crate::text::quoted;

pub(super) const COLUMNS: &[Column] = &[
    Column::text(&["peak", "id", "name"]),
    Column::number(&["factor", "multiplier"], Measure::Ratio),
    ROUTER.optional(),
];

pub(super) fn read(
    text: &str,
    routers: &Names<RouterId>,
    found: &mut Findings,
) -> Result<Vec<RouterPeak>, Error> {
    let (sheet, mut peaks, mut names) =
        (Sheet::new(text, COLUMNS, found)?, Vec::new(), Names::default());
    let (mut rows, mut respellings, mut lines) =
        (sheet.rows(), Respellings::default(), FxHashMap::default());
    while let Some(row) = rows.next(found) {
        let (name, factor) = (row.text(0, found), row.number(1, found));
        let router = row.router(2, routers, &mut respellings, found);
        let Some((name, factor)) = name.zip(factor).filter(|_| router.is_some() || !row.has(2))
        else {
            continue;
        };
        let position = names.get(&name).unwrap_or_else(|| {
            names.insert(&name, peaks.len());
            peaks.push(RouterPeak { id: name.to_string(), factor: 1.0, routers: Vec::new() });
            peaks.len() - 1
        });
        if let Some(earlier) = lines.insert((position, router), row.line) {
            let at = router
                .map(|it| format!(" at {}", quoted(routers.name(it.index()))))
                .unwrap_or_default();
            found.add(
                row.line,
                format_args!("the factor of the peak {}{at} repeats line {earlier}", quoted(&name)),
            );
        }
        match router {
            Some(router) => peaks[position].routers.push((router, factor)),
            None => peaks[position].factor = factor,
        }
    }
    if peaks.is_empty() && !found.has_mistakes() {
        found.add(None, "there are no rows below the header");
    }
    respellings.note(routers, found);
    names.note_lookalikes("peaks", found);
    Ok(peaks)
}
