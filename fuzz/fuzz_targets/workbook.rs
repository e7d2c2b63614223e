//! Workbooks. A changed byte of a zip file seldom passes its checksum, so what is no zip file
//! becomes the sheet of a workbook that is otherwise sound.
#![no_main]

use std::io::{Cursor, Write};

use icnplan_fuzz::{check_network, saved};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

const XLSX: [(&str, &str); 4] = [
    ("[Content_Types].xml", "<Types/>"),
    ("_rels/.rels", r#"<Relationships><Relationship Id="a" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument" Target="xl/workbook.xml"/></Relationships>"#),
    ("xl/workbook.xml", r#"<workbook xmlns:r="r"><sheets><sheet name="links" sheetId="1" r:id="a"/></sheets><calcPr fullCalcOnLoad="1"/></workbook>"#),
    ("xl/_rels/workbook.xml.rels", r#"<Relationships><Relationship Id="a" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet" Target="worksheets/sheet1.xml"/></Relationships>"#),
];
const ODS: [(&str, &str); 2] = [
    ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
    ("META-INF/manifest.xml", "<manifest:manifest/>"),
];

fn zipped(parts: &[(&str, &str)], name: &str, sheet: &[u8]) -> Vec<u8> {
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts.iter().map(|it| (it.0, it.1.as_bytes())).chain([(name, sheet)]) {
        zip.start_file(name, stored).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    check_network(&match bytes {
        [b'P', b'K', ..] => saved(bytes),
        [b'<', b'o', ..] => saved(&zipped(&ODS, "content.xml", bytes)),
        _ => saved(&zipped(&XLSX, "xl/worksheets/sheet1.xml", bytes)),
    });
});
