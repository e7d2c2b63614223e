//! The `inspect` command.

use std::io::{self, Write};
use std::path::PathBuf;

use icnplan_icn::{Instance, Migration};
use icnplan_milp::{Magnitudes, Model};
use serde_json::{Value, json};

use super::input_args::print_notes;
use super::{Answer, model_file};
use crate::exchange::{MAX_MODEL_BYTES, model_format};
use crate::files::{Contents, read_within};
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

    /// Print no notes and no warnings about scaling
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
        let description = self.describe()?;
        match self.json {
            true => writeln!(io::stdout(), "{:#}", description.json)?,
            false => writeln!(io::stdout(), "{}", description.text.trim_end())?,
        }
        Ok(Answer::Yes)
    }

    fn describe(&self) -> anyhow::Result<Description> {
        let path = &self.file;
        if !path.exists() || path.is_dir() {
            return Ok(self.network(&Source::open(path)?));
        }
        // It is read only once, since it may be a pipe.
        let contents = read_within(path, MAX_MODEL_BYTES)?;
        let as_model = match &contents {
            Contents::Text(text) => {
                model_format(path, &text.content).map(|_| model_file::parse(path, &text.content))
            }
            Contents::Workbook(_) => None,
        };
        match as_model {
            Some(Ok(parsed)) => Ok(self.model(&parsed)),
            // A table's title can look like the start of a model.
            Some(Err(error)) => {
                Ok(self.network(&Source::from_contents(path, contents).or(Err(error))?))
            }
            None => Ok(self.network(&Source::from_contents(path, contents)?)),
        }
    }

    fn model(&self, model: &Model) -> Description {
        let stats = model.stats();
        let warnings = stats.warnings();
        for warning in warnings.iter().filter(|_| !self.quiet) {
            let _ = writeln!(io::stderr(), "warning: {}", printable(warning));
        }
        let range = |range: &Option<Magnitudes>| range.as_ref().map(|it| [it.smallest, it.largest]);
        let families = stats.row_families.iter().map(|family| {
            json!({
                "name": family.name, "rows": family.rows, "nonzeros": family.nonzeros,
                "coefficients": range(&family.coefficients),
            })
        });
        let json = json!({
            "kind": "model",
            "columns": stats.columns, "rows": stats.rows, "nonzeros": stats.nonzeros,
            "integers": stats.integers, "binaries": stats.binaries,
            "row_families": families.collect::<Vec<_>>(),
            "coefficients": range(&stats.coefficients), "costs": range(&stats.costs),
            "bounds": range(&stats.bounds), "right_hand_sides": range(&stats.right_hand_sides),
            "warnings": warnings,
        });
        let report = stats.to_string();
        Description { text: report.lines().map(printable).collect::<Vec<_>>().join("\n"), json }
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
    let demands = instance.demand_count();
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
