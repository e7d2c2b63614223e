//! The table of sites: `site, router`. The site `*` is for all others.

use icnplan_icn::RouterId;

use super::{Column, Kind, Sheet};
use crate::input::error::{Error, Findings};
use crate::input::names::{Names, Respellings};
use crate::text::quoted;

const COLUMNS: &[Column] = &[Column::text(&["site"]), super::column::ROUTER];
pub(super) const TABLE: Kind = Kind(&["sites", "site"], COLUMNS);

/// The router of each site.
pub(super) fn read(
    text: &str,
    routers: &Names<RouterId>,
    found: &mut Findings,
) -> Result<Names<RouterId>, Error> {
    let (sheet, mut sites) = (Sheet::new(text, COLUMNS, found)?, Names::default());
    let (mut rows, mut respellings) = (sheet.rows(), Respellings::default());
    while let Some(row) = rows.next(found) {
        let (Some(site), Some(router)) =
            (row.text(0, found), row.router(1, routers, &mut respellings, found))
        else {
            continue;
        };
        if sites.get(&site).is_some_and(|other| other != router) {
            let site = quoted(&site);
            found.add(row.line, format_args!("the site {site} has another router already"));
        }
        sites.insert(&site, router);
    }
    respellings.note(routers, found);
    Ok(sites)
}
