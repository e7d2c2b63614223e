//! A table that is in memory, by columns, as a data frame holds it.

use std::fmt::Write;

/// A table in memory. It is read as its CSV file would be, where the first row is line 2.
///
/// ```
/// use icnplan::input::{Frame, Scenario, Source};
///
/// let demand = Frame::default()
///     .with_texts("router", ["Denver", "Chicago"], [Some(0), Some(1), Some(1)])
///     .with_texts("object", ["news", "films"], [Some(0), Some(0), Some(1)])
///     .with_numbers("rate", [0.5, 1.0, 2.0]);
/// let mut scenario = Scenario::default();
/// scenario.demand = Some("my demand".into());
/// let loaded = Source::open("abilene")?.with_table("my demand", demand).load(&scenario)?;
/// assert_eq!(loaded.instance.total_demand(), 3.5);
/// # Ok::<(), icnplan::input::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Frame {
    columns: Vec<(String, Cells)>,
}

#[derive(Debug, Clone)]
pub(super) enum Cells {
    Numbers(Vec<f64>),
    Texts(Texts),
}

/// Each distinct text once, and which of them each row has.
#[derive(Debug, Clone)]
pub(super) struct Texts {
    pub(super) values: Vec<String>,
    pub(super) codes: Vec<u32>,
}

impl Frame {
    /// Adds a column of numbers, in which NaN is a blank.
    #[must_use]
    pub fn with_numbers(mut self, heading: &str, numbers: impl IntoIterator<Item = f64>) -> Self {
        self.columns.push((heading.to_owned(), Cells::Numbers(numbers.into_iter().collect())));
        self
    }

    /// Adds a column of text: its distinct values, and each row's position among them. A row with
    /// no such position is blank.
    #[must_use]
    pub fn with_texts(
        mut self,
        heading: &str,
        values: impl IntoIterator<Item = impl Into<String>>,
        codes: impl IntoIterator<Item = Option<u32>>,
    ) -> Self {
        let values = values.into_iter().map(Into::into).collect();
        let codes = codes.into_iter().map(|code| code.unwrap_or(u32::MAX)).collect();
        self.columns.push((heading.to_owned(), Cells::Texts(Texts { values, codes })));
        self
    }

    pub(super) fn row_count(&self) -> usize {
        let length = |(_, cells): &(_, Cells)| match cells {
            Cells::Numbers(numbers) => numbers.len(),
            Cells::Texts(texts) => texts.codes.len(),
        };
        self.columns.iter().map(length).max().unwrap_or(0)
    }

    pub(super) fn column(&self, position: usize) -> Option<&Cells> {
        self.columns.get(position).map(|(_, cells)| cells)
    }

    /// The header and this many rows, as CSV.
    pub(super) fn csv(&self, rows: usize) -> String {
        let mut text = String::new();
        let ends = || (1..self.columns.len()).map(|_| ',').chain(['\n']);
        for ((heading, _), end) in self.columns.iter().zip(ends()) {
            push_cell(&mut text, heading);
            text.push(end);
        }
        for row in 0..rows.min(self.row_count()) {
            for ((_, cells), end) in self.columns.iter().zip(ends()) {
                match cells {
                    Cells::Texts(texts) => push_cell(&mut text, texts.at(row).unwrap_or_default()),
                    Cells::Numbers(numbers) => {
                        if let Some(number) = numbers.get(row).filter(|it| !it.is_nan()) {
                            // Writing to a string cannot fail.
                            let _ = write!(text, "{number}");
                        }
                    }
                }
                text.push(end);
            }
        }
        text
    }
}

impl Texts {
    pub(super) fn at(&self, row: usize) -> Option<&str> {
        self.values.get(*self.codes.get(row)? as usize).map(String::as_str)
    }
}

fn push_cell(text: &mut String, cell: &str) {
    match cell.contains([',', '"', '\n', '\r']) {
        true => text.extend(["\"", &cell.replace('"', "\"\""), "\""]),
        false => text.push_str(cell),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::input::{Scenario, Source, write_instance};

    const ROUTERS: [&str; 7] =
        ["Denver", "Chicago", "Seattle", "denver ", "Total", "# x", "router"];
    const OBJECTS: [&str; 8] = ["a", "b", "A", "c, \"d\"", "e\nf", " ", "#", "object"];
    const RATES: [f64; 8] = [0.1, 1.125, 3.0, 0.0, 1e-9, -1.0, f64::NAN, f64::INFINITY];

    /// Mostly one of the first few, which are in order.
    fn choice(plain: u32, all: usize) -> impl Strategy<Value = u32> {
        prop_oneof![9 => 0..plain, 1 => 0..=all as u32]
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_frame_of_demand_is_read_as_its_csv_is(
            rows in prop::collection::vec((choice(4, 7), choice(4, 8), choice(5, 7)), 0..5),
            heading in prop::sample::select(vec!["rate", "Demand", "rate_mbps"]),
        ) {
            let frame = Frame::default()
                .with_texts("object", OBJECTS, rows.iter().map(|row| Some(row.1)))
                .with_texts("router", ROUTERS, rows.iter().map(|row| Some(row.0)))
                .with_numbers(heading, rows.iter().map(|row| RATES[row.2 as usize]));
            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&file, frame.csv(usize::MAX)).unwrap();
            let scenario = Scenario { demand: Some(file.path().into()), ..Scenario::default() };
            let read = |source: Source| {
                source.load(&scenario).map(|loaded| {
                    let mut text = Vec::new();
                    write_instance(&loaded.instance, &mut text).unwrap();
                    (String::from_utf8(text).unwrap(), loaded.notes)
                })
            };
            let open = || Source::open("abilene").unwrap();
            prop_assert_eq!(read(open().with_table(file.path(), frame)), read(open()));
        }
    }
}
