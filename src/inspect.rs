//! Describes a topology, an instance or a model.
//!
//! ```
//! let description = icnplan::inspect::describe("abilene")?;
//! assert_eq!(serde_json::json!(description)["links"], 14);
//! println!("{description}");
//! # Ok::<(), icnplan::Error>(())
//! ```

use std::fmt;
use std::path::Path;

use icnplan_icn::{Instance, Migration};
use icnplan_milp::Magnitudes;
use icnplan_milp::file::ModelFile;
use serde::Serialize;
use serde_json::{Value, json};

use crate::Error;
use crate::exchange::{MAX_MODEL_BYTES, model_format, parse_model};
use crate::files::{Contents, read_within};
use crate::input::{Content, Source, Topology};
use crate::text::{amount, counted, listed, printable};

/// The same facts for a person, when it is printed, and for a program, when it is serialised.
#[derive(Debug, Clone, Default, Serialize)]
#[serde(transparent)]
#[non_exhaustive]
pub struct Description {
    json: Value,
    #[serde(skip)]
    text: String,
    /// What was mended or assumed in reading a network, or is badly scaled in a model.
    #[serde(skip)]
    pub notes: Vec<String>,
    /// What solvers may read differently in a model's file.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

/// Describes a file, or a built-in topology by its name.
pub fn describe(input: impl AsRef<Path>) -> Result<Description, Error> {
    let path = input.as_ref();
    if !path.exists() || path.is_dir() {
        return Ok(network(&Source::open(path)?));
    }
    // It is read only once, since it may be a pipe.
    let contents = read_within(path, MAX_MODEL_BYTES)?;
    let as_model = match &contents {
        Contents::Text(text) => {
            model_format(path, &text.content).map(|_| parse_model(path, &text.content))
        }
        Contents::Workbook(_) => None,
    };
    match as_model {
        Some(Ok(file)) => Ok(model(&file)),
        // A table's title can look like the start of a model.
        Some(Err(error)) => Ok(network(&Source::from_contents(path, contents).or(Err(error))?)),
        None => Ok(network(&Source::from_contents(path, contents)?)),
    }
}

impl Description {
    fn new(text: String, json: Value) -> Self {
        Self { text, json, ..Self::default() }
    }

    pub(crate) fn is_of_model(&self) -> bool {
        self.json["kind"] == "model"
    }
}

impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text.trim_end())
    }
}

fn model(file: &ModelFile) -> Description {
    let stats = file.model.stats();
    let warnings = stats.warnings();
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
    Description {
        text: report.lines().map(printable).collect::<Vec<_>>().join("\n"),
        json,
        notes: warnings.iter().map(|it| printable(it).into_owned()).collect(),
        warnings: file.warnings.iter().map(ToString::to_string).collect(),
    }
}

fn network(source: &Source) -> Description {
    let description = match source.content() {
        Content::Topology(it) => topology(source.name(), it),
        Content::Instance(it) => instance(source.name(), it),
    };
    Description { notes: source.notes().to_vec(), ..description }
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
    Description::new(table(&format!("{name}: a topology ({})", topology.format()), &rows), json)
}

fn instance(name: &str, instance: &Instance) -> Description {
    let with = |term| instance.routers.iter().filter(|router| router.migration == term).count();
    let terms = [
        (with(Migration::Done), "migrated already"),
        (with(Migration::Required), "required"),
        (with(Migration::Forbidden), "forbidden"),
        (instance.rules.len(), if instance.rules.len() == 1 { "rule" } else { "rules" }),
    ];
    let terms = terms.iter().filter(|it| it.0 > 0).map(|(count, term)| format!("{count} {term}"));
    let routers = match terms.collect::<Vec<_>>().join(", ") {
        none if none.is_empty() => instance.routers.len().to_string(),
        terms => format!("{} ({terms})", instance.routers.len()),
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
        "budget": instance.budget, "rules": instance.rules.len(),
    });
    Description::new(table(&format!("{name}: an instance"), &rows), json)
}

fn table(title: &str, rows: &[(&str, String)]) -> String {
    let rows = rows.iter().map(|(label, value)| format!("  {label:<12} {}\n", printable(value)));
    format!("{}\n{}", printable(title), rows.collect::<String>())
}
