//! Building models and testing points against them.

use icnplan_milp::{Col, Domain, Model, ViolationKind, sum};

fn two_columns() -> (Model, Col, Col) {
    let mut model = Model::new("test");
    let x = model.add_column("x", Domain::integer(0.0, 10.0)).unwrap();
    let y = model.add_column("y", Domain::FREE).unwrap();
    (model, x, y)
}

#[test]
fn prints_as_algebra_with_repeats_merged_and_constants_moved_right() {
    let (mut model, x, y) = two_columns();
    let (a, b) = (model.label("a"), model.label("b"));
    let z = model.add_column(("z", [a, b]), Domain::BINARY).unwrap();
    model.add_row(("link", [a]), (y + 2.0 * x + y + 1.0).at_most(4.0 - z)).unwrap();
    model.add_row(("link", [b]), (x - x - y).equals(0.0)).unwrap();
    model.add_row("range", (sum([x, y]) + 1.0).between(2.0, 7.0)).unwrap();
    model.add_row(("link", [a, b]), x.at_least(x)).unwrap();
    model.maximize(3.0 * (x - z) + 10.0).unwrap();
    insta::assert_snapshot!(model, @"
    maximize
      + 3 x
      - 3 z(a,b)
      + 10
    subject to
      link(a): 2 y + 2 x + z(a,b) <= 3
      link(b): - y = 0
      range: 1 <= x + y <= 6
      link(a,b): 0 >= 0
    where
      0 <= x <= 10 integer
      y free
      z(a,b) binary
    ");
}

#[test]
fn refuses_meaningless_numbers_by_name_and_stays_as_it_was() {
    let (mut model, x, y) = two_columns();
    let before = model.to_string();
    let a = model.label("a");
    let mut other = two_columns().0;
    let foreign = other.add_column("foreign", Domain::FREE).unwrap();
    let errors = [
        model.add_row(("cap", [a]), (x + f64::NAN * y).at_most(1.0)).unwrap_err(),
        model.add_row("big", (f64::MAX * x + f64::MAX * x).at_most(1.0)).unwrap_err(),
        model.add_row("side", x.at_least(f64::INFINITY)).unwrap_err(),
        model.add_row("alien", foreign.at_most(1.0)).unwrap_err(),
        model.add_column("w", Domain::continuous(f64::NAN, 1.0)).unwrap_err(),
        model.minimize(x + f64::INFINITY).unwrap_err(),
    ];
    insta::assert_snapshot!(errors.map(|error| error.to_string()).join("\n"), @"
    row cap(a): the coefficient of y is NaN, not a finite number
    row big: the coefficient of x is inf, not a finite number
    row side: no number lies between inf and inf
    row alien: column number 2 is not in this model
    column w: no number lies between NaN and 1
    the objective: its constant is inf, not a finite number
    ");
    assert_eq!((model.to_string(), model.nonzero_count()), (before, 0));
}

#[test]
fn the_checker_names_the_worst_violation_first() {
    let (mut model, x, y) = two_columns();
    model.add_row("total", (x + y).at_most(2.0)).unwrap();
    let kinds = |point: &[f64]| {
        let violations = model.check(point, 1e-6).err().map_or(vec![], |found| found.worst);
        violations.iter().map(|violation| violation.kind).collect::<Vec<_>>()
    };
    use ViolationKind::{Bound, Integrality, Length, NotFinite, Row};
    assert_eq!(kinds(&[1.0, 1.0 + 1e-7]), []);
    assert_eq!(kinds(&[10.25, 0.0]), [Row, Integrality, Bound]);
    assert_eq!(kinds(&[1.0, f64::NAN]), [NotFinite]);
    assert_eq!(kinds(&[1.0]), [Length]);
}

#[test]
fn no_point_satisfies_crossed_bounds() {
    let mut model = Model::new("crossed");
    model.add_column("x", Domain::continuous(2.0, 1.0)).unwrap();
    for value in [0.0, 1.0, 1.5, 2.0, 3.0] {
        assert!(model.check(&[value], 1e-6).is_err(), "{value}");
    }
}

#[test]
fn the_matrix_by_column_holds_the_same_entries() {
    let (mut model, x, y) = two_columns();
    model.add_column("unused", Domain::FREE).unwrap();
    model.add_row("a", (2.0 * y + x).at_most(1.0)).unwrap();
    model.add_row("b", (3.0 * y).at_most(1.0)).unwrap();
    let matrix = model.matrix_by_column();
    assert_eq!(matrix.starts(), [0, 1, 3, 3]);
    assert_eq!(matrix.indices(), [0, 0, 1]);
    assert_eq!(matrix.values(), [1.0, 2.0, 3.0]);
}

#[test]
fn changing_bounds_leaves_equal_neighbours_alone() {
    let mut model = Model::new("neighbours");
    let columns = ["a", "b", "c"].map(|name| model.add_column(name, Domain::BINARY).unwrap());
    let rows = columns.map(|col| model.add_row("r", col.at_most(1.0)).unwrap());
    model.set_domain(columns[2], Domain::FREE).unwrap();
    let late = model.add_column("late", Domain::FREE).unwrap();
    model.set_domain(late, Domain::NON_NEGATIVE).unwrap();
    model.set_row_bounds(rows[1], 0.0, 0.0).unwrap();
    model.relax();
    let (relaxed, open) = (Domain::continuous(0.0, 1.0), (f64::NEG_INFINITY, 1.0));
    let domains: Vec<_> = model.columns().map(|col| model.domain(col)).collect();
    assert_eq!(domains, [relaxed, relaxed, Domain::FREE, Domain::NON_NEGATIVE]);
    assert_eq!(rows.map(|row| model.row_bounds(row)), [open, (0.0, 0.0), open]);
}

#[test]
fn costs_add_up_and_stay_finite() {
    let (mut model, x, _) = two_columns();
    model.add_cost(x, 1.5).unwrap();
    model.add_cost(x, 2.0).unwrap();
    assert!(model.add_cost(x, f64::NAN).is_err());
    assert_eq!(model.costs(), [3.5, 0.0]);
}

proptest::proptest! {
    /// Short, long, sorted and unsorted rows each take their own way through `add_row`.
    #[test]
    fn a_row_is_the_sum_of_its_terms(
        mut terms in proptest::collection::vec((0..200usize, -1..9), 0..40),
        sorted: bool,
    ) {
        if sorted {
            terms.sort_unstable();
        }
        let mut model = Model::new("merging");
        let columns: Vec<_> = (0..200).map(|_| model.add_column("x", Domain::FREE).unwrap()).collect();
        let mut expected = [0.0; 200];
        terms.iter().for_each(|&(i, a)| expected[i] += f64::from(a));
        let expected: Vec<_> = model.columns().zip(expected).filter(|term| term.1 != 0.0).collect();
        for _ in 0..2 {
            let total = sum(terms.iter().map(|&(i, a)| (columns[i], f64::from(a))));
            let row = model.add_row("r", total.at_most(0.0)).unwrap();
            let mut held: Vec<_> = model.terms(row).collect();
            held.sort_by_key(|term| term.0);
            assert_eq!(held, expected);
        }
    }
}
