//! Time and memory of reading demand, as a table and as an instance, and of drawing it.

use std::fmt::Write;
use std::fs::{self, File};
use std::io::BufWriter;
use std::path::Path;

use divan::{AllocProfiler, Bencher};
use icnplan::input::{self, Scenario};

#[global_allocator]
static ALLOCATOR: AllocProfiler = AllocProfiler::system();

const DEMANDS: [usize; 2] = [200_000, 2_000_000];
const ROUTERS: usize = 200;

fn main() {
    divan::main();
}

#[divan::bench(args = DEMANDS, sample_count = 5)]
fn table(bencher: Bencher, demands: usize) {
    let folder = tempfile::tempdir().unwrap();
    let scenario = write_ring(folder.path(), demands);
    bencher.bench_local(|| input::load(folder.path().join("links.csv"), &scenario).unwrap());
}

#[divan::bench(args = DEMANDS, sample_count = 5)]
fn instance(bencher: Bencher, demands: usize) {
    let folder = tempfile::tempdir().unwrap();
    let scenario = write_ring(folder.path(), demands);
    let loaded = input::load(folder.path().join("links.csv"), &scenario).unwrap();
    let path = folder.path().join("instance.json");
    input::write_instance(&loaded.instance, BufWriter::new(File::create(&path).unwrap())).unwrap();
    bencher.bench_local(|| input::read_instance(&path).unwrap());
}

#[divan::bench(args = DEMANDS, sample_count = 5)]
fn drawn(demands: usize) -> input::Loaded {
    let mut scenario = Scenario::default();
    (scenario.consumers, scenario.objects) = (Some(ROUTERS), Some(demands / ROUTERS));
    input::load("geant", &scenario).unwrap()
}

/// Writes `links.csv`, a ring, and a table in which every router asks for every object.
fn write_ring(folder: &Path, demands: usize) -> Scenario {
    let (mut links, mut demand) = (String::from("from,to\n"), String::from("router,object,rate\n"));
    for router in 0..ROUTERS {
        writeln!(links, "router{router},router{}", (router + 1) % ROUTERS).unwrap();
        for object in 1..=demands / ROUTERS {
            writeln!(demand, "router{router},object{object},{:.7}", 0.1 / object as f64).unwrap();
        }
    }
    fs::write(folder.join("links.csv"), links).unwrap();
    fs::write(folder.join("demand.csv"), demand).unwrap();
    let mut scenario = Scenario::default();
    scenario.demand = Some(folder.join("demand.csv"));
    scenario
}
