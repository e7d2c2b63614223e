use serde_json::json;

use super::browser::Browser;
use crate::plan::line;
use crate::support::Scratch;

const DESKTOP: u32 = 1280;
const PHONE: u32 = 360;
const MARKUP: &str = "</title></script><img src=x onerror=console.error(1)>{{ 1 }}&amp;";

#[test]
fn the_report_is_self_contained_and_answers_the_mouse() {
    let (scratch, mut browser) = (Scratch::new(), Browser::start());
    scratch.run("plan abilene --objects 20 --report plan.html", 0);
    browser.open(&scratch.path("plan.html"), DESKTOP);

    assert!(browser.hover(".map.after .migrated").contains("Migrates, and stores"));
    assert!(browser.hover(".map.before .link .target").contains("price"));
    assert!(browser.hover(".chart.wide .spots circle").contains("Proven optimal"));
    assert_eq!(browser.hover("h1"), "");

    let views = "[...document.querySelectorAll('.map')].map(map => map.viewBox.baseVal.width)";
    browser.click("[aria-label='Zoom in']");
    assert_eq!(browser.evaluate(views), json!([500, 500]));
    browser.click("[data-zoom='0']");
    assert_eq!(browser.evaluate(views), json!([1000, 1000]));

    assert!(browser.call("Page.printToPDF", json!({}))["data"].as_str().unwrap().len() > 10_000);
    browser.assert_quiet();

    browser.open(&scratch.path("plan.html"), PHONE);
    browser.assert_fits_the_screen();
    let hidden = "document.querySelectorAll('.label.major[visibility=hidden]').length";
    assert_eq!(browser.evaluate(hidden), 0, "every migrated router keeps its name");
    browser.assert_quiet();
}

#[test]
fn the_study_page_is_self_contained_and_names_stay_text_on_both_pages() {
    let (scratch, mut browser) = (Scratch::new(), Browser::start());
    let mut instance = line().to_string();
    for name in ["B", "P", "C", "news"] {
        instance = instance.replace(&format!("\"{name}\""), &format!("\"{name}{MARKUP}\""));
    }
    scratch.write("<img>.json", instance);
    scratch.run("plan <img>.json --report plan.html", 0);
    browser.open(&scratch.path("plan.html"), PHONE);
    assert!(browser.hover(".map.after .migrated").starts_with(&format!("B{MARKUP}")));
    assert_eq!(
        browser.evaluate("document.querySelector('td.names').innerText"),
        format!("news{MARKUP}")
    );
    assert_eq!(browser.evaluate("document.images.length"), 0);
    browser.assert_fits_the_screen();
    browser.assert_quiet();

    let study = "topologies = ['<img>.json', 'netrail']\nbudget = ['0x', '1.25x', '2x']\nruns = 2";
    scratch.write("study.toml", format!("title = '{MARKUP}'\n{study}"));
    scratch.run("study study.toml -o out", 0);
    for width in [DESKTOP, PHONE] {
        browser.open(&scratch.path("out/index.html"), width);
        assert_eq!(browser.evaluate("document.querySelector('h1').innerText"), MARKUP);
        assert_eq!(browser.evaluate("document.images.length"), 0);
        let tip = browser.hover("#total_cost .spots circle:last-child");
        assert!(tip.starts_with("budget 2x, netrail") && tip.contains('±'), "{tip}");
        browser.assert_fits_the_screen();
        browser.assert_quiet();
    }
}

#[test]
fn choosing_a_failure_shows_it_on_the_map() {
    let (scratch, mut browser) = (Scratch::new(), Browser::start());
    let mut instance = line();
    instance["arcs"][1]["capacity"] = json!(0.5);
    scratch.write("line.json", instance.to_string().replace("\"B\"", &format!("\"B{MARKUP}\"")));
    scratch.run("plan line.json --upgrade-price 1x -o plan.json --report plan.html", 0);
    let count = |selector: &str| format!("document.querySelectorAll('{selector}').length");
    browser.open(&scratch.path("plan.html"), DESKTOP);
    let marks = [".map.after .plus", ".map.after .demand", ".map .consumer", "#upgrades tbody tr"];
    assert_eq!(marks.map(|mark| browser.evaluate(&count(mark))), [1, 1, 0, 1]);
    browser.assert_quiet();

    scratch.run("evaluate line.json plan.json --fail links,caches --report failures.html", 0);
    for width in [DESKTOP, PHONE] {
        browser.open(&scratch.path("failures.html"), width);
        // The worst is the cache, whose traffic then fills the link.
        for (row, expected) in [(2, [0, 1, 1, 1]), (3, [1, 1, 1, 0]), (1, [0, 0, 0, 1])] {
            browser.click(&format!(".cases tbody tr:nth-child({row}) button"));
            let marks = [".map .failed", ".map .cross", ".map .loss", ".map .stripes"];
            assert_eq!(marks.map(|mark| browser.evaluate(&count(mark))), expected, "row {row}");
        }
        assert_eq!(browser.evaluate("document.images.length"), 0);
        browser.assert_fits_the_screen();
        browser.assert_quiet();
    }
}

#[test]
fn the_replay_page_plots_hit_ratios_over_time_and_by_router() {
    let (scratch, mut browser) = (Scratch::new(), Browser::start());
    scratch.write("line.json", line().to_string().replace("\"B\"", &format!("\"B{MARKUP}\"")));
    scratch.run("plan line.json -o plan.json", 0);
    scratch.run("replay line.json plan.json --requests 5000 --report replay.html", 0);
    for (width, chart) in [(DESKTOP, "wide"), (PHONE, "narrow")] {
        browser.open(&scratch.path("replay.html"), width);
        assert!(
            browser.hover(&format!(".{chart} .spots circle:last-child")).contains("LRU caches: ")
        );
        assert_eq!(
            browser.evaluate("document.querySelector('#routers tbody th').innerText"),
            format!("B{MARKUP}")
        );
        browser.assert_fits_the_screen();
        browser.assert_quiet();
    }
}
