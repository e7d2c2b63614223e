//! What a spreadsheet's cells can be that those of a CSV file cannot.

use icnplan::input::{self, Scenario};
use proptest::prelude::*;

use super::writing::{FORMATS, ods, ods_cell, ods_of, ods_rows, xlsx_of};
use crate::inputs::{assert_refused, assert_says, generate, router_names, terms};
use crate::support::{Scratch, assert_close, reference_data};

/// The demand and the notes, which must be the same from either format.
#[track_caller]
fn demand(sheets: &[(&str, &str)]) -> (f64, String) {
    let [from_xlsx, from_ods] = FORMATS.map(|workbook| {
        let scratch = Scratch::new();
        scratch.write("book", workbook(sheets));
        let (instance, notes) = generate(&scratch, "abilene --demand book");
        (instance.total_demand(), notes)
    });
    assert_eq!(from_xlsx, from_ods);
    from_xlsx
}

#[track_caller]
fn assert_links_refused(table: &str, complaints: &[&str]) {
    let scratch = Scratch::new();
    for workbook in FORMATS {
        scratch.write("book", workbook(&[("links", table)]));
        assert_refused(&scratch, "book", complaints);
    }
}

#[test]
fn an_error_value_is_no_name_and_no_number() {
    let scratch = Scratch::new();
    for error in ["#N/A", "#REF!", "#DIV/0!", "#NAME?", "#NV", "#¡VALOR!", "#Н/Д", "Err:502", "###"]
    {
        let complaint = format!("is the spreadsheet error {error}");
        // A paste of values leaves the error as text.
        for cell in [format!("!{error}"), error.to_owned()] {
            let table = format!("from,to,price\na,{cell},1\na,b,{cell}");
            assert_links_refused(
                &table,
                &["sheet links, row 2", &complaint, "(cell B2)", "(cell C3)"],
            );
        }
        scratch.write("demand.csv", format!("object;router;rate\n{error};Denver;1"));
        assert_refused(&scratch, "abilene --demand demand.csv", &["line 2", &complaint]);
    }
    assert_links_refused("from,to\na,b\n!#N/A", &["(cell A3)"]);
    scratch.write("links.csv", "from,to\n# a comment\n#1,#NYC\n#NYC,#hash!");
    assert_eq!(router_names(&generate(&scratch, "links.csv").0), ["#1", "#NYC", "#hash!"]);
}

#[test]
fn what_has_failed_in_a_column_or_a_sheet_that_is_not_read_does_no_harm() {
    let table =
        "key,router,object,rate,share\n!#REF!,Denver,a,2,!#DIV/0!,!#N/A\n=0,,,,!#N/A\n,Total,,=0";
    assert_eq!(demand(&[("demand", table), ("lookups", "!#N/A,=0")]).0, 2.0);
}

#[test]
fn a_formula_counts_only_by_a_value_that_was_worked_out() {
    for formula in ["=", "=0"] {
        let table = format!("from,to,price\na,b,{formula}");
        assert_links_refused(&table, &["\"price\" is a formula with no saved value", "(cell C2)"]);
        assert_links_refused(&format!("from,to\n{formula},b"), &["no saved value", "(cell A2)"]);
    }
    assert_eq!(demand(&[("demand", "router,object,rate\nDenver,a,=7\nDenver,b,0")]).0, 7.0);

    let (scratch, zero) = (Scratch::new(), r#"table:formula="of:=1-1""#);
    let row = ["a", "b"].map(|end| ods_cell(end, "")).concat() + &ods_cell("0", zero);
    let rows = format!("{}<table:table-row>{row}</table:table-row>", ods_rows("from,to,price"));
    let text = |it| format!(r#"<c t="str"><v>{it}</v></c>"#);
    let [header, ends] =
        [["from", "to", "price"].map(text).concat(), ["a", "b"].map(text).concat()];
    let cells = format!(
        "<sheetData><row>{header}</row><row>{ends}<c><f>1-1</f><v>0</v></c></row></sheetData>"
    );
    for saved_by_a_spreadsheet in
        [ods_of(vec![("links", rows)]), xlsx_of(vec![("links", cells)], "")]
    {
        scratch.write("book", saved_by_a_spreadsheet);
        assert_eq!(terms(&generate(&scratch, "book").0, "a", "b").1, 0.0);
    }
}

#[test]
fn a_merged_cell_counts_for_each_of_its_rows() {
    let table = "router,object,rate,unit\nDenver,a,500,Mbps\n^,b,300,^\nChicago,^,200,^";
    assert_close(demand(&[("demand", table)]).0, 1.0, 1e-12);

    let scratch = Scratch::new();
    for workbook in FORMATS {
        let links = "from,to,capacity\na,b,10\n^,^,^\nb,c,5";
        scratch.write(
            "book",
            workbook(&[("links", links), ("routers", "router,migration\na,forbidden\nb,^")]),
        );
        let instance = generate(&scratch, "book").0;
        assert_eq!(terms(&instance, "a", "b").0, 10.0, "a tall row is one row");
        assert_eq!(instance.routers[1].migration, icnplan::icn::Migration::Forbidden);
    }
}

#[test]
fn a_span_that_is_too_long_ends_at_the_next_value() {
    // As pandas writes an index of several levels.
    let span = |text, rows, columns| {
        ods_cell(
            text,
            &format!(
                r#"table:number-rows-spanned="{rows}" table:number-columns-spanned="{columns}""#
            ),
        )
    };
    let [denver, chicago, mbps] = [span("Denver", 9, 0), span("Chicago", 9, 2), span("Mbps", 9, 1)];
    let cells = [
        [&*denver, "a", "1", &*mbps],
        ["", "b", "2", ""],
        [&*chicago, "a", "4", "Gbps"],
        ["", "b", "8", "Gbps"],
    ];
    let row = |cells: [&str; 4]| {
        format!("<table:table-row>{}</table:table-row>", cells.map(|it| ods_cell(it, "")).concat())
    };
    let scratch = Scratch::new();
    scratch.write(
        "book",
        ods_of(vec![("demand", ods_rows("router,object,rate,unit") + &cells.map(row).concat())]),
    );
    let instance = generate(&scratch, "abilene --demand book").0;
    assert_eq!(instance.consumers.len(), 2);
    assert_close(instance.total_demand(), 12.003, 1e-12);
}

#[test]
fn merged_titles_and_headings_are_no_data() {
    for table in [
        "Demand by router,<,<\n^\nrouter,object,rate\nDenver,a,0.5\nTotal,<,0.5",
        "router,object,rate\n^,^,Mbps\nDenver,a,500",
        "router,object,Peak,<\n^,^,rate,unit\nDenver,a,500,Mbps",
        "router,object,rate,Site,<\n^,^,^,City,State\nDenver,a,0.5,Denver,CO",
        "router,<,object,rate,<\nDenver,<,a,0.5,<",
    ] {
        assert_eq!(demand(&[("demand", table)]).0, 0.5, "{table}");
    }
    assert_links_refused("from,to\nThe north,<\na,b", &["has no \"to\" (cell B2)"]);
    assert_links_refused("from,to,capacity,price\na,b,10,<", &["merged with the number", "D2"]);
    assert_links_refused("from,to,capacity,<,price\na,b,500,Mbps,1", &["\"Mbps\" is in no column"]);
}

#[test]
fn what_is_hidden_gives_way_or_gets_a_note() {
    let [old, new] = [9, 1].map(|rate| format!("router,object,rate\nDenver,a,{rate}"));
    for (hidden, visible) in [("~demand", "Demand 2026"), ("~~demand", "Sheet2"), ("~old", "new")] {
        let (rate, notes) = demand(&[(hidden, &old), (visible, &new)]);
        assert_eq!((rate, notes.contains("in place of the hidden")), (1.0, hidden != "~old"));
    }
    let (rate, notes) = demand(&[("Cover", "Our network"), ("~demand", &old)]);
    assert_eq!(rate, 9.0);
    assert_says(&notes, &["sheet demand: the sheet is hidden, but is read"]);
    let (rate, notes) = demand(&[("demand", &format!("{new}\n~Denver,b,2\n~\n~Denver,c,4"))]);
    assert_eq!(rate, 7.0);
    assert_says(&notes, &["read 2 hidden rows like the rest: 3 and 5"]);

    let scratch = Scratch::new();
    let (links, catalog) = ("from,to\n~Denver,b", "object,router\na,b");
    for workbook in FORMATS {
        let sheets = [("links", links), ("~demand", &old), ("2026", &new), ("~catalog", catalog)];
        scratch.write("book", workbook(&sheets));
        let (instance, notes) = generate(&scratch, "book");
        assert_eq!((instance.total_demand(), &*instance.producers[0].id), (1.0, "P-b"));
        assert_says(&notes, &["ignored \"demand\" (hidden)", "links: read 1 hidden row"]);
    }
}

#[test]
fn a_number_is_never_ambiguous_and_has_no_say_on_text() {
    let (rate, notes) =
        demand(&[("demand", "router,object,rate\nDenver,a,1.125\nDenver,b,\"0,5 Gbit/s\"")]);
    assert_eq!((rate, notes.contains("ambiguous")), (1.625, false));
    let table = "router,object,rate\nDenver,a,0.25\nDenver,b,\"'0,5\"\nDenver,c,\"'1,500\"";
    assert_eq!(demand(&[("demand", table)]).0, 2.25);
    let notes = demand(&[("demand", "router,object,rate\nDenver,a,0.25\nDenver,b,'9.000")]).1;
    assert_says(&notes, &["\"9.000\" on line 3 is ambiguous; read as 9,"]);
    assert_links_refused("from,to,price\na,b,0.25\nb,c,\"1,500\"", &["is ambiguous", "(cell C3)"]);
}

#[test]
fn only_the_paragraphs_of_an_ods_cell_are_its_text() {
    let comment = "<office:annotation><text:p>Ask Anna</text:p></office:annotation>";
    let name = "<text:p>New<text:s/><text:span>York</text:span></text:p><text:p>A&amp;B</text:p>";
    let scratch = Scratch::new();
    let cell = format!("<table:table-cell>{comment}{name}</table:table-cell>");
    scratch.write("book", ods(&[("links", &format!("from,to\n{cell},7"))]));
    assert_eq!(router_names(&generate(&scratch, "book").0), ["New York A&B", "7"]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn merging_equal_cells_changes_nothing(
        rows in prop::collection::vec((0..3_usize, 0..3_usize, 0..2_usize, any::<[bool; 3]>()), 1..9),
    ) {
        let header = "router,rate,object,unit\n";
        let (mut plain, mut merged, mut above) = (header.to_owned(), header.to_owned(), [""; 3]);
        for (object, (router, rate, unit, merges)) in rows.into_iter().enumerate() {
            let cells = [["Denver", "Chicago", "Seattle"][router], ["1.125", "2", "300"][rate], ["Mbps", "Gbps"][unit]];
            let marked = [0, 1, 2].map(|it| if merges[it] && cells[it] == above[it] { "^" } else { cells[it] });
            for (table, [router, rate, unit]) in [(&mut plain, cells), (&mut merged, marked)] {
                *table += &format!("{router},{rate},o{object},{unit}\n");
            }
            above = cells;
        }
        let scratch = Scratch::new();
        let read = |table: Vec<u8>| {
            scratch.write("table", table);
            let mut scenario = Scenario::default();
            scenario.demand = Some(scratch.path("table"));
            input::load("abilene", &scenario).unwrap().instance
        };
        let expected = read(plain.into());
        for workbook in FORMATS {
            prop_assert_eq!(&read(workbook(&[("demand", &merged)])), &expected);
        }
    }
}

#[test]
fn the_known_faults_have_their_right_answers() {
    let Some(folder) = reference_data("faults/workbooks") else { return };
    let (scratch, folder) = (Scratch::new(), folder.display());
    for (file, complaint) in [
        ("error-cell.xlsx", "#N/A (cell B5)"),
        ("formula-zero.xlsx", "no saved value"),
        ("stray-cell.ods", "is in no column"),
    ] {
        assert_refused(&scratch, &format!("{folder}/{file}"), &[complaint]);
    }
    for (file, rate) in [("merged-unit", 1.0), ("hidden-sheet", 1.0), ("number-cell", 1.625)] {
        let instance = generate(&scratch, &format!("abilene --demand {folder}/{file}.xlsx")).0;
        assert_close(instance.total_demand(), rate, 1e-12);
    }
}
