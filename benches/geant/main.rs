//! Prints the median seconds that planning Géant takes, for Python's benchmark to compare with.

use std::hint::black_box;
use std::time::Instant;

use icnplan::backends::Monitor;
use icnplan::{input, planner};

fn main() -> anyhow::Result<()> {
    let plans = std::env::args().find_map(|it| it.parse().ok()).unwrap_or(300);
    let instance = input::load("geant", &Default::default())?.instance;
    let mut times = Vec::new();
    for _ in 0..plans {
        let started = Instant::now();
        black_box(planner::plan(&instance, &Default::default(), &Monitor::default())?);
        times.push(started.elapsed());
    }
    times.sort();
    println!("{}", times[plans / 2].as_secs_f64());
    Ok(())
}
