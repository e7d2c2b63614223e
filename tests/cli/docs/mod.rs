//! The README and docs/ stay true: their commands run, and their links lead somewhere.

use std::fs;
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|kind| kind == "md"));
    let read = |path: PathBuf| (path.clone(), fs::read_to_string(path).unwrap());
    pages.chain([root().join("README.md")]).map(read).collect()
}

/// The lines of a page's code blocks in this language, with continued lines joined.
fn code(page: &str, language: &str) -> Vec<String> {
    let blocks = page.split("```").skip(1).step_by(2);
    let blocks = blocks.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'));
    blocks
        .flat_map(|block| block.replace("\\\n", "").lines().map(str::to_owned).collect::<Vec<_>>())
        .collect()
}

/// Each page's `icnplan` commands run in order, in a folder with the examples and the studies.
#[test]
#[cfg(all(unix, feature = "highs", feature = "cbc", feature = "scip"))]
fn every_command_runs_as_written() {
    use std::process::Command;

    use crate::support::{PROGRAM, Scratch};

    let programs = Path::new(PROGRAM).parent().unwrap();
    let search_path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    let mut count = 0;
    for (path, page) in pages() {
        let scratch = Scratch::new();
        let shipped = ["examples", "studies"].map(|folder| root().join(folder));
        assert!(
            Command::new("cp")
                .arg("-r")
                .args(shipped)
                .arg(scratch.path(""))
                .status()
                .unwrap()
                .success()
        );
        for line in code(&page, "sh").into_iter().filter(|line| line.starts_with("icnplan ")) {
            let mut shell = Command::new("bash");
            shell
                .args(["-o", "pipefail", "-c", &line])
                .current_dir(scratch.path(""))
                .env("PATH", &search_path);
            let output = shell.output().unwrap();
            assert!(
                output.status.success(),
                "{}: {line}\n{}",
                path.display(),
                String::from_utf8_lossy(&output.stderr)
            );
            count += 1;
        }
    }
    assert!(count >= 10, "only {count} commands were found");
}

/// Commands that are too slow to run, or need other people's files, at least use real flags.
#[test]
fn every_flag_and_script_exists() {
    let scratch = crate::support::Scratch::new();
    for (path, page) in pages() {
        for line in [code(&page, "sh"), code(&page, "console")].concat() {
            let mut words = line.trim_start_matches("$ ").split_whitespace();
            match words.next().unwrap_or_default() {
                "icnplan" | "scripts/run" => {
                    let help = scratch.run(&format!("{} --help", words.next().unwrap()), 0).stdout;
                    let own = words.take_while(|word| !["|", "#", "&&", ":::"].contains(word));
                    for flag in own.filter(|word| word.starts_with("--")) {
                        assert!(help.contains(flag), "{}: {line}", path.display());
                    }
                }
                script if script.starts_with("scripts/") => {
                    assert!(root().join(script).is_file(), "{line}")
                }
                _ => {}
            }
        }
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let kept = heading
            .trim_start_matches('#')
            .trim()
            .chars()
            .filter(|c| c.is_alphanumeric() || " -_".contains(*c));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    for (path, page) in pages() {
        let links = page.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(target.exists(), "{}: {link}", path.display());
            let has_heading = |text: String| {
                text.lines().any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(
                heading.is_empty() || has_heading(fs::read_to_string(target).unwrap()),
                "{}: {link}",
                path.display()
            );
        }
    }
}
