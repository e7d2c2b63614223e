//! The router of each site that a log names.

use std::net::{IpAddr, SocketAddr};

use icnplan_icn::RouterId;
use rustc_hash::FxHashMap;

use crate::input::error::{Error, Findings, quoted};
use crate::input::names::{Names, Respellings, tidied};
use crate::input::tables::{Column, Kind, Sheet};
use crate::text::{amount, listed};

const COLUMNS: &[Column] = &[Column::text(&["site"]), Column::text(&["router", "node"])];
/// No more spellings than this are remembered, whatever a column turns out to hold.
const REMEMBERED: usize = 100_000;

#[derive(Default)]
pub(in crate::input) struct Sites {
    /// The rows of the table of sites.
    mapped: Names<RouterId>,
    respellings: [Respellings; 2],
    /// Each spelling so far, with its router, or with how many requests it has had.
    seen: FxHashMap<Box<[u8]>, Result<RouterId, usize>>,
}

impl Sites {
    pub(in crate::input) const TABLE: Kind = Kind(&["sites", "site"], COLUMNS);

    /// Reads a table of `site, router`.
    pub(in crate::input) fn read(
        text: &str,
        routers: &Names<RouterId>,
        found: &mut Findings,
    ) -> Result<Self, Error> {
        let (sheet, mut sites) = (Sheet::new(text, COLUMNS, found)?, Self::default());
        let (mut rows, mut respellings) = (sheet.rows(), Respellings::default());
        while let Some(row) = rows.next(found) {
            let (Some(site), Some(router)) =
                (row.text(0, found), row.router(1, routers, &mut respellings, found))
            else {
                continue;
            };
            if sites.mapped.get(&site).is_some_and(|other| other != router) {
                found.add(
                    row.line,
                    format_args!("the site {} has another router already", quoted(&site)),
                );
            }
            sites.mapped.insert(&site, router);
        }
        respellings.note(routers, found);
        Ok(sites)
    }

    #[inline]
    pub(super) fn router(&mut self, site: &[u8], routers: &Names<RouterId>) -> Option<RouterId> {
        if let Some(known) = self.seen.get_mut(site) {
            return known.as_mut().map_err(|count| *count += 1).ok().copied();
        }
        let name = String::from_utf8_lossy(site);
        let (name, [of_sites, of_routers]) = (tidied(&name), &mut self.respellings);
        let router = (self.mapped.get(&name).or_else(|| routers.get(&name)))
            .or_else(|| of_sites.find(&self.mapped, &name))
            .or_else(|| of_routers.find(routers, &name));
        let is_address = name.parse::<IpAddr>().is_ok() || name.parse::<SocketAddr>().is_ok();
        if self.seen.len() < REMEMBERED && (router.is_some() || !is_address) {
            self.seen.insert(site.into(), router.ok_or(1));
        }
        router
    }

    /// The sites that have no router, the busiest first.
    pub(super) fn unknown(&self) -> String {
        let mut unknown: Vec<_> =
            self.seen.iter().filter_map(|(site, it)| Some((it.err()?, &**site))).collect();
        unknown.sort_by_key(|&(count, site)| (std::cmp::Reverse(count), site));
        let named = |(count, site): (usize, &[u8])| {
            format!("{} ({})", quoted(&String::from_utf8_lossy(site)), amount(count as f64))
        };
        listed(&unknown.into_iter().map(named).collect::<Vec<_>>(), 8)
    }
}
