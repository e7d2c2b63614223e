//! The commands' help, which names every flag that scripts rely on, and what is made from it.

use crate::support::Scratch;

const COMMANDS: &str = "plan generate check evaluate replay draw-log export import solve crosscheck inspect study solvers completions manual";

#[test]
fn help_is_as_recorded() {
    let scratch = Scratch::new();
    for command in COMMANDS.split(' ').chain([""]) {
        let output = scratch.command(&format!("{command} --help")).env_remove("COLUMNS").unwrap();
        let help = String::from_utf8(output.stdout).unwrap();
        assert!(help.contains("Example"), "{command} shows no example");
        insta::with_settings!({snapshot_path => "../../../snapshots/help", prepend_module_to_snapshot => false, omit_expression => true}, {
            insta::assert_snapshot!(if command.is_empty() { "icnplan" } else { command }, help);
        });
    }
}

#[test]
fn completions_and_man_pages_cover_every_command() {
    let scratch = Scratch::new();
    let script = scratch.run("completions bash", 0).stdout;
    scratch.run("manual pages", 0);
    for command in COMMANDS.split(' ') {
        assert!(script.contains(&format!("icnplan,{command})")), "{command}");
        assert!(scratch.read(&format!("pages/icnplan-{command}.1")).contains(".SH SYNOPSIS"));
    }
    assert!(scratch.read("pages/icnplan.1").contains("crosscheck"));
}
