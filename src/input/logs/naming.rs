//! Shapes an object's name: with its query and its host or without, and with no client's address.

use super::address::{self, is_address};
use super::entry::Entry;
use super::options::{LogHosts, LogQuery};
use super::target::Url;
use super::values::mend_encoding;
use crate::input::Scenario;
use crate::text::{counted, setting};

#[derive(Default)]
pub(super) struct Naming {
    query: Option<LogQuery>,
    hosts: Option<LogHosts>,
    /// The last host that had a field of its own, as it was logged and as names have it.
    logged_host: Vec<u8>,
    host: Vec<u8>,
    first_host: Vec<u8>,
    has_several_hosts: bool,
    /// The requests that were to be kept apart by a host that they do not have.
    hostless: usize,
    with_address: usize,
}

impl Naming {
    pub(super) fn new(scenario: &Scenario) -> Self {
        Self { query: scenario.log_query, hosts: scenario.log_hosts, ..Self::default() }
    }

    #[inline]
    pub(super) fn shape(&mut self, entry: &mut Entry) {
        if !entry.host.iter().eq(&self.logged_host) {
            self.turn_to(&entry.host);
        }
        let name = &mut entry.object;
        if self.query == Some(LogQuery::Drop)
            && let Some(at) = memchr::memchr(b'?', name).filter(|&at| at > 0)
        {
            name.truncate(at);
        }
        match self.hosts {
            Some(LogHosts::Merge) => merge(name),
            Some(LogHosts::Apart) => self.keep_apart(name),
            None if !self.has_several_hosts => self.compare_host(name),
            None => {}
        }
        self.with_address += usize::from(address::hide(name, &entry.client));
    }

    /// An address is no host, as some logs have the client under that name.
    fn turn_to(&mut self, logged: &[u8]) {
        logged.clone_into(&mut self.logged_host);
        self.host.clear();
        let is_needed = self.hosts == Some(LogHosts::Apart) || !self.has_several_hosts;
        if is_needed && !is_address(logged) {
            let without_port = logged.strip_suffix(b":80").or(logged.strip_suffix(b":443"));
            self.host.extend(without_port.unwrap_or(logged).iter().map(u8::to_ascii_lowercase));
            mend_encoding(&mut self.host);
        }
    }

    #[inline]
    fn compare_host(&mut self, name: &[u8]) {
        if !self.host.is_empty() && self.host != self.first_host && Url::of(name).host.is_empty() {
            self.has_several_hosts = !self.first_host.is_empty();
            self.first_host.clone_from(&self.host);
        }
    }

    fn keep_apart(&mut self, name: &mut Vec<u8>) {
        if !Url::of(name).host.is_empty() {
            return;
        }
        if self.host.is_empty() {
            self.hostless += 1;
            return;
        }
        let slash = (!name.starts_with(b"/")).then_some(b'/');
        name.splice(..0, self.host.iter().copied().chain(slash));
    }

    pub(super) fn absorb(&mut self, other: Self) {
        let [first, second] = [&self.first_host, &other.first_host];
        let differ = !first.is_empty() && !second.is_empty() && first != second;
        self.has_several_hosts |= other.has_several_hosts || differ;
        self.hostless += other.hostless;
        self.with_address += other.with_address;
    }

    pub(super) fn notes(&self) -> impl Iterator<Item = String> {
        let hosts = self.has_several_hosts.then(|| {
            format!(
                "the logs have several hosts, and one path is one object on all; {} keeps them apart",
                setting("log_hosts", "apart")
            )
        });
        let hostless = (self.hostless > 0).then(|| {
            format!(
                "no host's name is found for {}, so {} leaves their paths as they are; {} names its field",
                counted(self.hostless, "request"),
                setting("log_hosts", "apart"),
                setting("log_columns", "host=NAME")
            )
        });
        let addresses = (self.with_address > 0).then(|| {
            format!("masked an IP address in the URL of {}", counted(self.with_address, "request"))
        });
        [hosts, hostless, addresses].into_iter().flatten()
    }
}

/// Takes the scheme and the host off a whole URL.
fn merge(name: &mut Vec<u8>) {
    let Url { host, path, query } = Url::of(name);
    if !host.is_empty() {
        let root = path.is_empty().then_some(b'/');
        name.splice(..name.len() - path.len() - query.len(), root);
    }
}
