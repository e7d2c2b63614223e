//! What the fuzz targets share. Each one checks that a reader never panics, and that what it
//! accepts can be written and read again.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use icnplan::input::{self, Loaded};
use icnplan::milp::file::{self, Format};
use tempfile::TempDir;

/// In memory where that can be had, as a disk would take most of the time.
static FOLDER: LazyLock<TempDir> =
    LazyLock::new(|| TempDir::new_in("/dev/shm").or_else(|_| TempDir::new()).unwrap());

/// A file of these bytes, which lasts until the next call.
pub fn saved(bytes: &[u8]) -> PathBuf {
    let path = FOLDER.path().join("input");
    File::create(&path).and_then(|mut file| file.write_all(bytes)).unwrap();
    path
}

/// Reads a network, with its own speeds and costs if it has any.
pub fn check_network(path: &Path) {
    let source = match input::Source::open(path) {
        Ok(source) => source,
        Err(error) => return check_error(&error),
    };
    let mut scenario = input::Scenario::default();
    (scenario.consumers, scenario.producers, scenario.objects) = (Some(2), Some(1), Some(2));
    let mut by_igp = scenario.clone();
    by_igp.routing = Some(icnplan::icn::Routing::Igp);
    check_instance(source.load(&by_igp));
    scenario.link_data = Some(input::LinkData::File);
    let with_own_links = source.load(&scenario);
    scenario.link_data = None;
    // An instance file or a workbook refuses the options of a draw.
    let loaded = with_own_links.or_else(|_| source.load(&scenario));
    check_instance(loaded.or_else(|_| source.load(&Default::default())));
}

/// Reads a log, and writes its requests as another.
pub fn check_log(bytes: &[u8], mut scenario: input::Scenario) {
    static NETWORK: LazyLock<input::Source> =
        LazyLock::new(|| input::Source::open("netrail").unwrap());
    let mut log = input::Log::new(saved(bytes));
    log.router = (bytes.len() % 4 > 0).then(|| "Miami".to_owned());
    (scenario.logs, scenario.origin) = (vec![log], Some("Chicago".to_owned()));
    check_instance(NETWORK.load_requests(&scenario, None).map(|(loaded, requests)| {
        requests.write_log(&loaded.instance, std::io::sink()).unwrap();
        loaded
    }));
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
