//! Headings for a table whose columns are told by their places, and may have names of their own.

use super::{Column, Kind};

/// The column of a table, such as `demand`, that a heading names.
pub fn column_named(table: &str, heading: &str) -> Option<&'static str> {
    let mut columns = columns(table).iter();
    columns.find(|column| column.under(true).named_by(heading).is_some()).map(Column::name)
}

/// The heading of a column that its user calls by another name. It keeps a unit in that name.
pub fn heading_for(table: &str, column: &str, name: &str) -> String {
    let measure = columns(table).iter().find(|it| it.name() == column).and_then(|it| it.measure);
    let name = name.trim_end_matches([')', ']']);
    let words = name.match_indices([' ', '_', '-', '(', '[']).map(|(at, _)| &name[at + 1..]);
    let mut endings = [name].into_iter().chain(words).filter(|ending| !ending.is_empty());
    match endings.find(|ending| measure.is_some_and(|measure| measure.unit(ending).is_some())) {
        Some(unit) => format!("{column} ({unit})"),
        None => column.to_owned(),
    }
}

fn columns(table: &str) -> &'static [Column] {
    let kinds = [
        Kind::DEMAND,
        Kind::CATALOG,
        Kind::ROUTERS,
        Kind::TRAFFIC,
        Kind::PEAKS,
        Kind::MODULES,
        Kind::APPLIANCES,
        Kind::HIT_CURVE,
        super::prefixes::TABLE,
        super::sites::TABLE,
    ];
    kinds.into_iter().find(|kind| kind.0.contains(&table)).map_or(&[], |kind| kind.1)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_of_the_users_own_keeps_its_unit() {
        let headings = ["traffic_mbps", "Load (Mbit/s)", "Mbps", "count", ""]
            .map(|name| super::heading_for("demand", "rate", name));
        assert_eq!(headings, ["rate (mbps)", "rate (Mbit/s)", "rate (Mbps)", "rate", "rate"]);
    }
}
