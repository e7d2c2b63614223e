//! No output replaces an input or another output, and one that is cut short leaves nothing.

use std::fs;
use std::io::Read;
use std::process::{Command, Stdio};

use crate::support::{PROGRAM, Scratch};

const LOG: &str =
    "time,site,object,bytes\n2026-01-01 10:00,Denver,a,5\n2026-01-01 11:00,Denver,a,5\n";

#[test]
fn no_command_writes_over_a_log_in_a_folder() {
    let scratch = Scratch::new();
    fs::create_dir_all(scratch.path("logs/monday")).unwrap();
    scratch.write("logs/monday/a.csv", LOG);
    scratch.run("plan abilene --log logs -o plan.json", 0);
    for command in [
        "plan abilene -o",
        "plan abilene --report",
        "generate abilene -o",
        "draw-log abilene -o",
        "export abilene --format lp -o",
        "replay abilene plan.json --report",
        "evaluate abilene plan.json --report",
    ] {
        let said = scratch.run(&format!("{command} logs/monday/a.csv --log logs"), 2).stderr;
        assert!(said.contains("a.csv is read as an input"), "{command}: {said}");
    }
    assert_eq!(scratch.read("logs/monday/a.csv"), LOG);
}

#[test]
fn two_spellings_of_a_new_file_are_one_file() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("t")).unwrap();
    std::os::unix::fs::symlink("z.json", scratch.path("link")).unwrap();
    std::os::unix::fs::symlink(".", scratch.path("here")).unwrap();
    for other in ["t/../z.json", "./z.json", "link", "here/z.json"] {
        let said = scratch.run(&format!("plan netrail -o {other} --report z.json"), 2).stderr;
        assert!(said.contains("z.json is named twice"), "{other}: {said}");
    }
    assert!(!scratch.path("z.json").exists());
}

#[test]
fn a_study_does_not_write_over_its_own_table() {
    let (scratch, demand) = (Scratch::new(), "router,object,rate\nDenver,a,1\n");
    scratch.write("summary.csv", demand);
    scratch.write("study.toml", "topologies = ['abilene']\ndemand = 'summary.csv'");
    assert!(scratch.run("study study.toml -o .", 2).stderr.contains("is read as an input"));
    assert_eq!(scratch.read("summary.csv"), demand);
}

fn endless_log(scratch: &Scratch) -> Command {
    let mut command = Command::new(PROGRAM);
    command.current_dir(scratch.path("")).args(["draw-log", "netrail", "--requests", "4000000000"]);
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

#[test]
fn a_reader_may_close_the_pipe() {
    let scratch = Scratch::new();
    let mut running = endless_log(&scratch).spawn().unwrap();
    running.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let ended = running.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), &*ended.stderr), (Some(0), &b""[..]));
}

#[test]
#[cfg(target_os = "linux")]
fn an_interrupted_output_leaves_no_file() {
    let scratch = Scratch::new();
    let mut running = endless_log(&scratch).args(["-o", "log.csv"]).spawn().unwrap();
    let written = || {
        let counts = fs::read_to_string(format!("/proc/{}/io", running.id())).unwrap();
        counts.lines().find_map(|it| it.strip_prefix("wchar: ")?.parse::<u64>().ok()).unwrap()
    };
    while written() < 100_000 {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    assert!(
        Command::new("kill").args(["-INT", &running.id().to_string()]).status().unwrap().success()
    );
    assert!(!running.wait().unwrap().success());
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 0);
}
