//! The table of prefixes: `prefix, router`. The prefix `*` is for all other addresses.

use std::net::IpAddr;

use icnplan_icn::RouterId;
use ipnet::IpNet;
use rustc_hash::FxHashMap;

use super::{Column, Kind, Sheet};
use crate::input::error::{Error, Findings};
use crate::input::names::{Names, Respellings};
use crate::input::prefixes::Prefixes;
use crate::text::quoted;

const COLUMNS: &[Column] =
    &[Column::text(&["prefix", "cidr", "subnet", "network"]), super::column::ROUTER];
pub(super) const TABLE: Kind = Kind(&["prefixes", "prefix"], COLUMNS);

pub(super) fn read(
    text: &str,
    routers: &Names<RouterId>,
    found: &mut Findings,
) -> Result<Prefixes, Error> {
    let (sheet, mut listed, mut seen) =
        (Sheet::new(text, COLUMNS, found)?, Vec::new(), FxHashMap::default());
    let (mut rows, mut respellings) = (sheet.rows(), Respellings::default());
    while let Some(row) = rows.next(found) {
        let (cell, router) = (row.text(0, found), row.router(1, routers, &mut respellings, found));
        let Some(cell) = cell else { continue };
        let refuse =
            |fault| row.refuse(0, format_args!("the prefix {} {fault}", quoted(&cell)), found);
        let Some((net, router)) = parse(&cell).map_err(refuse).ok().zip(router) else { continue };
        match seen.insert(net, (router, row.line)) {
            None => listed.push((net, router)),
            Some((same, _)) if same == router => {}
            Some((_, line)) => {
                found.add(
                    row.line,
                    format_args!("the prefix {} has another router on line {line}", quoted(&cell)),
                );
            }
        }
    }
    if listed.is_empty() && !found.has_mistakes() {
        found.add(None, "there are no rows below the header");
    }
    respellings.note(routers, found);
    Ok(Prefixes::new(listed))
}

/// A lone address is a prefix of full length.
fn parse(text: &str) -> Result<Option<IpNet>, String> {
    let (address, length) =
        text.split_once('/').map_or((text, None), |it| (it.0, Some(it.1.trim())));
    let address = match address.trim().parse::<IpAddr>() {
        _ if text == "*" => return Ok(None),
        Ok(address) => address,
        Err(_) => return Err("is not written as 192.0.2.0/24, 2001:db8::/32 or *".to_owned()),
    };
    let most = IpNet::from(address).prefix_len();
    let net = length.map_or(Ok(most), str::parse).ok().and_then(|it| IpNet::new(address, it).ok());
    let net = net.ok_or_else(|| format!("needs a length from 0 to {most}"))?;
    if net != net.trunc() {
        return Err(format!("has bits set beyond its length; did you mean {}?", net.trunc()));
    }
    // Clients' addresses are looked up in their plain form too.
    let plain = address.to_canonical();
    Ok(IpNet::new(plain, net.prefix_len() - (most - IpNet::from(plain).prefix_len())).ok())
}
