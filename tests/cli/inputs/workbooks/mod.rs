//! Tables in `.xlsx` and `.ods` workbooks.

mod cells;
mod logs;
mod writing;

use std::path::Path;

use self::writing::{FORMATS, ods_cell, ods_of, ods_rows, xlsx, xlsx_of, zipped};
use super::tables::{ALL, CATALOG, DEMAND, LINKS, ROUTERS, operator};
use super::{assert_refused, assert_says, generate};
use crate::support::Scratch;

#[test]
fn a_workbook_is_a_whole_input_or_any_one_table() {
    let scratch = operator();
    let (expected, _) = generate(&scratch, ALL);
    let tables =
        [("Routers", ROUTERS), ("links", LINKS), ("demand", DEMAND), ("Catalogue", CATALOG)];
    for workbook in FORMATS {
        scratch.write("all", workbook(&[&[("Notes", "Ask Lyon")], &tables[..]].concat()));
        let (instance, notes) = generate(&scratch, "all");
        assert_eq!(instance, expected);
        assert_says(&notes, &["all: ignored \"Notes\""]);
        assert_eq!(
            generate(&scratch, "links.csv --demand all --catalog all --routers all").0,
            expected
        );
        assert_eq!(scratch.run("inspect all --json", 0).json()["nodes"], 3);
        assert_refused(&scratch, "all --consumers 3", &["cannot be used with a demand table"]);

        scratch.write("own.csv", "router,object,rate\nBonn,news,9\n");
        assert_eq!(generate(&scratch, "all --demand own.csv").0.total_demand(), 9.0);
        for (name, table) in tables {
            scratch.write(name, workbook(&[("Cover", "Our network"), ("Sheet2", table)]));
        }
        let apart = "links --demand demand --catalog Catalogue --routers Routers";
        assert_eq!(generate(&scratch, apart).0, expected);
    }
}

#[test]
fn a_mistake_is_named_with_its_sheet_and_row() {
    let scratch = Scratch::new();
    for workbook in FORMATS {
        let demand = format!(",\nRates\n{DEMAND}Bon,news,1");
        let whole = workbook(&[("links", LINKS), ("demand", &demand)]);
        scratch.write("book", &whole);
        assert_refused(
            &scratch,
            "book",
            &["book, sheet demand, row 7: unknown router \"Bon\"", "(cell A7)"],
        );
        scratch.write("book", workbook(&[("a", DEMAND), ("b", DEMAND)]));
        assert_refused(
            &scratch,
            "book",
            &["no sheet is named \"links\"; there are \"a\" and \"b\""],
        );
        scratch.write("book", &whole[..whole.len() / 2]);
        assert_refused(&scratch, "book", &["damaged or cut short"]);
    }
    scratch.write("book", zipped(vec![("links.csv".to_owned(), LINKS.to_owned())]));
    assert_refused(&scratch, "book", &["no .xlsx or .ods workbook"]);
}

#[test]
fn a_small_workbook_cannot_fill_the_memory() {
    let scratch = Scratch::new();
    let far = r#""<c r=""XFD1048576""><v>1</v></c>""#;
    scratch.write("book", xlsx(&[("links", &format!("{LINKS}{far}"))]));
    assert_refused(&scratch, "book", &["row 1048576: \"1\" is in no column"]);
    scratch.write("book", zipped(vec![("content.xml".to_owned(), " ".repeat(65 << 20))]));
    assert_refused(&scratch, "book", &["unpacks to more than 64 MiB"]);
}

#[test]
fn an_ods_row_within_another_is_refused() {
    let (scratch, cell) = (Scratch::new(), ods_cell("a", ""));
    let row = format!("<table:table-row>{cell}{}</table:table-row>", ods_rows("b"));
    scratch.write("book", ods_of(vec![("links", ods_rows("from,to") + &row)]));
    assert_refused(&scratch, "book", &["row 2 has no end"]);
}

#[test]
fn repeats_in_an_ods_file_cost_nothing_unless_they_hold_something() {
    let scratch = Scratch::new();
    let write = |rows: u64, cells: &str| {
        let row = format!(
            r#"<table:table-row table:number-rows-repeated="{rows}">{cells}</table:table-row>"#
        );
        scratch.write("book", ods_of(vec![("links", ods_rows("from,to\na,b") + &row)]));
    };
    let repeated =
        |text, count: u64| ods_cell(text, &format!(r#"table:number-columns-repeated="{count}""#));
    write(1_048_574, &repeated("", 16_384));
    assert_eq!(generate(&scratch, "book").0.routers.len(), 2);
    write(2, &repeated("c", 2));
    assert_says(&generate(&scratch, "book").1, &["dropped 2 loops"]);

    let spaces = ods_cell(r#"a<text:s text:c="4000000000"/>"#, "");
    for (rows, cells, complaint) in [
        (1_000_000, repeated("x", 16_000), "with cell A3 of sheet links, it unpacks to more than"),
        (1 << 40, repeated("x", 1 << 40), "with cell A3 of sheet links"),
        (1, spaces, "with cell A3 of sheet links"),
        (1, repeated("x", 1_000_000), "cell XFE3 of sheet links is out of place"),
        (1, repeated("", 1 << 40) + &repeated("x", 1), "out of place"),
        (1, repeated("", 16_383) + &repeated("x", 1), "\"x\" is in no column (cell XFD3)"),
    ] {
        write(rows, &cells);
        assert_refused(&scratch, "book", &[complaint]);
    }
}

#[test]
fn a_merge_to_the_end_of_the_sheet_counts_only_for_the_rows_in_use() {
    let scratch = Scratch::new();
    let row = |cells: &[&str]| {
        let cells = cells.iter().map(|text| format!(r#"<c t="str"><v>{text}</v></c>"#));
        format!("<row>{}</row>", String::from_iter(cells))
    };
    let rows = row(&["from", "to", "price"]) + &row(&["a", "b", "4"]) + &row(&["b", "c"]);
    let hidden =
        r#"<cols><col min="2" max="2" hidden="1"/><col min="9" max="16384" hidden="1"/></cols>"#;
    let merge = r#"<mergeCells><mergeCell ref="C2:XFD1048576"/></mergeCells>"#;
    let sheet = format!("{hidden}<sheetData>{rows}</sheetData>{merge}");
    scratch.write("book", xlsx_of(vec![("links", sheet)], ""));
    let (instance, notes) = generate(&scratch, "book");
    assert_eq!(super::terms(&instance, "b", "c").1, 4.0);
    assert_says(&notes, &["read 1 hidden column like the rest: B"]);
    assert!(!notes.contains("no price"), "{notes}");
}

#[test]
fn the_operators_workbook_holds_the_same_as_its_tables() {
    let example = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/operator");
    let (scratch, folder) = (Scratch::new(), example.display());
    let tables = ["demand", "catalog", "routers"].map(|it| format!("--{it} {folder}/{it}.csv"));
    let (expected, _) = generate(&scratch, &format!("{folder}/links.csv {}", tables.join(" ")));
    assert_eq!(generate(&scratch, &format!("{folder}/network.xlsx")).0, expected);
}
