//! The `plan` and `check` commands.

mod check;
mod claims;
mod rules;

use serde_json::{Value, json};

use crate::support::Scratch;

/// P - A - B - C. The IP network costs 84; the optimum stores `news` at B, and costs 49.
pub(crate) fn line() -> Value {
    json!({
        "version": 1,
        "objects": ["news", "films"],
        "routers": [{"id": "A"}, {"id": "B"}],
        "producers": [{"id": "P", "publishes": ["news", "films"]}],
        "consumers": [{"id": "C", "demand": {"news": 3, "films": 1}}],
        "arcs": [
            {"from": "P", "to": "A", "capacity": 10, "price": 10},
            {"from": "A", "to": "B", "capacity": 10, "price": 10},
            {"from": "B", "to": "C", "price": 1}
        ],
        "costs": {"migration": 20, "storage": 5},
        "budget": 25
    })
}

/// A folder with the line as `line.json`, whose link from A to B has this capacity.
pub(crate) fn folder_with_line(capacity: f64) -> Scratch {
    let (scratch, mut instance) = (Scratch::new(), line());
    instance["arcs"][1]["capacity"] = json!(capacity);
    scratch.write("line.json", instance.to_string());
    scratch
}

#[test]
fn the_summary_gives_the_decision_the_caches_the_costs_and_the_proof() {
    let printed = folder_with_line(10.0).run("plan line.json", 0);
    let (summary, _time) = printed.stdout.split_once(" Took ").unwrap();
    insta::assert_snapshot!(summary, @r"
    line: 2 routers, 1 producer, 1 consumer, 2 objects

    Spend 25 on 1 router (B) to save 35.

      Migrate   Spend   Serves   Storage   Stores
      B            25      75%         1   news

      Cost        IP network   This plan   Change
      Traffic             84          24   -71.4%
      Migration            -          20
      Storage              -           5
      Total               84          49   -41.7%

    Optimal, with a proven gap of 0%: no plan costs less than 49.
    Uses 25 of a budget of 25.
    ");
    assert_eq!(printed.stderr, "");
}

#[test]
fn the_summary_says_what_was_drawn() {
    let summary = Scratch::new().run("plan netrail --objects 9 --consumers 3", 0).stdout;
    let drawn = summary.lines().find(|line| line.starts_with("Drawn")).unwrap();
    assert!(drawn.contains("3 consumers") && drawn.contains("link prices"), "{drawn}");
}

#[test]
fn json_is_one_document_and_equals_the_plan_file() {
    let scratch = folder_with_line(10.0);
    let printed = scratch.run("plan line.json --json -o plan.json", 0);
    assert_eq!(printed.stdout, scratch.read("plan.json"));
    let plan = printed.json();
    assert_eq!((&plan["status"], &plan["total_cost"]), (&json!("optimal"), &json!(49.0)));
    assert_eq!(plan["caches"], json!({"B": ["news"]}));
    assert_eq!(scratch.run("plan line.json -o -", 0).json()["caches"], plan["caches"]);
}

#[test]
fn a_budget_that_buys_nothing_says_so() {
    let summary = folder_with_line(10.0).run("plan line.json --budget 24", 0).stdout;
    assert!(summary.contains("Spend nothing: no migration within the budget"), "{summary}");
}

#[test]
fn a_run_that_found_nothing_yet_does_not_advise_spending_nothing() {
    let scratch = folder_with_line(10.0);
    for early in ["--time-limit 0 --report page.html", "--gap 1"] {
        let summary = scratch.run(&format!("plan line.json {early}"), 0).stdout;
        let expected =
            "No plan that beats today's network was found yet. One might save up to 80 (95.2%).";
        assert!(summary.contains(expected) && !summary.contains("Spend nothing"), "{summary}");
    }
    assert!(scratch.read("page.html").contains("was found yet"));
    let summary = scratch.run("plan line.json --method greedy --time-limit 0", 0).stdout;
    assert!(summary.contains("was found. One may exist."), "{summary}");
}

#[test]
fn a_run_with_no_plan_shows_its_closest_attempt() {
    let scratch = folder_with_line(2.5);
    let printed = scratch.run("plan line.json --time-limit 0 -o plan.json --report page.html", 1);
    insta::assert_snapshot!(printed.stdout, @r"
    line: Unknown: no plan was found, and one may exist. The run stopped at the time limit.

    The closest attempt overloads 1 link:
      A -> B is short by 1.5: it needs 4 and has 2.5
    To let the plan buy capacity, give links an upgrade price, such as --upgrade-price 3x.
    ");
    let plan: Value = serde_json::from_str(&scratch.read("plan.json")).unwrap();
    assert_eq!(plan["overloads"], json!([{"from": "A", "to": "B", "capacity": 2.5, "load": 4.0}]));
    assert!(scratch.read("page.html").contains("is short by 1.5"));
    assert_eq!(scratch.run("plan line.json --json", 0).json().get("overloads"), None);
}

#[test]
fn the_ip_model_is_not_compared_with_itself() {
    let summary = folder_with_line(10.0).run("plan line.json --model ip", 0).stdout;
    assert!(summary.contains("carries all demand for 84") && !summary.contains("Spend"));
}

#[test]
fn a_heuristic_plan_is_not_called_optimal() {
    let summary = Scratch::new().run("plan abilene --method greedy", 0).stdout;
    assert!(summary.contains("Feasible") && !summary.contains("Optimal"), "{summary}");
}

#[cfg(feature = "highs")]
#[test]
fn when_only_ip_is_infeasible_the_icn_plan_is_given() {
    let summary = folder_with_line(2.0).run("plan line.json", 0).stdout;
    assert!(
        summary.contains("Spend 25 on 1 router (B) to carry demand that IP cannot."),
        "{summary}"
    );
    assert!(summary.contains("The IP baseline is infeasible"), "{summary}");
}

#[cfg(feature = "highs")]
#[test]
fn an_infeasible_network_is_explained() {
    let scratch = folder_with_line(0.5);
    let summary = scratch.run("plan line.json --report page.html", 1).stdout;
    let (verdict, reason) = summary.split_once("\n\n").unwrap();
    assert_eq!(verdict, "line: Infeasible: no plan carries all the demand.");
    assert!(reason.contains("30"), "storing both objects at B costs 30: {reason}");
    assert!(scratch.read("page.html").contains("<h1>Infeasible"));

    let printed = scratch.run("plan line.json --json", 1);
    assert_eq!(printed.json()["status"], "infeasible");
    assert_eq!(printed.stderr, summary);
}

#[cfg(all(unix, feature = "highs"))]
#[test]
fn ctrl_c_still_gives_the_comparison_and_the_report() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    let scratch = Scratch::new();
    let mut plan = Command::new(crate::support::PROGRAM)
        .current_dir(scratch.path(""))
        .args("plan abilene --formulation paper --time-limit 600 --report page.html".split(' '))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut progress = BufReader::new(plan.stderr.take().unwrap()).lines();
    assert!(progress.next().unwrap().unwrap().contains("bound"));
    assert!(progress.next().unwrap().unwrap().starts_with("Ctrl-C stops with the best answer"));
    assert!(progress.next().unwrap().unwrap().contains("bound"));
    Command::new("sh").args(["-c", &format!("kill -INT {}", plan.id())]).status().unwrap();
    let finished = plan.wait_with_output().unwrap();
    assert!(progress.all(|line| !line.unwrap().contains("Ctrl-C")), "it is said once");
    let summary = String::from_utf8(finished.stdout).unwrap();
    assert!(finished.status.success() && summary.contains("The run was interrupted."), "{summary}");
    assert!(summary.contains("5,414,711"), "the IP network's cost: {summary}");
    assert!(scratch.read("page.html").contains("It is not proven that more would not pay"));
}

#[test]
fn a_bad_output_path_fails_before_the_input_is_even_read() {
    let scratch = Scratch::new();
    for flag in ["-o", "--report"] {
        let error = scratch.run(&format!("plan absent.json {flag} nowhere/out"), 2).stderr;
        assert!(error.contains("cannot write nowhere/out"), "{error}");
    }
}

#[test]
fn no_output_replaces_an_input_or_the_other_output() {
    let scratch = folder_with_line(10.0);
    let before = scratch.read("line.json");
    scratch.run("plan line.json -o ./line.json", 2);
    scratch.run("plan line.json -o out --report out", 2);
    scratch.run("plan line.json --json --report -", 2);
    assert_eq!(scratch.read("line.json"), before);
}

#[test]
fn names_cannot_steer_the_terminal() {
    let scratch = Scratch::new();
    scratch.write("line.json", line().to_string().replace("news", r"\u001b[2Jnews"));
    let summary = scratch.run("plan line.json", 0).stdout;
    assert!(summary.contains(r"\u{1b}[2Jnews") && !summary.contains('\u{1b}'), "{summary}");
}
