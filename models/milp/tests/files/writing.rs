//! The exact text of written files, and the names in them.

use std::collections::HashSet;

use icnplan_milp::file::{Format, Portable};
use icnplan_milp::{Domain, Model, sum};

use crate::written;

const INFINITY: f64 = f64::INFINITY;

/// A model with each form that some reader takes in its own way.
fn awkward() -> Model {
    let mut model = Model::new("awkward model");
    let [a, b] = ["A", "Zürich HB"].map(|text| model.label(text));
    let open = model.add_column(("open", [a, b]), Domain::BINARY).unwrap();
    let count = model.add_column("count", Domain::integer(0.0, INFINITY)).unwrap();
    let debt = model.add_column("debt", Domain::continuous(-INFINITY, -0.5)).unwrap();
    let e1 = model.add_column("e1", Domain::FREE).unwrap();
    model.add_column("unused", Domain::NON_NEGATIVE).unwrap();
    model.add_column("crossed", Domain::continuous(0.0, -1.0)).unwrap();
    model.add_column("fixed", Domain::integer(1.0, 1.0)).unwrap();
    model.add_row(("link", [b]), (count - 1e-7 * open + 0.1 * e1).at_most(0.0)).unwrap();
    model.add_row("range", (count + debt).between(2.0, 7.0)).unwrap();
    model.add_row("no range", (1.0 * e1).between(-0.1, 0.2)).unwrap();
    model.add_row("unbound", (1.0 * count).between(-INFINITY, INFINITY)).unwrap();
    model.add_row("obj", (0.0 * count).equals(0.0)).unwrap();
    model.maximize(3.0 * open - count + 10.0).unwrap();
    model
}

#[test]
fn mps_leaves_nothing_to_the_reader() {
    insta::assert_snapshot!(written(&awkward(), Format::Mps), @"
    * The model maximises. This file minimises its negated objective.
    NAME awkward_model FREE
    ROWS
     N obj_2
     L link(Zurich_HB)
     G range
     G no_range
     L no_range_upper
     E obj
    COLUMNS
     MARKER 'MARKER' 'INTORG'
     open(A,Zurich_HB) obj_2 -3 link(Zurich_HB) -1e-7
     count obj_2 1 link(Zurich_HB) 1
     count range 1
     MARKER 'MARKER' 'INTEND'
     debt range 1
     _e1 link(Zurich_HB) 0.1 no_range 1
     _e1 no_range_upper 1
     unused obj_2 0
     crossed obj_2 0
     MARKER 'MARKER' 'INTORG'
     fixed obj_2 0
     MARKER 'MARKER' 'INTEND'
     constant obj_2 -10
    RHS
     RHS range 2
     RHS no_range -0.1
     RHS no_range_upper 0.2
    RANGES
     RNG range 5
    BOUNDS
     BV BND open(A,Zurich_HB)
     LO BND count 0
     PL BND count
     MI BND debt
     UP BND debt -0.5
     FR BND _e1
     LO BND crossed 0
     UP BND crossed -1
     FX BND fixed 1
     FX BND constant 1
    ENDATA
    ");
}

#[test]
fn lp_leaves_nothing_to_the_reader() {
    insta::assert_snapshot!(written(&awkward(), Format::Lp), @r"
    \Problem name: awkward_model
    Maximize
     obj_2: 3 open(A,Zurich_HB) - count + 0 debt + 0 _e1 + 0 unused + 0 crossed + 0 fixed
       + 10 constant
    Subject To
     link(Zurich_HB): count - 1e-7 open(A,Zurich_HB) + 0.1 _e1 <= 0
     range: count + debt >= 2
     range_upper: count + debt <= 7
     no_range: _e1 >= -0.1
     no_range_upper: _e1 <= 0.2
     obj: 0 open(A,Zurich_HB) = 0
    Bounds
     count >= 0
     -inf <= debt <= -0.5
     _e1 free
     0 <= crossed <= -1
     fixed = 1
     constant = 1
    Binaries
     open(A,Zurich_HB)
    Generals
     count
     fixed
    End
    ");
}

#[test]
fn lp_of_an_empty_model_has_the_column_and_row_that_readers_need() {
    insta::assert_snapshot!(written(&Model::new(""), Format::Lp), @r"
    \Problem name: _
    Minimize
     obj: 0 constant
    Subject To
     placeholder: 0 constant >= 0
    Bounds
     constant = 1
    End
    ");
}

#[test]
fn names_are_cleaned_but_those_already_portable_are_kept() {
    let mut model = Model::new("names");
    let long = "Llanfairpwllgwyngyll".repeat(10);
    let labels =
        ["New York", "New_York", "New-York", "東京", "a,b)", "", &long, &(long.clone() + "!")];
    for label in labels {
        let label = model.label(label);
        model.add_column(("m", [label]), Domain::FREE).unwrap();
    }
    for name in ["m(New_York)", "x[1,2]", "7", ".5", "E2", "egress", "Inflow", "End", "RHS", "a\nb"]
    {
        model.add_column(name, Domain::FREE).unwrap();
    }
    let portable = Portable::new(&model);
    let names: Vec<_> = model.columns().map(|col| portable.column_name(col)).collect();
    insta::assert_snapshot!(names.join("\n"), @"
    m(New_York_2)
    m(New_York)
    m(New_York_3)
    m(Dong_Jing)
    m(a_b)
    m(_)
    m(Llanfairpwllgwyngyll)
    m(Llanfairpwllgwyngy_2)
    m(New_York)_2
    x(1,2)
    _7
    _.5
    _E2
    egress
    _Inflow
    _End
    _RHS
    a_b
    ");
}

#[test]
fn many_equal_long_names_become_distinct_and_lines_stay_short() {
    let mut model = Model::new("long");
    let name = "x".repeat(200);
    let columns: Vec<_> =
        (0..20_000).map(|_| model.add_column(&*name, Domain::FREE).unwrap()).collect();
    let third = 1.0 / 3e200;
    model.add_row(&*name, (third * sum(&columns)).at_most(-third)).unwrap();
    let portable = Portable::new(&model);
    let names: HashSet<_> = model.columns().map(|col| portable.column_name(col)).collect();
    assert_eq!(names.len(), columns.len());
    assert!(names.iter().all(|name| name.len() <= 100));
    assert!(written(&model, Format::Lp).lines().all(|line| line.len() < 255));
}
