//! The report and the study's page, as text and in a browser.

mod baseline;
#[cfg(unix)]
mod browser;
#[cfg(unix)]
mod in_browser;

use crate::plan::folder_with_line;
use crate::support::Scratch;

/// The rows of the first table after `marker`, without their tags.
fn table_after(page: &str, marker: &str) -> Vec<String> {
    let table = page.split_once(marker).unwrap().1.split_once("</table>").unwrap().0;
    let text = |row: &str| {
        let pieces = row.split('<').map(|piece| piece.split_once('>').map_or(piece, |it| it.1));
        pieces.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
    };
    table.split("<tr>").skip(2).map(text).collect()
}

#[test]
fn the_page_gives_the_decision_and_the_figures_behind_it() {
    let page = folder_with_line(10.0).run("plan line.json --report -", 0).stdout;
    assert!(page.contains("<h1>Spend 25 on 1 router (B) to save 35.</h1>"));
    assert_eq!(table_after(&page, "What each router stores"), ["B 25 75% 1 news"]);
    assert_eq!(table_after(&page, "Load per producer"), ["P at A 4.000 1.000 -75%"]);
    assert_eq!(
        table_after(&page, "Cost by kind"),
        ["Traffic 84 24 -71.4%", "Migration – 20", "Storage – 5", "Total 84 49 -41.7%"]
    );
    assert!(page.contains(">−75%</text>"), "the link from A to B shows its offload");
}

#[test]
fn the_curve_finds_where_spending_stops_paying() {
    let page = folder_with_line(10.0).run("plan line.json --report -", 0).stdout;
    // Nothing is worth buying below 25, and 30 stores both objects at B.
    assert!(page.contains("stops paying at a budget of <strong>30</strong>"));
    let points = table_after(&page, "The points as a table");
    assert!(points.len() > 16);
    for point in points {
        let (budget, rest) = point.split_once(' ').unwrap();
        let expected = match budget.parse().unwrap() {
            ..25.0 => "84 84 0 optimal",
            25.0..30.0 => "49 49 1 optimal",
            _ => "34 34 1 optimal",
        };
        assert_eq!(rest, expected, "at {budget}");
    }
}

#[test]
fn with_no_time_for_the_curve_nothing_on_it_is_called_proven() {
    let arguments = "plan abilene --method greedy --time-limit 0 --report -";
    let page = Scratch::new().run(arguments, 0).stdout;
    assert!(page.contains("It is not proven that more would not pay"));
    assert!(
        table_after(&page, "The points as a table").iter().all(|it| it.ends_with("not proven"))
    );
}

#[test]
fn only_a_full_link_is_marked() {
    let stripes = |capacity| {
        let page = folder_with_line(capacity).run("plan line.json --report -", 0).stdout;
        page.split_once(r#"class="legend"#).unwrap().0.matches(r#"class="stripes""#).count()
    };
    assert_eq!([stripes(10.0), stripes(4.0)], [0, 1], "A to B is full before, and not after");
}

#[test]
fn the_same_plan_gives_the_same_page() {
    let scratch = Scratch::new();
    scratch.write("links.csv", "from,to\na,b\nb,c\nc,a\nc,d\nd,e\n");
    let page = || scratch.run("plan links.csv --objects 5 --report -", 0).stdout;
    assert!(page().contains("have no coordinates") && page() == page());
}
