//! The router of each block of clients' addresses. The longest prefix that matches counts.

use std::net::{IpAddr, SocketAddr};

use icnplan_icn::RouterId;
use ipnet::IpNet;
use rangemap::RangeInclusiveMap;

#[derive(Debug, Clone, Default)]
pub(crate) struct Prefixes {
    /// In the order of their table. `None` stands for all other addresses.
    pub(crate) rows: Vec<(Option<IpNet>, RouterId)>,
    /// For IPv4 and for IPv6.
    blocks: [RangeInclusiveMap<u128, RouterId>; 2],
    default: Option<RouterId>,
}

impl Prefixes {
    pub(super) fn new(rows: Vec<(Option<IpNet>, RouterId)>) -> Self {
        let mut nets: Vec<_> = rows.iter().filter_map(|row| Some((row.0?, row.1))).collect();
        nets.sort_by_key(|(net, _)| net.prefix_len());
        let mut blocks = <[RangeInclusiveMap<_, _>; 2]>::default();
        for (net, router) in nets {
            let [(family, first), (_, last)] = [net.network(), net.broadcast()].map(number);
            blocks[family].insert(first..=last, router);
        }
        let default = rows.iter().find(|row| row.0.is_none()).map(|row| row.1);
        Self { rows, blocks, default }
    }

    /// A log's field may have a port or a zone, or list the client and then its proxies.
    #[inline]
    pub(super) fn router(&self, client: &[u8]) -> Option<RouterId> {
        let first = client.split(|byte| b", %".contains(byte)).next().unwrap_or_default();
        let text = str::from_utf8(first).unwrap_or_default();
        let address = text.trim_matches(['[', ']']).parse::<IpAddr>().ok();
        let address = address.or_else(|| Some(text.parse::<SocketAddr>().ok()?.ip()));
        let matched = address.map(|it| number(it.to_canonical()));
        matched.and_then(|(family, at)| self.blocks[family].get(&at).copied()).or(self.default)
    }
}

fn number(address: IpAddr) -> (usize, u128) {
    match address {
        IpAddr::V4(address) => (0, address.to_bits().into()),
        IpAddr::V6(address) => (1, address.to_bits()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_prefix_counts_however_the_address_is_written() {
        let rows = ["10.1.0.0/16", "10.0.0.0/8", "2001:db8::/32", "::/0"].into_iter().zip(0..);
        let prefixes =
            Prefixes::new(rows.map(|(net, at)| (net.parse().ok(), RouterId::new(at))).collect());
        for (client, expected) in [
            ("10.1.2.3", Some(0)),
            ("10.2.0.0:443", Some(1)),
            ("::ffff:10.1.0.0", Some(0)),
            ("10.1.255.255, 192.0.2.1", Some(0)),
            ("[2001:db8::1]:80", Some(2)),
            ("fe80::1%eth0", Some(3)),
            ("11.0.0.0", None),
            ("-", None),
        ] {
            assert_eq!(
                prefixes.router(client.as_bytes()).map(RouterId::index),
                expected,
                "{client}"
            );
        }
    }
}
