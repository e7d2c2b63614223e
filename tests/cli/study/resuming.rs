use std::fs;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use super::{SWEEP, folder_with, results};
use crate::plan::{folder_with_line, line};
use crate::support::{PROGRAM, Scratch};

const JOURNAL: &str = "out/journal/1-of-1.jsonl";
const LONG: &str = "topologies = 'geant'\nbudget = ['3x', '7x']\nruns = 60";

fn journal(scratch: &Scratch) -> String {
    fs::read_to_string(scratch.path(JOURNAL)).unwrap_or_default()
}

/// The study, once it has finished a few solves.
fn under_way(scratch: &Scratch, arguments: &str) -> Child {
    let mut command = Command::new(PROGRAM);
    command.current_dir(scratch.path("")).args(arguments.split(' '));
    let mut study = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while journal(scratch).lines().count() < 4 && study.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    study
}

#[test]
fn a_killed_study_resumes_with_nothing_lost_or_repeated() {
    let scratch = folder_with(LONG);
    let mut study = under_way(&scratch, "study study.toml -o out");
    study.kill().unwrap();
    study.wait().unwrap();
    // As if the kill had come in the middle of the third row.
    let kept: String = journal(&scratch).split_inclusive('\n').take(3).collect();
    scratch.write(JOURNAL, format!("{kept}{{\"case\":1,\"ru"));

    assert!(scratch.run("study study.toml -o out", 0).stderr.contains("with 2 solves done"));
    let resumed = journal(&scratch);
    assert!(resumed.starts_with(&kept));
    assert_eq!(resumed.lines().count(), 1 + 120);
    scratch.run("study study.toml -o whole", 0);
    assert_eq!(results(&scratch, "out"), results(&scratch, "whole"));
    scratch.run("study study.toml -o out", 0);
    assert_eq!(journal(&scratch), resumed);
}

#[cfg(unix)]
#[test]
fn a_running_study_is_not_run_twice_and_ctrl_c_leaves_only_whole_solves() {
    let scratch = folder_with(&LONG.replace("60", "100000"));
    let mut study = under_way(&scratch, "study study.toml -o out --threads 1");
    let second = scratch.command("study study.toml -o out").output().unwrap();
    Command::new("sh").args(["-c", &format!("kill -INT {}", study.id())]).status().unwrap();
    assert_eq!(study.wait().unwrap().code(), Some(1));
    assert!(String::from_utf8_lossy(&second.stderr).contains("another icnplan is writing"));
    let rows = results(&scratch, "out");
    assert!(rows.len() >= 3 && rows.iter().all(|row| row["status"] == "optimal"));
    assert!(scratch.read("out/index.html").contains("This study is not finished"));
}

#[test]
fn a_changed_study_or_input_is_never_mixed_with_old_results() {
    let scratch = folder_with_line(10.0);
    scratch.write("study.toml", "topologies = 'line.json'\nbudget = 25");
    scratch.run("study study.toml -o out", 0);
    let first = journal(&scratch);
    scratch
        .write("study.toml", "# Reworded.\nbudget = [25]\ntitle = 'A'\ntopologies = 'line.json'");
    scratch.run("study study.toml -o out", 0);

    scratch.write("other.toml", "topologies = 'line.json'\nbudget = 30");
    assert!(scratch.run("study other.toml -o out", 2).stderr.contains("a different study"));
    scratch.run("study other.toml -o out --shard 2/2", 2);
    scratch.run("study other.toml -o merged --merge out", 2);
    scratch.write("line.json", line().to_string().replace("\"news\":3", "\"news\":4"));
    assert!(scratch.run("study study.toml -o out", 2).stderr.contains("--restart"));
    assert_eq!(journal(&scratch), first);

    scratch.run("study study.toml -o out --restart", 0);
    assert_eq!(results(&scratch, "out")[0]["total_cost"], "50");
}

#[cfg(unix)]
#[test]
fn shards_under_gnu_parallel_equal_one_run() {
    let scratch = folder_with(SWEEP);
    scratch.run("study study.toml -o whole", 0);
    for folder in ["shared", "part{}"] {
        let shards = Command::new("parallel")
            .current_dir(scratch.path(""))
            .env("PARALLEL_HOME", scratch.path(""))
            .args(["--quote", "--jobs", "5", PROGRAM, "study", "study.toml", "-o", folder])
            .args("--shard {}/5 ::: 1 2 3 4 5".split(' '))
            .output()
            .expect("GNU parallel is missing; scripts/test installs it");
        assert!(shards.status.success(), "{}", String::from_utf8_lossy(&shards.stderr));
    }
    assert_eq!(results(&scratch, "shared"), results(&scratch, "whole"));

    let parts = (1..=5).map(|part| results(&scratch, &format!("part{part}")).len());
    assert_eq!(Vec::from_iter(parts), [10, 10, 10, 9, 9]);
    scratch.run("study study.toml -o out --merge part1 part2 part3 part4 part5 part1", 0);
    assert_eq!(results(&scratch, "out"), results(&scratch, "whole"));
    let merged = journal(&scratch);
    assert_eq!(merged.lines().count(), 1 + 48);
    let solved_apart = scratch.read("part5/journal/5-of-5.jsonl");
    assert!(solved_apart.lines().all(|row| merged.contains(row)), "nothing is solved again");
}
