use super::folder_with;

#[track_caller]
fn refusal(study: &str) -> String {
    let scratch = folder_with(study);
    let error = scratch.run("study study.toml -o out", 2).stderr;
    assert!(!scratch.path("out").exists());
    error
}

#[test]
fn all_mistakes_are_given_at_once_with_their_lines() {
    let study = r#"topologies = ["abilen", "zoo/Airtel.graphml"]
budgets = ["1x"]
alpha = [
  0.8,
  "steep",
  0.8,
]
methods = ["gready"]
runs = 0
report = "plan.html"
demand = "absent.csv"
capacity = []
"#;
    let expected = [
        (1, r#"did you mean "abilene"?"#),
        (1, "there is no file zoo/Airtel.graphml"),
        (2, "unknown key `budgets`; did you mean `budget`?"),
        (5, r#"`alpha` cannot be "steep": it is not a number"#),
        (6, r#"`alpha` lists "0.8" twice"#),
        (8, r#"did you mean "greedy"?"#),
        (9, "`runs` is 0"),
        (10, "`report` chooses what `plan` prints"),
        (11, "there is no file absent.csv"),
        (12, "`capacity` is empty"),
    ];
    let error = refusal(study);
    assert!(error.starts_with("error: 10 mistakes"), "{error}");
    for (said, (line, what)) in error.lines().skip(1).zip(expected) {
        assert!(
            said.contains(&format!("study.toml, line {line}: ")) && said.contains(what),
            "{said}"
        );
    }
}

#[test]
fn bad_syntax_gives_its_line() {
    assert!(refusal("topologies = ['abilene']\nbudget = 3.5x\n").contains("study.toml, line 2: "));
}

#[test]
fn a_newer_version_is_refused_before_its_keys_are_judged() {
    let error = refusal("novelty = 1\nversion = 2\n");
    assert!(error.contains("line 2: version 2 is newer") && !error.contains("novelty"), "{error}");
}

#[test]
fn a_study_that_cannot_run_at_all_is_refused() {
    assert!(refusal("runs = 2").contains("no topology"));
    assert!(refusal("topologies = 'abilene'\nruns = 1000000000").contains("the limit is"));
    assert!(refusal("topologies = 'abilene'\nobjects = 0").contains("no combination can run"));
}

#[test]
fn shards_count_from_one() {
    for shard in ["0/2", "3/2", "1/0", "2"] {
        let error = folder_with("").run(&format!("study study.toml -o out --shard {shard}"), 2);
        assert!(error.stderr.contains("I from 1 to N"));
    }
}
