//! Reads a plain frame of demand without making text of it, and looks up each name once.

use std::borrow::Cow;

use super::demand::{COLUMNS, Collector, Demand};
use super::{Header, margins};
use crate::input::error::Findings;
use crate::input::frame::{Cells, Frame, Texts};
use crate::input::names::tidied;
use crate::input::quantity::{self, Unit};
use crate::text::is_error_value;

const FIRST_LINE: usize = 2;

/// `None` wherever the rules for text might have a say: a unit, a growth, a blank, a comment, a total, an
/// error value, a name that is not known.
pub(super) fn read(
    frame: &Frame,
    mut collector: Collector<'_>,
    found: &mut Findings,
) -> Option<Demand> {
    let columns: Vec<_> = COLUMNS.iter().map(|column| column.under(true)).collect();
    let header =
        Header::find(&frame.csv(0), &columns).filter(|it| it.line == 1 && it.delimiter == b',')?;
    header.check(found);
    header.note(found);
    let [Some(routers), Some(objects), Some(rates), None, None] = header.cells[..] else {
        return None;
    };
    let [Cells::Texts(routers), Cells::Texts(objects)] =
        [frame.column(routers)?, frame.column(objects)?]
    else {
        return None;
    };
    let rows = frame.row_count();
    if rows == 0
        || header.units(found)[2] != Unit::OWN
        || header.headings.iter().any(String::is_empty)
        || matches!(frame.column(0)?, Cells::Texts(first) if has_comment(first))
    {
        return None;
    }

    let rates = numbers(frame.column(rates)?);
    let (mut router_ids, mut object_ids) = (Lookup::new(routers), Lookup::new(objects));
    for (row, line) in (0..rows).zip(FIRST_LINE..) {
        let router = router_ids
            .get(row, |name| collector.router(name).filter(|_| !margins::is_total(name)))?;
        let object = object_ids.get(row, |name| Some(collector.object(name, line, found)))?;
        collector.add(router, object, quantity::amount(*rates.get(row)?).ok()?, line);
    }
    collector.check_size(rows).ok()?;
    Some(collector.finish(found))
}

fn has_comment(texts: &Texts) -> bool {
    texts.values.iter().any(|text| tidied(text).starts_with('#'))
}

/// Of text, only whole numbers are taken. The rest is NaN.
fn numbers(cells: &Cells) -> Cow<'_, [f64]> {
    let whole = |text: &str| text.parse::<u32>().ok().map(f64::from);
    match cells {
        Cells::Numbers(numbers) => numbers.into(),
        Cells::Texts(texts) => (0..texts.codes.len())
            .map(|row| texts.at(row).and_then(whole).unwrap_or(f64::NAN))
            .collect(),
    }
}

/// What each distinct name of a column stands for, once a row has had it.
struct Lookup<'a, T> {
    texts: &'a Texts,
    known: Vec<Option<T>>,
}

impl<'a, T: Copy> Lookup<'a, T> {
    fn new(texts: &'a Texts) -> Self {
        Self { texts, known: vec![None; texts.values.len()] }
    }

    fn get(&mut self, row: usize, find: impl FnOnce(&str) -> Option<T>) -> Option<T> {
        let code = *self.texts.codes.get(row)? as usize;
        let known = self.known.get_mut(code)?;
        if known.is_none() {
            // A line break would shift the lines of the rows below.
            let name = Some(&self.texts.values[code]).filter(|name| !name.contains('\n'))?;
            *known =
                find(&Some(tidied(name)).filter(|name| !name.is_empty() && !is_error_value(name))?);
        }
        *known
    }
}
