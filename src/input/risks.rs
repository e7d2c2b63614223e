//! Gathers the risks that arcs name.

use icnplan_icn::{Arc, Risk};

use super::names::Names;

/// In the order in which they are first named.
#[derive(Default)]
pub(super) struct Risks {
    pub(super) names: Names<usize>,
    pub(super) all: Vec<Risk>,
}

impl Risks {
    pub(super) fn add(&mut self, name: &str, arc: &Arc) {
        let position = self.names.get(name).unwrap_or_else(|| {
            self.names.insert(name, self.all.len());
            self.all.push(Risk::new(name, []));
            self.all.len() - 1
        });
        let (arcs, ends) = (&mut self.all[position].arcs, (arc.from, arc.to));
        arcs.extend((arcs.last() != Some(&ends)).then_some(ends));
    }
}
