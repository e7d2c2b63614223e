//! A log that was saved from a spreadsheet.

use rust_xlsxwriter::{Format, Workbook};

use super::writing::{FORMATS, ods};
use crate::inputs::{assert_refused, assert_says, generate};
use crate::support::Scratch;

const INPUT: &str = "abilene --origin Chicago --log book";
const LOG: &str = "time,site,url,bytes,status\n\
    1767225600,Denver,/a,1000000000,200\n\
    1767225604,Denver,7,2000000000,200\n\
    1767225608,Seattle,/a,1000000000,200\n";

#[test]
fn numbers_formulas_and_merged_cells_count_as_they_show() {
    let scratch = Scratch::new();
    scratch.write("book", LOG);
    let (expected, _) = generate(&scratch, INPUT);
    assert_eq!(expected.total_demand(), 4.0);
    let sheet = LOG.replace("Denver,7,2", "^,7,=2");
    for workbook in FORMATS {
        scratch.write("book", workbook(&[("Notes", "Ask Denver"), ("January", &sheet)]));
        assert_eq!(generate(&scratch, INPUT).0, expected);
    }
}

#[test]
fn a_cell_with_a_date_or_a_time_keeps_its_time_of_day() {
    // A spreadsheet's serial numbers for the last 6 s of 2025 and the first 2 s of 2026.
    let days = [-6.0, -2.25, 0.0, 2.0].map(|seconds| 46_023.0 + seconds / 86_400.0);
    let xlsx = |is_split: bool| {
        let (mut workbook, as_time) = (Workbook::new(), Format::new().set_num_format("d/m h:mm"));
        let sheet = workbook.add_worksheet();
        let date = if is_split { "date" } else { "unused" };
        sheet.write_row(0, 0, [date, "time", "site", "url", "bytes"]).unwrap();
        for (row, day) in (1..).zip(days) {
            let time = if is_split { f64::fract(day) } else { day };
            sheet.write_row_with_format(row, 0, [day.floor(), time], &as_time).unwrap();
            sheet.write_row(row, 2, ["Denver", "/a", "1000000000"]).unwrap();
        }
        workbook.save_to_buffer().unwrap()
    };
    let cell = |kind, value| format!("<table:table-cell office:{kind}-value='{value}'/>");
    let row = |time: String| format!("{time},Denver,/a,2000000000\n");
    let joined = ["2025-12-31T23:59:54", "2026-01-01T00:00:02"].map(|it| row(cell("date", it)));
    let split = [("2025-12-31", "PT23H59M54S"), ("2026-01-01T00:00:00", "PT00H00M02S")]
        .map(|(date, time)| row(format!("{},{}", cell("date", date), cell("time", time))));
    let ods = |times, rows: [String; 2]| {
        ods(&[("log", &format!("{times},site,url,bytes\n{}", rows.concat()))])
    };

    let scratch = Scratch::new();
    for file in [xlsx(false), xlsx(true), ods("time", joined), ods("date,time", split)] {
        scratch.write("book", file);
        let (instance, notes) = generate(&scratch, INPUT);
        assert_eq!(instance.total_demand(), 4.0);
        assert_says(&notes, &["from 2025-12-31 23:59:54 to 2026-01-01 00:00:02"]);
    }
}

#[test]
fn a_failed_formula_is_never_an_object_a_site_or_a_comment() {
    let scratch = Scratch::new();
    scratch.write("sites.csv", "site,router\n*,Houston\n");
    for (row, complaint) in [
        ("1767225601,Denver,!#N/A,5,200", "the cell \"#N/A\" is a spreadsheet error"),
        ("1767225601,!#REF!,/a,5,200", "the cell \"#REF!\" is a spreadsheet error"),
        ("!#VALUE!,Denver,/a,5,200", "the cell \"#VALUE!\" is a spreadsheet error"),
        ("1767225601,Denver,=,5,200", "is a formula with no saved value"),
        ("1767225601,Denver,/a,=,200", "is a formula with no saved value"),
    ] {
        let sheet = format!("{LOG}{row}\n");
        let csv = row.contains('!').then(|| sheet.replace("!#", "#").into_bytes());
        for file in FORMATS.map(|workbook| workbook(&[("log", &sheet)])).into_iter().chain(csv) {
            scratch.write("book", file);
            let (instance, notes) = generate(&scratch, &format!("{INPUT} --sites sites.csv"));
            assert_eq!((instance.objects.len(), instance.total_demand()), (2, 4.0));
            assert_says(&notes, &["skipped line 5", complaint]);
        }
    }
    scratch.write("book", LOG.replace("/a", "#N/A"));
    assert_refused(&scratch, INPUT, &["2 of 3 lines cannot be read"]);
}

#[test]
fn a_failed_formula_is_no_client_for_the_default_prefix() {
    let scratch = Scratch::new();
    scratch.write("prefixes.csv", "prefix,router\n*,Houston\n");
    let log =
        LOG.replace("site", "client").replace("Denver", "192.0.2.1").replace("Seattle", "#N/A");
    scratch.write("book", log);
    let (_, notes) = generate(&scratch, &format!("{INPUT} --prefixes prefixes.csv"));
    assert_says(&notes, &["skipped line 4", "is a spreadsheet error"]);
}
