//! The fields that a user names.

use std::str::FromStr;

use super::roles::Role;
use crate::input::error::Error;
use crate::text::{quoted, unknown};

/// The roles that a field can be given, as users write them.
const ROLES: [(&str, Role); 11] = [
    ("site", Role::Site),
    ("object", Role::Object),
    ("bytes", Role::Bytes),
    ("time", Role::Time),
    ("method", Role::Method),
    ("status", Role::Status),
    ("request", Role::Request),
    ("host", Role::Host),
    ("query", Role::Query),
    ("range", Role::Range),
    ("client", Role::Client),
];

/// The columns or keys of a log, where they are not recognised. It parses from
/// `site=A,object=B,bytes=C,time=D`, also with `method`, `status`, `request`, `host`, `query`,
/// `range` and `client`. `time=date+time` joins two.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct LogColumns(
    /// In the order of `ROLES`.
    [Vec<String>; ROLES.len()],
);

impl FromStr for LogColumns {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (mut columns, roles) = (Self::default(), ROLES.iter().map(|&(role, _)| role));
        let refuse = |message| Err(Error::in_options([message]));
        for part in text.split(',') {
            let (role, names) = part.split_once('=').unwrap_or((part, ""));
            let names: Vec<_> = names.split('+').map(|name| name.trim().to_owned()).collect();
            if names.contains(&String::new()) {
                return refuse(format!(
                    "expected ROLE=COLUMN, such as site=country, and found {}",
                    quoted(part)
                ));
            }
            let Some(at) = roles.clone().position(|it| it.eq_ignore_ascii_case(role.trim())) else {
                return refuse(unknown("role", role, roles).to_string());
            };
            let is_in_name =
                matches!(ROLES[at].1, Role::Object | Role::Request | Role::Host | Role::Query);
            if let Some(name) =
                names.iter().find(|it| is_in_name && Role::Client.rank(it).is_some())
            {
                let name = quoted(name);
                return refuse(format!("{name} is a client's address, which no name may hold"));
            }
            if !columns.0[at].is_empty() {
                return refuse(format!("the {role} is given twice"));
            }
            if names.len() > 1 && !matches!(ROLES[at].1, Role::Site | Role::Object | Role::Time) {
                return refuse(format!("the {role} cannot join two columns"));
            }
            columns.0[at] = names;
        }
        Ok(columns)
    }
}

impl LogColumns {
    /// Each role that is given, with its fields' names.
    pub(super) fn iter(&self) -> impl Iterator<Item = (Role, &[String])> {
        let given = ROLES.iter().zip(&self.0).filter(|(_, names)| !names.is_empty());
        given.map(|(&(_, role), names)| (role, names.as_slice()))
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &String> {
        self.0.iter().flatten()
    }
}
