use clap::CommandFactory;
use clap_complete::Shell;
use deorder_checker::text::Result;

use crate::session::{Session, Status};

/// Print the script that completes deorder's commands in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  deorder completions bash > deorder.bash")]
pub struct Args {
    shell: Shell,
}

pub fn run(args: &Args, session: &Session) -> Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::Cli::command(), "deorder", &mut script);
    session.stream(|out| out.write_all(&script))?;
    Ok(Status::Passed)
}
