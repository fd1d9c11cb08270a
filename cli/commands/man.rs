use std::io::{self, Write};

use clap::CommandFactory;
use clap_mangen::Man;
use deorder_checker::text::Result;

use crate::session::{Session, Status};

/// Print the man page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  deorder man > deorder.1")]
pub struct Args {}

pub fn run(_: &Args, session: &Session) -> Result<Status> {
    session.stream(page)?;
    Ok(Status::Passed)
}

/// One page for all commands, so that installing it is copying one file.
fn page(out: &mut dyn Write) -> io::Result<()> {
    let mut root = crate::Cli::command().disable_help_subcommand(true);
    root.build();
    let man = Man::new(root.clone());
    let sections =
        [Man::render_title, Man::render_name_section, Man::render_synopsis_section, Man::render_options_section];
    sections.iter().try_for_each(|section| section(&man, out))?;
    writeln!(out, ".SH COMMANDS")?;
    for command in root.get_subcommands() {
        let mut command = command.clone().mut_args(|arg| if arg.is_global_set() { arg.hide(true) } else { arg });
        writeln!(out, ".SS {}", command.get_name())?;
        verbatim(out, &command.render_long_help().to_string())?;
    }
    writeln!(out, ".SH NOTES")?;
    verbatim(out, crate::AFTER_HELP)
}

fn verbatim(out: &mut dyn Write, text: &str) -> io::Result<()> {
    text.lines().try_for_each(|line| {
        let escaped = line.trim_start().replace('\\', "\\e").replace('-', "\\-");
        writeln!(out, ".RS {}\n\\&{escaped}\n.RE", line.len() - line.trim_start().len())
    })
}
