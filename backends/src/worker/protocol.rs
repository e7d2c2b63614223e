//! What a parent and its worker say to each other. Both are the same program.

use std::borrow::Cow;
use std::io::{self, Read, Write};

use icnplan_milp::{Domain, Model, ModelError, Sense, sum};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{Claim, Progress, Settings};

#[derive(Serialize, Deserialize)]
pub(super) enum Request<'a> {
    Solve(Box<Job<'a>>),
    Stop,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Job<'a> {
    pub(super) solver: String,
    pub(super) model: Numbers<'a>,
    pub(super) settings: Settings,
    pub(super) wants_log: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Reply {
    Log(String),
    Progress(Progress),
    Point(Vec<f64>),
    Done(Result<Claim, String>),
}

/// A model without its names, which an engine does not need.
#[derive(Serialize, Deserialize)]
pub(super) struct Numbers<'a> {
    maximize: bool,
    constant: f64,
    costs: Cow<'a, [f64]>,
    domains: Vec<(f64, f64, bool)>,
    row_bounds: Vec<(f64, f64)>,
    starts: Cow<'a, [usize]>,
    indices: Cow<'a, [u32]>,
    values: Cow<'a, [f64]>,
}

impl<'a> Numbers<'a> {
    pub(super) fn of(model: &'a Model) -> Self {
        let matrix = model.matrix_by_row();
        let domains = model.columns().map(|col| model.domain(col));
        Self {
            maximize: model.sense() == Sense::Maximize,
            constant: model.objective_constant(),
            costs: model.costs().into(),
            domains: domains.map(|domain| (domain.lower, domain.upper, domain.integer)).collect(),
            row_bounds: model.rows().map(|row| model.row_bounds(row)).collect(),
            starts: matrix.starts().into(),
            indices: matrix.indices().into(),
            values: matrix.values().into(),
        }
    }

    pub(super) fn into_model(self) -> Result<Model, ModelError> {
        let mut model = Model::default();
        let mut columns = Vec::with_capacity(self.domains.len());
        for (lower, upper, integer) in self.domains {
            let domain = if integer { Domain::integer } else { Domain::continuous };
            columns.push(model.add_column("", domain(lower, upper))?);
        }
        for (ends, (lower, upper)) in self.starts.windows(2).zip(self.row_bounds) {
            let term = |entry: usize| (columns[self.indices[entry] as usize], self.values[entry]);
            model.add_row_of_terms("", (ends[0]..ends[1]).map(term), lower, upper)?;
        }
        let objective = sum(columns.into_iter().zip(self.costs.iter().copied())) + self.constant;
        let sense = if self.maximize { Sense::Maximize } else { Sense::Minimize };
        model.set_objective(sense, objective)?;
        Ok(model)
    }
}

const LENGTH_BYTES: usize = size_of::<u64>();

/// Writes a message after its length.
pub(super) fn send(mut channel: impl Write, message: &impl Serialize) -> io::Result<()> {
    let mut frame =
        postcard::to_extend(message, vec![0; LENGTH_BYTES]).map_err(io::Error::other)?;
    let length = (frame.len() - LENGTH_BYTES) as u64;
    frame[..LENGTH_BYTES].copy_from_slice(&length.to_le_bytes());
    channel.write_all(&frame)
}

pub(super) fn receive<T: DeserializeOwned>(mut channel: impl Read) -> io::Result<T> {
    let mut length = [0; LENGTH_BYTES];
    channel.read_exact(&mut length)?;
    let mut frame = Vec::new();
    channel.take(u64::from_le_bytes(length)).read_to_end(&mut frame)?;
    postcard::from_bytes(&frame).map_err(io::Error::other)
}
