//! The `deorder` command: arguments, files and rendering. The libraries hold all the semantics.

mod address_space;
mod commands;
mod compilers;
mod files;
mod flags;
mod functions;
mod output;
mod render;
mod sandbox;
mod session;
mod shard;
mod surroundings;
mod watch;
mod whole;

use std::process::ExitCode;

use clap::Parser;
use deorder_checker::Error;
use deorder_transforms::STACK_BYTES;

use session::{Session, Status};

/// Tells whether a transformation of concurrent code is legal under a weak memory model.
#[derive(Parser)]
#[command(name = "deorder", version, arg_required_else_help = true, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    #[command(flatten)]
    common: flags::Common,
}

const AFTER_HELP: &str = "\
Example:
  deorder init demo && deorder test demo

Exit status: 0 sound or passed, 1 unsound or failed, 2 bad input or usage, 3 inconclusive.";

fn main() -> ExitCode {
    if let Some(status) = compilers::cargo::wrap() {
        return status;
    }
    let cli = Cli::parse();
    address_space::share_one_heap();
    let work = move || {
        Session::start(cli.common).and_then(|session| cli.command.run(&session)).unwrap_or_else(|error| {
            render::error::report(&error);
            Status::BadInput
        })
    };
    let status = match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work) {
        Ok(thread) => thread.join().ok(),
        Err(error) => {
            let unexplained = || Error::new(format!("cannot start a thread: {error}"));
            render::error::report(&address_space::fit(1, 0).err().unwrap_or_else(unexplained));
            None
        }
    };
    watch::finish();
    status.unwrap_or(Status::BadInput).into()
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    /// clap checks this itself only in a debug build.
    #[test]
    fn no_two_arguments_of_a_command_share_a_name() {
        let root = super::Cli::command();
        for command in root.get_subcommands() {
            let arguments: Vec<&clap::Arg> = command.get_arguments().chain(root.get_arguments()).collect();
            for (index, one) in arguments.iter().enumerate() {
                for other in &arguments[..index] {
                    let long = one.get_long().is_some() && one.get_long() == other.get_long();
                    let short = one.get_short().is_some() && one.get_short() == other.get_short();
                    assert!(
                        one.get_id() != other.get_id() && !long && !short,
                        "{}: {}",
                        command.get_name(),
                        one.get_id()
                    );
                }
            }
        }
    }
}
