//! The `completions` and `manual` commands, which describe the program to a shell and to `man`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Context;
use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::{Answer, Cli};
use crate::files::write_atomically;

/// Print a script that completes commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(icnplan completions bash)")]
pub(super) struct Completions {
    /// The shell
    shell: Shell,
}

/// Write a man page for the program and for each command
#[derive(clap::Args)]
#[command(after_help = "Example:\n  icnplan manual ~/.local/share/man/man1")]
pub(super) struct Manual {
    /// The folder to write them in
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

impl Completions {
    pub(super) fn run(self) -> anyhow::Result<Answer> {
        // The generator would panic on a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "icnplan", &mut script);
        io::stdout().write_all(&script)?;
        Ok(Answer::Yes)
    }
}

impl Manual {
    pub(super) fn run(self) -> anyhow::Result<Answer> {
        let folder = &self.folder;
        std::fs::create_dir_all(folder)
            .with_context(|| format!("cannot create {}", folder.display()))?;
        let mut program = Cli::command().disable_help_subcommand(true);
        program.build();
        let commands = program.get_subcommands().filter(|command| !command.is_hide_set());
        commands.chain([&program]).try_for_each(|command| write_page(folder, command))?;
        Ok(Answer::Yes)
    }
}

fn write_page(folder: &Path, command: &clap::Command) -> anyhow::Result<()> {
    let page = Man::new(command.clone());
    Ok(write_atomically(&folder.join(page.get_filename()), |out| page.render(out))?)
}
