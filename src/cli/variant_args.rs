//! The flags that say which problem to solve.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use icnplan_icn::{Caching, Formulation, NetworkModel, Routing, Variant};
use icnplan_milp::file::Format;

use crate::Request;

#[derive(clap::Args, Debug, Clone, Default)]
#[command(next_help_heading = "What to solve")]
pub(super) struct VariantArgs {
    /// Plan a migration to ICN, or only route the IP network [default: icn]
    #[arg(long, value_parser = one_of(NetworkModel::ALL, NetworkModel::name), ignore_case = true)]
    pub(super) model: Option<NetworkModel>,

    /// Whether an IP router may split one requester's traffic [default: unsplittable]
    #[arg(long, value_parser = one_of(Routing::ALL, Routing::name), ignore_case = true)]
    pub(super) routing: Option<Routing>,

    /// Use any cache, or only those on the cheapest path from the producer [default: off-path]
    #[arg(long, value_parser = one_of(Caching::ALL, Caching::name), ignore_case = true)]
    pub(super) caching: Option<Caching>,

    /// How to write the MILP; both have the same optimum [default: compact]
    #[arg(long, value_parser = one_of(Formulation::ALL, Formulation::name), ignore_case = true)]
    pub(super) formulation: Option<Formulation>,
}

impl VariantArgs {
    pub(super) fn added_to(&self, request: Request) -> Request {
        let variant = Variant::new(
            self.model.unwrap_or_default(),
            self.routing.unwrap_or_default(),
            self.caching.unwrap_or_default(),
        );
        Request { variant, formulation: self.formulation, ..request }
    }
}

pub(super) fn model_format() -> impl TypedValueParser<Value = Format> {
    one_of(&[Format::Mps, Format::Lp], Format::extension)
}

/// Parses one of a library's choices by its name, which keeps clap out of the library's API.
pub(super) fn one_of<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&choice| name(choice))).try_map(move |given| {
        all.iter()
            .copied()
            .find(|&choice| name(choice).eq_ignore_ascii_case(&given))
            .ok_or("unknown choice")
    })
}
