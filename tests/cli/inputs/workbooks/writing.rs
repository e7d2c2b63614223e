//! Writes workbooks from CSV, in which these marks say what CSV cannot.
//!
//! | Mark | Means |
//! |---|---|
//! | `'1.5` | text, though it looks like a number |
//! | `!#N/A` | an error value |
//! | `=`, `=0`, `=7` | a formula, as a library saves it with no value, with 0, and with a value |
//! | `^`, `<` | merged with the cell above, or on the left |
//! | `<…>` | this XML |
//! | `~` before a row or a sheet's name | hidden |

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// Each sheet's name, and its cells.
pub(super) type Sheets<'a> = &'a [(&'a str, &'a str)];

pub(super) const FORMATS: [fn(Sheets<'_>) -> Vec<u8>; 2] = [xlsx, ods];

pub(super) fn zipped(parts: Vec<(String, String)>) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

struct Table {
    rows: Vec<Vec<String>>,
    hidden: Vec<bool>,
}

impl Table {
    fn of(text: &str) -> Self {
        let cells = |line: &str| {
            let mut reader = csv::ReaderBuilder::new();
            let row = reader.has_headers(false).from_reader(line.as_bytes()).into_records().next();
            row.map_or_else(Vec::new, |row| row.unwrap().iter().map(str::to_owned).collect())
        };
        Self {
            rows: text.lines().map(|line| cells(line.trim_start_matches('~'))).collect(),
            hidden: text.lines().map(|line| line.starts_with('~')).collect(),
        }
    }

    /// The rows and columns that a cell spans.
    fn span(&self, row: usize, column: usize) -> (usize, usize) {
        let is_below = |cells: &&Vec<String>| cells.get(column).is_some_and(|it| it == "^");
        let below = self.rows[row + 1..].iter().take_while(is_below).count();
        let beside = self.rows[row][column + 1..].iter().take_while(|it| *it == "<").count();
        if is_covered(&self.rows[row][column]) { (1, 1) } else { (1 + below, 1 + beside) }
    }

    fn xml(
        &self,
        [tag, hiding]: [&str; 2],
        mut cell: impl FnMut(usize, usize, &str) -> String,
    ) -> String {
        let mut xml = String::new();
        for (row, cells) in self.rows.iter().enumerate() {
            xml += &format!("<{tag} {}>", if self.hidden[row] { hiding } else { "" });
            xml.extend(cells.iter().enumerate().map(|(column, text)| cell(row, column, text)));
            xml += &format!("</{tag}>");
        }
        xml
    }
}

fn is_covered(text: &str) -> bool {
    matches!(text, "^" | "<")
}

pub(super) fn xlsx(sheets: Sheets<'_>) -> Vec<u8> {
    let worksheet = |&(name, table)| {
        let (table, mut merges) = (Table::of(table), String::new());
        let place =
            |row: usize, column: usize| format!("{}{}", (b'A' + column as u8) as char, row + 1);
        let rows = table.xml(["row", r#"hidden="1""#], |row, column, text| {
            let (rows, columns) = table.span(row, column);
            if rows * columns > 1 {
                let (first, last) =
                    (place(row, column), place(row + rows - 1, column + columns - 1));
                merges += &format!(r#"<mergeCell ref="{first}:{last}"/>"#);
            }
            xlsx_cell(text)
        });
        (name, format!("<sheetData>{rows}</sheetData><mergeCells>{merges}</mergeCells>"))
    };
    xlsx_of(sheets.iter().map(worksheet).collect(), r#"<calcPr fullCalcOnLoad="1"/>"#)
}

fn xlsx_cell(text: &str) -> String {
    match text.split_at_checked(1).unwrap_or_default() {
        _ if is_covered(text) => "<c/>".to_owned(),
        ("<", _) => text.to_owned(),
        ("=", value) => format!("<c><f>Z9</f><v>{value}</v></c>"),
        ("!", error) => format!(r#"<c t="e"><f>Z9</f><v>{error}</v></c>"#),
        _ if text.parse::<f64>().is_ok() => format!("<c><v>{text}</v></c>"),
        _ => format!(r#"<c t="inlineStr"><is><t>{}</t></is></c>"#, text.trim_start_matches('\'')),
    }
}

/// From the XML within each sheet, and that of the workbook's settings.
pub(super) fn xlsx_of(sheets: Vec<(&str, String)>, settings: &str) -> Vec<u8> {
    const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id, kind, target: &str| {
        format!(r#"<Relationship Id="r{id}" Type="{RELATIONS}/{kind}" Target="{target}"/>"#)
    };
    let (mut list, mut links, mut parts) = (String::new(), String::new(), Vec::new());
    for (id, (name, xml)) in (1..).zip(sheets) {
        let state = ["visible", "hidden", "veryHidden"][name.matches('~').count()];
        let name = name.trim_start_matches('~');
        list += &format!(r#"<sheet name="{name}" sheetId="{id}" state="{state}" r:id="r{id}"/>"#);
        links += &link(id, "worksheet", &format!("worksheets/{id}.xml"));
        parts.push((format!("xl/worksheets/{id}.xml"), format!("<worksheet>{xml}</worksheet>")));
    }
    let root = link(0, "officeDocument", "xl/workbook.xml");
    let fixed = [
        ("[Content_Types].xml", "<Types/>".to_owned()),
        ("_rels/.rels", format!("<Relationships>{root}</Relationships>")),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>")),
        (
            "xl/workbook.xml",
            format!(
                r#"<workbook xmlns:r="{RELATIONS}"><sheets>{list}</sheets>{settings}</workbook>"#
            ),
        ),
    ];
    parts.extend(fixed.map(|(name, content)| (name.to_owned(), content)));
    zipped(parts)
}

pub(super) fn ods(sheets: Sheets<'_>) -> Vec<u8> {
    ods_of(sheets.iter().map(|&(name, table)| (name, ods_rows(table))).collect())
}

pub(super) fn ods_rows(table: &str) -> String {
    let table = Table::of(table);
    table.xml(["table:table-row", r#"table:visibility="filter""#], |row, column, text| {
        let (rows, columns) = table.span(row, column);
        let span = format!(
            r#"table:number-rows-spanned="{rows}" table:number-columns-spanned="{columns}""#
        );
        ods_cell(text, &span)
    })
}

pub(super) fn ods_cell(text: &str, attributes: &str) -> String {
    let number = |value| format!(r#"office:value-type="float" office:value="{value}""#);
    let (string, formula) = (r#"office:value-type="string""#, r#"table:formula="of:=[.Z9]""#);
    let (value, displayed) = match text.split_at_checked(1).unwrap_or_default() {
        // LibreOffice keeps what a merge covers.
        _ if is_covered(text) => return format!("<table:covered-table-cell {}/>", number("99")),
        ("<", _) => return text.to_owned(),
        ("", _) if text.is_empty() => (String::new(), None),
        ("=", "") => (formula.to_owned(), None),
        ("=", value) => (format!("{formula} {}", number(value)), None),
        ("!", error) => {
            let kind = r#"office:string-value="" calcext:value-type="error""#;
            (format!("{formula} {string} {kind}"), Some(error))
        }
        _ if text.parse::<f64>().is_ok() => (number(text), Some("as formatted")),
        _ => (string.to_owned(), Some(text.trim_start_matches('\''))),
    };
    let paragraph = displayed.map(|text| format!("<text:p>{text}</text:p>")).unwrap_or_default();
    format!("<table:table-cell {value} {attributes}>{paragraph}</table:table-cell>")
}

/// From the XML within each sheet.
pub(super) fn ods_of(sheets: Vec<(&str, String)>) -> Vec<u8> {
    let table = |(name, xml): (&str, String)| {
        let (style, name) =
            (if name.starts_with('~') { "ta2" } else { "ta1" }, name.trim_start_matches('~'));
        format!(
            r#"<table:table table:name="{name}" table:style-name="{style}">{xml}</table:table>"#
        )
    };
    let style = |name, display| {
        format!(
            r#"<style:style style:name="{name}"><style:table-properties table:display="{display}"/></style:style>"#
        )
    };
    let (styles, tables) = (
        style("ta1", true) + &style("ta2", false),
        String::from_iter(sheets.into_iter().map(table)),
    );
    let parts = [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet".to_owned()),
        ("META-INF/manifest.xml", "<manifest:manifest/>".to_owned()),
        (
            "content.xml",
            format!(
                "<office:document-content>{styles}<office:spreadsheet>{tables}</office:spreadsheet></office:document-content>"
            ),
        ),
    ];
    zipped(parts.map(|(name, content)| (name.to_owned(), content)).into())
}
