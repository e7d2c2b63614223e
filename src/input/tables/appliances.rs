//! The table of appliances: `model, price, storage, rate, [rack_units]`.

use icnplan_icn::Appliance;

use super::{Column, Sheet};
use crate::input::error::{Error, Findings};
use crate::input::names::Names;
use crate::input::quantity::Measure;
use crate::text::quoted;

pub(super) const RACK_UNITS: Column = Column::number(
    &[
        "rack_units",
        "ru",
        "rus",
        "u",
        "rack_space",
        "free_rack_units",
        "free_ru",
        "ru_free",
        "ru_available",
        "height",
    ],
    Measure::Plain,
)
.optional();

pub(super) const COLUMNS: &[Column] = &[
    Column::text(&["model", "appliance", "id", "name"]),
    Column::number(&["price", "cost", "unit_price"], Measure::Money),
    Column::number(&["storage", "disk", "size", "capacity"], Measure::Size).or_unit(),
    Column::number(&["rate", "throughput", "bandwidth", "speed"], Measure::Rate).or_unit(),
    RACK_UNITS,
];

pub(super) fn read(text: &str, found: &mut Findings) -> Result<Vec<Appliance>, Error> {
    let (sheet, mut models, mut lines) =
        (Sheet::new(text, COLUMNS, found)?, Vec::new(), Names::default());
    let mut rows = sheet.rows();
    while let Some(row) = rows.next(found) {
        let (name, price, rack_units) =
            (row.text(0, found), row.number(1, found), row.number(4, found));
        let [storage, rate] = [2, 3].map(|column| row.positive(column, found));
        let (Some(name), Some(price), Some(storage), Some(rate)) = (name, price, storage, rate)
        else {
            continue;
        };
        if let Some(earlier) = lines.get(&name) {
            found.add(row.line, format_args!("the model {} repeats line {earlier}", quoted(&name)));
        }
        lines.insert(&name, row.line);
        let mut model = Appliance::new(name, price, storage, rate);
        model.rack_units = rack_units.unwrap_or(model.rack_units);
        models.push(model);
    }
    if models.is_empty() && !found.has_mistakes() {
        found.add(None, "there are no rows below the header");
    }
    Ok(models)
}

/// What a router has already, from a cell such as `disk: 2, flash: 1` or `2 x disk`. A model alone is
/// one of it.
pub(super) fn installed(cell: &str) -> Vec<(String, u64)> {
    let counted = |entry: &str| {
        let after = entry
            .rsplit_once([':', '='])
            .and_then(|(model, count)| Some((model, count.trim().parse().ok()?)));
        let before = || {
            [" x ", "x ", "×", " "].iter().find_map(|mark| {
                entry
                    .split_once(mark)
                    .and_then(|(count, model)| Some((model, count.trim().parse().ok()?)))
            })
        };
        let (model, count) = after.or_else(before).unwrap_or((entry, 1));
        (model.trim().to_owned(), count)
    };
    cell.split([',', ';'])
        .map(str::trim)
        .filter(|it| !["", "-", "0"].contains(it))
        .map(counted)
        .collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_count_may_stand_before_its_model_or_after() {
        let listed = super::installed("disk: 2, 3 x flash; 4x Box 9, 5 tape, Box 9000");
        let expected = [("disk", 2), ("flash", 3), ("Box 9", 4), ("tape", 5), ("Box 9000", 1)];
        assert_eq!(listed, expected.map(|(model, count)| (model.to_owned(), count)));
    }
}
