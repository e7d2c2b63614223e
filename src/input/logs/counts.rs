//! What became of the lines of all files, and what to tell the user of it.

use super::entry::Entry;
use crate::text::{amount, counted, listed, option, percent, setting};

#[derive(Default)]
pub(super) struct Counts {
    pub(super) kept: usize,
    pub(super) bytes: f64,
    /// Those that only warm the caches of a replay.
    pub(super) early: usize,
    pub(super) out_of_time: usize,
    pub(super) not_get: usize,
    pub(super) not_successful: usize,
    pub(super) internal: usize,
    pub(super) other_messages: usize,
    pub(super) unreadable: usize,
    pub(super) unknown_site: usize,
    pub(super) unknown_sites: String,
    pub(super) unknown_client: usize,
    without_method: usize,
    without_status: usize,
    /// The bytes of partial responses that do not say which part they are.
    unplaced_bytes: f64,
}

impl Counts {
    #[inline]
    pub(super) fn keep(&mut self, entry: &Entry) {
        self.kept += 1;
        self.bytes += entry.bytes as f64;
        self.without_method += usize::from(!entry.has_method);
        self.without_status += usize::from(!entry.has_status);
        if entry.is_partial && entry.part.is_none() {
            self.unplaced_bytes += entry.bytes as f64;
        }
    }

    pub(super) fn absorb(&mut self, other: Self) {
        *self = Self {
            kept: self.kept + other.kept,
            bytes: self.bytes + other.bytes,
            early: self.early + other.early,
            out_of_time: self.out_of_time + other.out_of_time,
            not_get: self.not_get + other.not_get,
            not_successful: self.not_successful + other.not_successful,
            internal: self.internal + other.internal,
            other_messages: self.other_messages + other.other_messages,
            unreadable: self.unreadable + other.unreadable,
            unknown_site: self.unknown_site + other.unknown_site,
            unknown_sites: String::new(),
            unknown_client: self.unknown_client + other.unknown_client,
            without_method: self.without_method + other.without_method,
            without_status: self.without_status + other.without_status,
            unplaced_bytes: self.unplaced_bytes + other.unplaced_bytes,
        };
    }

    /// The end of a sentence, if any line was dropped.
    pub(super) fn dropped(&self) -> String {
        let colon = if self.unknown_sites.is_empty() { "" } else { ": " };
        let reasons = [
            (self.out_of_time, "outside the times asked for"),
            (self.not_get, "not GET"),
            (self.not_successful, "not 2xx"),
            (self.internal, "made by the CDN itself"),
            (self.other_messages, "with no request"),
            (self.unreadable, "unreadable"),
            (self.unknown_client, "from clients in no prefix"),
            (self.unknown_site, &format!("at unknown sites{colon}{}", self.unknown_sites)),
        ];
        let parts = reasons.iter().filter(|(count, _)| *count > 0);
        let parts: Vec<_> =
            parts.map(|(count, why)| format!("{} {why}", amount(*count as f64))).collect();
        if parts.is_empty() {
            String::new()
        } else {
            format!("; dropped {}", listed(&parts, parts.len()))
        }
    }

    pub(super) fn advice(&self) -> impl Iterator<Item = String> {
        let sites = (self.unknown_site > 0)
            .then(|| format!("a table in {} gives a site its router", option("sites")));
        let clients = (self.unknown_client > 0).then(|| {
            format!("the prefix * in {} gives all other clients a router", option("prefixes"))
        });
        let unplaced = (self.unplaced_bytes > 0.0).then(|| {
            format!(
                "{} of the bytes are in partial responses (206) with no range logged, so their objects \
                 may be larger than they seem, and a replay's hits too many; log the Content-Range or Range header",
                percent(self.unplaced_bytes / self.bytes)
            )
        });
        sites.into_iter().chain(clients).chain(self.unchecked()).chain(unplaced)
    }

    /// Notes on the requests that count for want of a method or a status.
    fn unchecked(&self) -> Vec<String> {
        let note = |count: usize, roles: &str, taken_for: &str, example: &str| {
            format!(
                "no {roles} is found for {}, taken as {taken_for}; {} names the field",
                counted(count, "request"),
                setting("log_columns", example)
            )
        };
        let Self { without_method, without_status, .. } = *self;
        if without_method == without_status && without_method > 0 {
            let example = "method=NAME,status=NAME";
            return vec![
                note(without_method, "method or status", "successful GETs", example) + "s",
            ];
        }
        let method =
            (without_method > 0).then(|| note(without_method, "method", "GETs", "method=NAME"));
        let status = (without_status > 0)
            .then(|| note(without_status, "status", "successful", "status=NAME"));
        method.into_iter().chain(status).collect()
    }
}
