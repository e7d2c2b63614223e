//! Other traffic: a table of `from, to, rate`, a square matrix, or the demands of an SNDlib file.

use icnplan_icn::{OtherTraffic, RouterId};
use rustc_hash::FxHashMap;

use super::{Column, Header, Sheet, margins};
use crate::input::error::{Error, Findings};
use crate::input::names::{Names, Respellings, tidied};
use crate::input::quantity::{Measure, Unit};
use crate::input::topology;
use crate::text::quoted;

pub(super) const COLUMNS: &[Column] = &[
    Column::text(&["from", "source", "src", "ingress"]),
    Column::text(&["to", "target", "destination", "dst", "egress"]),
    Column::number(&["rate", "traffic", "demand", "peak"], Measure::Rate),
    Column::UNIT,
];

struct Reader<'a> {
    routers: &'a Names<RouterId>,
    respellings: Respellings,
    traffic: Vec<OtherTraffic>,
    lines: FxHashMap<(RouterId, RouterId), usize>,
}

pub(super) fn read(
    text: &str,
    routers: &Names<RouterId>,
    found: &mut Findings,
) -> Result<Vec<OtherTraffic>, Error> {
    let (respellings, traffic, lines) = Default::default();
    let mut reader = Reader { routers, respellings, traffic, lines };
    let is_listed = Header::find(text, COLUMNS).is_some_and(|header| header.is_complete());
    let is_router = |name: &str| Respellings::default().find(routers, name).is_some();
    if let Some(demands) = topology::demands(text, found) {
        reader.demands(demands?, found);
    } else if let Some(header) = (!is_listed).then(|| Header::of_matrix(text, is_router)).flatten()
    {
        reader.matrix(header, text, found)?;
    } else {
        reader.list(text, found)?;
    }
    if reader.lines.is_empty() && reader.traffic.is_empty() && !found.has_mistakes() {
        found.add(None, "there is no traffic between routers here");
    }
    reader.respellings.note(routers, found);
    Ok(reader.traffic)
}

impl Reader<'_> {
    fn list(&mut self, text: &str, found: &mut Findings) -> Result<(), Error> {
        let sheet = Sheet::new(text, COLUMNS, found)?;
        let mut rows = sheet.rows().about(self.routers);
        while let Some(row) = rows.next(found) {
            let ends =
                [0, 1].map(|end| row.router(end, self.routers, &mut self.respellings, found));
            if let ([Some(from), Some(to)], Some(rate)) = (ends, row.rate(2, 3, found)) {
                self.add(OtherTraffic::new(from, to, rate), row.line, found);
            }
        }
        Ok(())
    }

    /// A row is what one router sends. The diagonal takes no link, so anything may stand there.
    fn matrix(&mut self, header: Header, text: &str, found: &mut Findings) -> Result<(), Error> {
        for heading in header.others().filter(|heading| !margins::is_total(heading)) {
            found.add(header.line, self.routers.unknown("router", heading));
        }
        let corner = header.headings[0].rsplit([' ', '(', '[']).next().unwrap_or_default();
        let unit =
            Measure::Rate.unit(corner.trim_end_matches([')', ']'])).filter(|_| corner.len() > 2);
        let named = header.cells[1..].iter().flatten().map(|&cell| &header.headings[cell]);
        let targets: Vec<_> =
            named.filter_map(|name| self.respellings.find(self.routers, name)).collect();
        let sheet =
            Sheet::below(header, vec![unit.unwrap_or(Unit::OWN); 1 + targets.len()], text, found)?;
        let mut rows = sheet.rows().about(self.routers);
        while let Some(row) = rows.next(found) {
            let Some(from) = row.router(0, self.routers, &mut self.respellings, found) else {
                continue;
            };
            for (column, &to) in (1..).zip(&targets).filter(|it| *it.1 != from) {
                if let Some(rate) = row.number(column, found) {
                    self.add(OtherTraffic::new(from, to, rate), row.line, found);
                }
            }
        }
        Ok(())
    }

    /// Those between the same two routers add up.
    fn demands(&mut self, demands: Vec<topology::Demand>, found: &mut Findings) {
        for topology::Demand { line, ends, rate } in demands {
            let ends = ends.map(|end| {
                let router = self.respellings.find(self.routers, &tidied(&end));
                router.or_else(|| {
                    found.add(line, self.routers.unknown("router", &end));
                    None
                })
            });
            if let [Some(from), Some(to)] = ends {
                self.traffic.push(OtherTraffic::new(from, to, rate));
            }
        }
    }

    fn add(&mut self, traffic: OtherTraffic, line: usize, found: &mut Findings) {
        if let Some(earlier) = self.lines.insert((traffic.from, traffic.to), line) {
            let [from, to] =
                [traffic.from, traffic.to].map(|end| quoted(self.routers.name(end.index())));
            found.add(line, format_args!("the traffic from {from} to {to} repeats line {earlier}"));
        }
        self.traffic.push(traffic);
    }
}
