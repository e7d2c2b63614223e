//! How time and memory grow: with routers, with objects, with threads and with sparse demand.

use std::fs;
use std::path::Path;

use anyhow::{Context, ensure};
use icnplan::icn::Status;
use serde_json::Value;

use crate::cases::{backbone, reference_data};
use crate::program::{Measured, Program, outcome};
use crate::support::verdict;

pub(crate) fn report() -> anyhow::Result<()> {
    let Some(topology) = reference_data("data/topologies/zoo/Kdl.graphml") else {
        println!("Scale: skipped, as there is no reference data");
        return Ok(());
    };
    kdl()?;
    objects()?;
    sparse()?;
    println!(
        "Kdl in the paper's scenario, with 200 consumers and 10,000 objects, to 1% on two threads"
    );
    let flags = "--consumers 200 --producers 20 --objects 10000 --capacity inf --budget 60x --gap 0.01 --threads 2";
    show("auto", &Program::current().plan(&topology, flags)?);
    show("released", &Program::released()?.plan(&topology, flags)?);
    Ok(())
}

fn kdl() -> anyhow::Result<()> {
    println!("The Kdl backbone with 1,000 objects, to 2%");
    let (file, flags) =
        (backbone("Kdl", "--objects 1000 --growth 1")?, "--gap 0.02 --time-limit 300");
    let two = Program::current().plan(&file, &format!("{flags} --threads 2"))?;
    show("two threads", &two);
    let one = Program::current().plan(&file, flags)?;
    show("one thread", &one);
    let is_cut_short = one.plan.limit.is_some() || two.plan.limit.is_some();
    ensure!(is_cut_short || one.plan.routes == two.plan.routes, "the plan depends on the threads");
    show(
        "released, two threads",
        &Program::released()?.plan(&file, &format!("{flags} --threads 2"))?,
    );
    println!(
        "within 300 s and 4 GB: {}",
        verdict(two.plan.status == Status::Optimal && two.bytes <= 4e9)
    );
    Ok(())
}

fn objects() -> anyhow::Result<()> {
    println!("Ten times the objects on Dfn, to 1%");
    for growth in [0.0, 1.0, 1.5] {
        let mut last: Option<Measured> = None;
        for objects in [100, 1_000, 10_000] {
            let run = proven(&backbone("Dfn", &format!("--objects {objects} --growth {growth}"))?)?;
            show(&format!("growth {growth}, {objects} objects"), &run);
            if let Some(last) = last {
                let (time, memory) = (run.plan.seconds / last.plan.seconds, run.bytes / last.bytes);
                let is_met = verdict(time <= 12.0 && memory <= 10.0);
                println!(
                    "    {time:.1} times the time and {memory:.1} the memory; at most 12 and 10: {is_met}"
                );
            }
            last = Some(run);
        }
    }
    Ok(())
}

fn sparse() -> anyhow::Result<()> {
    println!("Dfn with 20,000 objects and no capacities, to 1%");
    let file = backbone("Dfn", "--objects 20000 --growth 0")?;
    show("all demands", &proven(&file)?);
    let mut instance: Value = serde_json::from_slice(&fs::read(&file)?)?;
    let mut count = 0_u64;
    for consumer in instance["consumers"].as_array_mut().context("no consumers")? {
        consumer["demand"].as_object_mut().context("no demand")?.retain(|_, rate| {
            count += 1;
            // The same traffic, in a scattered twentieth of the demands.
            *rate = (20.0 * rate.as_f64().unwrap_or(0.0)).into();
            (count.wrapping_mul(count).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32).is_multiple_of(20)
        });
    }
    fs::write(&file, instance.to_string())?;
    show("a twentieth of them", &proven(&file)?);
    Ok(())
}

fn proven(file: &Path) -> anyhow::Result<Measured> {
    let run = Program::current().typical(file, "--gap 0.01 --time-limit 300", 3)?;
    ensure!(run.plan.status == Status::Optimal, "the plan is only {}", run.plan.status);
    Ok(run)
}

fn show(name: &str, run: &Measured) {
    println!("  {name:<28} {:>12} {:>6.0} MB", outcome(&run.plan), run.bytes / 1e6);
}
