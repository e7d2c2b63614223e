//! The `inspect` command.

use std::io::{self, Write};
use std::path::PathBuf;

use icnplan_icn::{Instance, Migration};
use serde_json::{Value, json};

use super::Answer;
use super::input_args::print_notes;
use crate::input::{Content, Source, Topology};
use crate::text::{amount, counted, listed, printable};

const EXAMPLES: &str = "\
Examples:
  icnplan inspect geant
  icnplan inspect Cogentco.graphml --json
  icnplan inspect model.mps.gz";

/// Describe a topology, an instance or a model
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A topology file, a built-in topology's name, an instance file, or an MPS or LP file
    file: PathBuf,

    /// Print one JSON document
    #[arg(long)]
    json: bool,

    /// Print no notes
    #[arg(short, long)]
    quiet: bool,
}

/// The same facts for a person and for a program.
struct Description {
    text: String,
    json: Value,
}

impl Args {
    pub(super) fn run(self) -> anyhow::Result<Answer> {
        let description = self.network(&Source::open(&self.file)?);
        match self.json {
            true => writeln!(io::stdout(), "{:#}", description.json)?,
            false => writeln!(io::stdout(), "{}", description.text.trim_end())?,
        }
        Ok(Answer::Yes)
    }

    fn network(&self, source: &Source) -> Description {
        if !self.quiet {
            print_notes(source.notes());
        }
        match source.content() {
            Content::Topology(it) => topology(source.name(), it),
            Content::Instance(it) => instance(source.name(), it),
        }
    }
}

fn topology(name: &str, topology: &Topology) -> Description {
    let names: Vec<&str> = topology.routers().map(|router| router.id.as_str()).collect();
    let (links, components) = (topology.link_count(), topology.components());
    let (speeds, costs) = (topology.links_with_speed(), topology.links_with_cost());
    let located = topology.routers().filter(|router| router.lat.is_some()).count();
    let drawn = topology.positions().flatten().count();
    let coordinates = match (located, drawn) {
        (0, 0) => "none".to_owned(),
        (_, 0) => format!("degrees for {}", counted(located, "node")),
        _ => format!("drawing positions for {}", counted(drawn, "node")),
    };
    let rows = [
        ("Nodes", names.len().to_string()),
        ("Links", links.to_string()),
        ("Components", components.to_string()),
        ("Coordinates", coordinates),
        ("Speeds", format!("on {}", counted(speeds, "link"))),
        ("Costs", format!("on {}", counted(costs, "link"))),
        ("Names", listed(&names.iter().map(|name| format!("\"{name}\"")).collect::<Vec<_>>(), 5)),
    ];
    let json = json!({
        "kind": "topology", "format": topology.format(),
        "nodes": names.len(), "links": links, "components": components,
        "nodes_with_degrees": located, "links_with_speed": speeds, "links_with_cost": costs,
        "names": names,
    });
    Description { text: table(&format!("{name}: a topology ({})", topology.format()), &rows), json }
}

fn instance(name: &str, instance: &Instance) -> Description {
    let with = |term| instance.routers.iter().filter(|router| router.migration == term).count();
    let routers = match (instance.routers.len(), with(Migration::Done), with(Migration::Forbidden))
    {
        (all, 0, 0) => all.to_string(),
        (all, done, forbidden) => format!("{all} ({done} migrated already, {forbidden} forbidden)"),
    };
    let limited = instance.arcs.iter().filter(|arc| arc.capacity.is_finite()).count();
    let demands: usize = instance.consumers.iter().map(|consumer| consumer.demand.len()).sum();
    let total = instance.total_demand();
    let rows = [
        ("Routers", routers),
        ("Producers", instance.producers.len().to_string()),
        ("Consumers", instance.consumers.len().to_string()),
        ("Objects", instance.objects.len().to_string()),
        ("Arcs", format!("{} ({limited} with a capacity)", instance.arcs.len())),
        ("Demand", format!("{} Gbit/s in {}", amount(total), counted(demands, "rate"))),
        ("Migration", format!("{} a router", amount(instance.migration_cost))),
        ("Storage", format!("{} a copy of size 1", amount(instance.storage_cost))),
        ("Budget", amount(instance.budget)),
    ];
    let json = json!({
        "kind": "instance",
        "routers": instance.routers.len(), "producers": instance.producers.len(),
        "consumers": instance.consumers.len(), "objects": instance.objects.len(),
        "arcs": instance.arcs.len(), "demands": demands, "total_demand": total,
        "migration_cost": instance.migration_cost, "storage_cost": instance.storage_cost,
        "budget": instance.budget,
    });
    Description { text: table(&format!("{name}: an instance"), &rows), json }
}

fn table(title: &str, rows: &[(&str, String)]) -> String {
    let rows = rows.iter().map(|(label, value)| format!("  {label:<12} {}\n", printable(value)));
    format!("{}\n{}", printable(title), rows.collect::<String>())
}
