//! Random models through both formats, and random damage to their files.

use icnplan_milp::file::{self, Dialect, Format, Portable};
use icnplan_milp::{Domain, Model, Sense, sum};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::{FORMATS, written};

/// Any number below the size that files take for infinite.
fn number() -> impl Strategy<Value = f64> {
    let any_bits = any::<u64>().prop_map(f64::from_bits);
    let whole = (-3..4).prop_map(f64::from);
    prop_oneof![whole, -1e3..1e3, any_bits.prop_map(|x| if x.abs() < 1e20 { x } else { 0.1 })]
}

fn interval() -> impl Strategy<Value = (f64, f64)> {
    let or = |infinite| prop_oneof![2 => number(), 1 => Just(infinite)];
    let fixed = number().prop_map(|x| (x, x));
    prop_oneof![4 => (or(f64::NEG_INFINITY), or(f64::INFINITY)), 1 => fixed, 1 => Just((0.0, 1.0))]
}

/// A family and its labels, drawn so that names often collide.
fn name() -> impl Strategy<Value = (String, Vec<String>)> {
    let keyword = "end|st|free|RHS|obj|constant|inf|e[0-9]|bin|'MARKER'|x_upper|x_2|x\\(a\\)";
    let text = || prop_oneof!["[ax _-]{0,2}", keyword, "\\PC{0,6}", "[ -~\n\t]{1,4}", "x{99,102}"];
    (text(), vec(text(), 0..3))
}

prop_compose! {
    fn model()(
        columns in vec((name(), interval(), any::<bool>(), number()), 0..8),
        rows in vec((name(), interval(), vec((any::<Index>(), number()), 0..8)), 0..8),
        sense in select(vec![Sense::Minimize, Sense::Maximize]),
        constant in number(),
        title in "\\PC{0,8}",
    ) -> Model {
        let mut model = Model::new(title);
        let mut costs = Vec::new();
        for ((family, labels), (lower, upper), integer, cost) in columns {
            let labels: Vec<_> = labels.iter().map(|text| model.label(text)).collect();
            let domain = if integer { Domain::integer } else { Domain::continuous };
            costs.push((model.add_column((&*family, labels), domain(lower, upper)).unwrap(), cost));
        }
        for ((family, labels), (lower, upper), terms) in rows {
            let labels: Vec<_> = labels.iter().map(|text| model.label(text)).collect();
            let terms = terms.iter().filter(|_| !costs.is_empty()).map(|(i, a)| (i.get(&costs).0, *a));
            model.add_row_of_terms((&*family, labels), terms, lower, upper).unwrap();
        }
        model.set_objective(sense, sum(costs) + constant).unwrap();
        model
    }
}

fn sorted_terms(model: &Model, row: icnplan_milp::Row) -> Vec<(usize, f64)> {
    let mut terms: Vec<_> = model.terms(row).map(|(col, a)| (col.index(), a)).collect();
    terms.sort_by_key(|term| term.0);
    terms
}

fn assert_same_columns(model: &Model, read: &Model) {
    let portable = Portable::new(model);
    for (col, read_col) in model.columns().zip(read.columns()) {
        assert_eq!(portable.column_name(col), read.column_name(read_col).to_string());
        assert_eq!(model.domain(col), read.domain(read_col));
    }
    let (costs, constant) = read.costs().split_at(model.column_count());
    assert_eq!((model.sense(), model.costs()), (read.sense(), costs));
    assert_eq!(model.objective_constant(), constant.iter().sum::<f64>());
    let fixed_at_one = |col| read.domain(col) == Domain::continuous(1.0, 1.0);
    assert!(read.columns().skip(costs.len()).all(fixed_at_one));
}

/// Together, the file's rows that state a row have its terms and its bounds.
fn assert_same_rows(model: &Model, read: &Model, format: Format) {
    let origins = Portable::new(model).file_rows(format);
    assert_eq!(origins.len(), read.row_count());
    for row in model.rows() {
        let (mut lower, mut upper) = (f64::NEG_INFINITY, f64::INFINITY);
        for part in read.rows().filter(|part| origins[part.index()] == Some(row)) {
            assert_eq!(sorted_terms(model, row), sorted_terms(read, part));
            (lower, upper) =
                (lower.max(read.row_bounds(part).0), upper.min(read.row_bounds(part).1));
        }
        assert_eq!(model.row_bounds(row), (lower, upper));
    }
}

/// Cuts a stretch out of `text`, and puts `insert` in its place.
fn damaged(text: &str, (at, length, insert): &(Index, usize, String)) -> String {
    let start = text.floor_char_boundary(at.index(text.len() + 1));
    [&text[..start], insert, &text[text.floor_char_boundary(start + length)..]].concat()
}

fn damage() -> impl Strategy<Value = Vec<(Index, usize, String)>> {
    let insert = "[ -~\né]{0,3}| 1e999| nan| inf|\nRANGES\n|\nROWS\n|\nBounds\n|<=";
    vec((any::<Index>(), 0..12usize, insert), 1..4)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn models_read_back_to_the_same_bits(model in model()) {
        for format in FORMATS {
            let text = written(&model, format);
            prop_assert_eq!(Format::of_text(&text), Some(format));
            let read = file::read(&text, format).unwrap();
            assert_same_columns(&model, &read.model);
            assert_same_rows(&model, &read.model, format);
            let size = Portable::new(&model).size(format);
            let counts = (read.model.column_count(), read.model.row_count(), read.model.nonzero_count());
            prop_assert_eq!((size.columns, size.rows, size.nonzeros), counts);
            // Crossed bounds are the one form in our own files that deserves a warning.
            prop_assert!(read.warnings.iter().all(|it| it.message.ends_with("infeasible")));
        }
    }

    #[test]
    fn starts_read_back_as_the_same_point(model in model(), values in vec(number(), 8)) {
        let (portable, point) = (Portable::new(&model), &values[..model.column_count()]);
        for &dialect in Dialect::ALL {
            let mut start = Vec::new();
            portable.write_start(dialect, Format::Lp, point, &mut start).unwrap();
            let read = portable.read_solution(&String::from_utf8(start).unwrap()).unwrap();
            prop_assert_eq!((read.dialect, read.values.as_deref()), (dialect, Some(point)));
            prop_assert_eq!(read.objective, Some(model.objective_value(point)));
        }
    }

    #[test]
    fn a_damaged_model_is_read_or_refused_at_one_of_its_lines(model in model(), damage in damage()) {
        for format in FORMATS {
            let text = damage.iter().fold(written(&model, format), |text, it| damaged(&text, it));
            if let Err(error) = file::read(&text, format) {
                let lines = 1..=text.lines().count();
                prop_assert!(error.line.is_some_and(|line| lines.contains(&line)), "{}", error);
            }
        }
    }

    #[test]
    fn a_damaged_solution_is_refused_or_fits_the_model(model in model(), damage in damage()) {
        let (portable, point) = (Portable::new(&model), vec![1.0; model.column_count()]);
        for &dialect in Dialect::ALL {
            let mut start = Vec::new();
            portable.write_start(dialect, Format::Mps, &point, &mut start).unwrap();
            let text = damage.iter().fold(String::from_utf8(start).unwrap(), |text, it| damaged(&text, it));
            let values = portable.read_solution(&text).ok().and_then(|read| read.values);
            prop_assert!(values.is_none_or(|values| values.len() == point.len()));
        }
    }
}
