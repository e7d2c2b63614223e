//! The router of each request: by the site that its log names, or else by its client's address.

use icnplan_icn::RouterId;
use rustc_hash::FxHashMap;

use super::address::has_address;
use super::entry::Entry;
use super::layout::Locator;
use super::values::mend_encoding;
use crate::input::names::{Names, Respellings, tidied};
use crate::input::prefixes::Prefixes;
use crate::text::{amount, listed, quoted};

/// No more spellings than this are remembered, whatever a column turns out to hold.
const REMEMBERED: usize = 100_000;

/// The site in the table that stands for all others.
const DEFAULT: &str = "*";

#[derive(Clone)]
pub(in crate::input) struct Sites<'a> {
    pub(super) routers: &'a Names<RouterId>,
    /// The rows of the table of sites.
    mapped: &'a Names<RouterId>,
    pub(super) prefixes: Option<&'a Prefixes>,
    respellings: [Respellings; 2],
    /// Each spelling so far, with its router, or with how many requests it has had.
    seen: FxHashMap<Box<[u8]>, Result<RouterId, usize>>,
}

impl<'a> Sites<'a> {
    pub(in crate::input) fn new(
        routers: &'a Names<RouterId>,
        mapped: &'a Names<RouterId>,
        prefixes: Option<&'a Prefixes>,
    ) -> Self {
        Self {
            routers,
            mapped,
            prefixes,
            respellings: Default::default(),
            seen: FxHashMap::default(),
        }
    }

    /// What a log must have for its requests to get their routers.
    pub(super) fn locator(&self) -> Locator {
        match self.mapped.get(DEFAULT) {
            _ if self.prefixes.is_some() => Locator::Client,
            Some(_) => Locator::AnySite,
            None => Locator::Site,
        }
    }

    #[inline]
    pub(super) fn router(&mut self, Entry { site, client, .. }: &Entry) -> Option<RouterId> {
        if let Some(prefixes) = self.prefixes {
            return prefixes.router(client);
        } else if let Some(known) = self.seen.get_mut(site.as_slice()) {
            return known.as_mut().map_err(|count| *count += 1).ok().copied();
        }
        let (Self { routers, mapped, .. }, logged) = (&*self, name(site));
        let (routers, mapped, name) = (*routers, *mapped, tidied(&logged));
        let [of_sites, of_routers] = &mut self.respellings;
        let router =
            (mapped.get(&name).or_else(|| routers.get(&name)).or_else(|| routers.get(&logged)))
                .or_else(|| of_sites.find(mapped, &name))
                .or_else(|| of_routers.find(routers, &name))
                .or_else(|| mapped.get(DEFAULT));
        let may_be_client = !site.is_empty() && site == client || has_address(site);
        if self.seen.len() < REMEMBERED
            && (router.is_some() && router != mapped.get(DEFAULT) || !may_be_client)
        {
            self.seen.insert(site.as_slice().into(), router.ok_or(1));
        }
        router
    }

    pub(super) fn absorb(&mut self, other: Self) {
        for (site, more) in other.seen.into_iter().filter_map(|(site, it)| Some((site, it.err()?)))
        {
            if let Err(count) = self.seen.entry(site).or_insert(Err(0)) {
                *count += more;
            }
        }
    }

    /// The sites that have no router, the busiest first.
    pub(super) fn unknown(&self) -> String {
        let mut unknown: Vec<_> =
            self.seen.iter().filter_map(|(site, it)| Some((it.err()?, &**site))).collect();
        unknown.sort_by_key(|&(count, site)| (std::cmp::Reverse(count), site));
        let named = |(count, site)| format!("{} ({})", quoted(&name(site)), amount(count as f64));
        listed(&unknown.into_iter().map(named).collect::<Vec<_>>(), 8)
    }
}

fn name(site: &[u8]) -> String {
    let mut name = site.to_vec();
    mend_encoding(&mut name);
    String::from_utf8(name).unwrap_or_default()
}
