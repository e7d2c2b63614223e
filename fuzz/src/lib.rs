//! What the fuzz targets share. Each one checks that a reader never panics, and that what it
//! accepts can be written and read again.

use std::io::Write;

use icnplan::input::{self, Loaded};
use icnplan::milp::file::{self, Format};
use tempfile::NamedTempFile;

/// A file of these bytes, which is removed when it is dropped.
pub fn saved(bytes: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    file
}

/// An instance must read back exactly, and an error must be safe to print.
pub fn check_instance(outcome: Result<Loaded, input::Error>) {
    match outcome {
        Ok(Loaded { instance, positions, .. }) => {
            assert_eq!(positions.len(), instance.routers.len());
            let mut text = Vec::new();
            input::write_instance(&instance, &mut text).unwrap();
            assert_eq!(input::read_instance(saved(&text)).unwrap(), instance);
        }
        Err(error) => check_error(&error),
    }
}

/// An error must say something, and nothing that steers a terminal.
pub fn check_error(error: &input::Error) {
    assert!(!error.mistakes.is_empty());
    assert!(!error.to_string().contains(|it: char| it.is_control() && it != '\n'));
}

/// A model must survive being written in either format.
pub fn check_model(text: &str, format: Format) {
    let Ok(read) = file::read(text, format) else { return };
    for format in [Format::Mps, Format::Lp] {
        let mut written = Vec::new();
        file::write(&read.model, format, &mut written).unwrap();
        let again = file::read(str::from_utf8(&written).unwrap(), format).unwrap();
        assert_eq!(again.model.integer_count(), read.model.integer_count());
    }
}
