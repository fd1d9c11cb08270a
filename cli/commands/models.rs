use deorder_checker::text::{Error, Result};

use crate::session::{Session, Status};

/// PLACEHOLDER
#[derive(clap::Args)]
#[command(after_help = "Example:\n  deorder models")]
pub struct Args {}

pub fn run(_args: &Args, _session: &Session) -> Result<Status> {
    Err(Error::new("PLACEHOLDER"))
}
