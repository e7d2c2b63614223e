//! Tables in `.xlsx` and `.ods` workbooks.

use std::io::{Cursor, Write};
use std::path::Path;

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::tables::{ALL, CATALOG, DEMAND, LINKS, ROUTERS, operator};
use super::{assert_refused, assert_says, generate};
use crate::support::Scratch;

/// Each sheet's name, and its cells as CSV.
type Sheets<'a> = &'a [(&'a str, &'a str)];

const FORMATS: [fn(Sheets<'_>) -> Vec<u8>; 2] = [xlsx, ods];

fn zipped(parts: Vec<(String, String)>) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A table as XML, given the tag of a row and the XML of a cell.
fn rows(table: &str, row: &str, cell: fn(&str) -> String) -> String {
    let mut reader = csv::ReaderBuilder::new();
    let records =
        reader.has_headers(false).flexible(true).from_reader(table.as_bytes()).into_records();
    records
        .map(|it| format!("<{row}>{}</{row}>", it.unwrap().iter().map(cell).collect::<String>()))
        .collect()
}

fn xlsx(sheets: Sheets<'_>) -> Vec<u8> {
    const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let cell = |text: &str| match text.strip_prefix('=') {
        Some(formula) => format!("<c><f>{formula}</f></c>"),
        None if text.starts_with('<') => text.to_owned(),
        None if text.parse::<f64>().is_ok() => format!("<c><v>{text}</v></c>"),
        None => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    let link = |id, kind, target: &str| {
        format!(r#"<Relationship Id="r{id}" Type="{RELATIONS}/{kind}" Target="{target}"/>"#)
    };
    let (mut list, mut links, mut parts) = (String::new(), String::new(), Vec::new());
    for (id, (name, table)) in (1..).zip(sheets) {
        list += &format!(r#"<sheet name="{name}" sheetId="{id}" r:id="r{id}"/>"#);
        links += &link(id, "worksheet", &format!("worksheets/{id}.xml"));
        let sheet =
            format!("<worksheet><sheetData>{}</sheetData></worksheet>", rows(table, "row", cell));
        parts.push((format!("xl/worksheets/{id}.xml"), sheet));
    }
    let root = link(0, "officeDocument", "xl/workbook.xml");
    let fixed = [
        ("[Content_Types].xml", "<Types/>".to_owned()),
        ("_rels/.rels", format!("<Relationships>{root}</Relationships>")),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>")),
        (
            "xl/workbook.xml",
            format!(r#"<workbook xmlns:r="{RELATIONS}"><sheets>{list}</sheets></workbook>"#),
        ),
    ];
    parts.extend(fixed.map(|(name, content)| (name.to_owned(), content)));
    zipped(parts)
}

fn ods(sheets: Sheets<'_>) -> Vec<u8> {
    let cell = |text: &str| match text.parse::<f64>() {
        Ok(_) => format!(r#"<table:table-cell office:value-type="float" office:value="{text}"/>"#),
        Err(_) if text.is_empty() => "<table:table-cell/>".to_owned(),
        Err(_) => format!(
            r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#
        ),
    };
    let tables = sheets.iter().map(|(name, table)| {
        format!(
            r#"<table:table table:name="{name}">{}</table:table>"#,
            rows(table, "table:table-row", cell)
        )
    });
    let parts = [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet".to_owned()),
        ("META-INF/manifest.xml", "<manifest:manifest/>".to_owned()),
        (
            "content.xml",
            format!("<office:spreadsheet>{}</office:spreadsheet>", tables.collect::<String>()),
        ),
    ];
    zipped(parts.map(|(name, content)| (name.to_owned(), content)).into())
}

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
        assert_refused(&scratch, "book", &["book, sheet demand, row 7: unknown router \"Bon\""]);
        scratch.write("book", workbook(&[("a", DEMAND), ("b", DEMAND)]));
        assert_refused(
            &scratch,
            "book",
            &["no sheet is named \"links\"; there are \"a\" and \"b\""],
        );
        scratch.write("book", &whole[..whole.len() / 2]);
        assert_refused(&scratch, "book", &["damaged or cut short"]);
    }
    scratch.write("book", xlsx(&[("links", "from,to,price\na,b,=2*3")]));
    assert_refused(&scratch, "book", &["row 2: the price \"=formula with no saved value\""]);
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
fn the_operators_workbook_holds_the_same_as_its_tables() {
    let example = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/operator");
    let (scratch, folder) = (Scratch::new(), example.display());
    let tables = ["demand", "catalog", "routers"].map(|it| format!("--{it} {folder}/{it}.csv"));
    let (expected, _) = generate(&scratch, &format!("{folder}/links.csv {}", tables.join(" ")));
    assert_eq!(generate(&scratch, &format!("{folder}/network.xlsx")).0, expected);
}
