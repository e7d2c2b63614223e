//! A drawn log of 10 million requests for a million objects at 40 sites: reading it, planning from
//! it and replaying it. `ICNPLAN_PYTHON` names a Python that has `libcachesim`.

#[path = "../support/released.rs"]
mod released;
#[path = "../support/mod.rs"]
mod support;

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use icnplan::icn::{Contents, Status};
use icnplan::input::{self, Log, Scenario};
use rand::distr::{Distribution, weighted::WeightedIndex};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use self::support::{peak_bytes, verdict};

const REQUESTS: usize = 10_000_000;
const OBJECTS: usize = 1_000_000;
const SITES: usize = 40;
const PROGRAM: &str = env!("CARGO_BIN_EXE_icnplan");

fn main() -> anyhow::Result<()> {
    let (folder, released) = (tempfile::tempdir()?, released::program()?.canonicalize()?);
    std::env::set_current_dir(&folder)?;
    draw()?;
    run("gzip", "-k log.csv")?;
    let seconds = reading()?;
    beside_release(&released)?;
    planning()?;
    learning(seconds)?;
    replaying()
}

/// Returns its seconds.
fn reading() -> anyhow::Result<f64> {
    let started = Instant::now();
    Command::new("sh").args(["-c", "gzip -dc log.csv.gz | wc -l"]).output()?;
    let (unpacking, started) = (started.elapsed().as_secs_f64(), Instant::now());
    let mut scenario = Scenario::default();
    (scenario.logs, scenario.origin) = (vec![Log::new("log.csv.gz")], Some("r0".into()));
    let instance = input::load("links.csv", &scenario)?.instance;
    let (seconds, bytes) =
        (started.elapsed().as_secs_f64(), peak_bytes(std::process::id()).unwrap_or(f64::NAN));
    println!(
        "reading {} demands: {seconds:.1} s and {:.2} GB; gzip -dc | wc -l: {unpacking:.1} s   within 3 times and 2 GB: {}",
        instance.demand_count(),
        bytes / 1e9,
        verdict(seconds <= 3.0 * unpacking && bytes <= 2e9)
    );
    Ok(seconds)
}

/// The quickest of five turns each. With few objects, nearly all the time goes to the lines.
fn beside_release(released: &Path) -> anyhow::Result<()> {
    draw_combined()?;
    run("gzip", "-k -1 combined.log")?;
    for log in ["log.csv.gz", "r1=combined.log.gz", "r1=combined.log"] {
        let arguments = format!("generate links.csv --log {log} --origin r0 -q -o /dev/null");
        let [mut ours, mut theirs] = [f64::INFINITY; 2];
        for _ in 0..5 {
            ours = ours.min(run(PROGRAM, &arguments)?.0);
            theirs = theirs.min(run(released, &arguments)?.0);
        }
        println!(
            "generate from {log}: {ours:.2} s; the last release: {theirs:.2} s   within 1.2 times: {}",
            verdict(ours <= 1.2 * theirs)
        );
    }
    Ok(())
}

fn learning(reading: f64) -> anyhow::Result<()> {
    let input = "links.csv --log log.csv.gz --origin r0 --contents lru --migration-cost 20k --storage-cost 100 -q";
    let (mut scenario, started) = (Scenario::default(), Instant::now());
    (scenario.logs, scenario.origin) = (vec![Log::new("log.csv.gz")], Some("r0".into()));
    scenario.contents = Some(Contents::Lru);
    input::load("links.csv", &scenario)?;
    let measuring = started.elapsed().as_secs_f64();
    let (seconds, bytes) = run(PROGRAM, &format!("plan {input} --gap 0.01 --json"))?;
    let plan = input::read_plan("out")?;
    println!(
        "reading it and measuring its curves: {measuring:.1} s; planning {} caches that learn: {} in {seconds:.0} s and {:.2} GB   within 3 times reading, and a minute: {}",
        plan.storage.len(),
        plan.status,
        bytes / 1e9,
        verdict(measuring <= 3.0 * reading && seconds <= 60.0)
    );
    Ok(())
}

fn planning() -> anyhow::Result<()> {
    let flags = "--migration-cost 20k --storage-cost 100 --budget 10x --gap 0.01 --time-limit 300 --json -q";
    let (seconds, bytes) =
        run(PROGRAM, &format!("plan links.csv --log log.csv.gz --origin r0 {flags}"))?;
    let plan = input::read_plan("out")?;
    let copies = plan.caches.iter().flat_map(|(_, cache)| cache);
    ensure!(
        copies.clone().all(|copy| copy.starts_with("/video/")),
        "a copy is no object of the log"
    );
    println!(
        "planning {} copies at {} routers: {} in {seconds:.0} s and {:.2} GB   1% within 2 minutes and 4 GB: {}",
        copies.count(),
        plan.migrated.len(),
        plan.status,
        bytes / 1e9,
        verdict(plan.status == Status::Optimal && seconds <= 120.0 && bytes <= 4e9)
    );
    Ok(())
}

fn replaying() -> anyhow::Result<()> {
    let plan = json!({
        "version": 1, "model": "icn", "routing": "unsplittable", "caching": "off-path", "status": "feasible",
        "total_cost": 0, "migrated": ["r1"], "caches": {"r1": ["all"]}, "sizes": {"all": 200}
    });
    fs::write("one.json", plan.to_string())?;
    let (seconds, _) =
        run(PROGRAM, "replay links.csv one.json --log r1=log.csv --origin r0 --json -q")?;
    let ours: Value = serde_json::from_slice(&fs::read("out")?)?;
    let python = std::env::var("ICNPLAN_PYTHON").context("ICNPLAN_PYTHON is not set")?;
    fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/logs/lru.py"), "lru.py")?;
    run(&python, "lru.py log.csv 200000000000")?;
    let [_, hit_ratio, theirs]: [f64; 3] = serde_json::from_slice(&fs::read("out")?)?;
    let own_ratio = ours["policies"][2]["byte_hit_ratio"].as_f64().unwrap_or(f64::NAN);
    ensure!((own_ratio - hit_ratio).abs() < 1e-9, "{own_ratio} is not {hit_ratio}");
    println!(
        "replaying on one cache: {seconds:.1} s; libcachesim: {theirs:.1} s   no slower: {}",
        verdict(seconds <= theirs)
    );
    Ok(())
}

/// Returns the seconds and the peak of memory. What it prints goes to the file `out`.
fn run(program: impl AsRef<Path>, arguments: &str) -> anyhow::Result<(f64, f64)> {
    let (program, started, mut bytes) = (program.as_ref(), Instant::now(), 0.0);
    let mut child =
        Command::new(program).args(arguments.split(' ')).stdout(File::create("out")?).spawn()?;
    while child.try_wait()?.is_none() {
        bytes = peak_bytes(child.id()).unwrap_or(bytes);
        std::thread::sleep(Duration::from_millis(10));
    }
    ensure!(child.wait()?.success(), "{} {arguments} failed", program.display());
    Ok((started.elapsed().as_secs_f64(), bytes))
}

/// A ring with chords, and a day of Zipf 0.8 requests for objects of 10 kB to 30 MB.
fn draw() -> anyhow::Result<()> {
    let (mut random, mut links) = (ChaCha8Rng::seed_from_u64(1), File::create("links.csv")?);
    writeln!(links, "from,to,capacity,price")?;
    for site in 0..SITES {
        for step in [1, 7].into_iter().take(if site % 2 == 0 { 2 } else { 1 }) {
            writeln!(
                links,
                "r{site},r{},10,{}",
                (site + step) % SITES,
                random.random_range(79_000..197_000)
            )?;
        }
    }
    let sizes: Vec<_> =
        (0..OBJECTS).map(|_| (1e4 * 3000_f64.powf(random.random())) as u64).collect();
    let objects = WeightedIndex::new((1..=OBJECTS).map(|rank| (rank as f64).powf(-0.8)))?;
    let sites = WeightedIndex::new((0..SITES).map(|_| 20_f64.powf(random.random())))?;
    let mut log = BufWriter::new(File::create("log.csv")?);
    writeln!(log, "time,site,object,bytes")?;
    for request in 0..REQUESTS {
        let (time, site, object) = (
            1_767_225_600 + 86_400 * request / REQUESTS,
            sites.sample(&mut random),
            objects.sample(&mut random),
        );
        writeln!(log, "{time},r{site},/video/{object}.mp4,{}", sizes[object])?;
    }
    Ok(log.flush()?)
}

/// A web server's day, with 10,000 objects.
fn draw_combined() -> anyhow::Result<()> {
    let mut log = BufWriter::new(File::create("combined.log")?);
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let objects = WeightedIndex::new((1..=10_000).map(|rank| f64::from(rank).powf(-0.8)))?;
    for request in 0..REQUESTS {
        let (second, object) = (86_400 * request / REQUESTS, objects.sample(&mut random));
        writeln!(
            log,
            r#"192.0.2.{} - - [01/Jan/2026:{:02}:{:02}:{:02} +0000] "GET /video/{object}.mp4 HTTP/1.1" 200 {} "-" "Mozilla/5.0 (X11; Linux x86_64)""#,
            random.random::<u8>(),
            second / 3600,
            second / 60 % 60,
            second % 60,
            1000 * (object + 1)
        )?;
    }
    Ok(log.flush()?)
}
