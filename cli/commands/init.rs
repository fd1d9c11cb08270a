use std::path::PathBuf;

use deorder_checker::text::{Error, Result};
use serde_json::json;

use super::schema::{self, Format};
use crate::session::{Session, Status};

/// Make a starter folder with a rule, a program and a suite that passes
#[derive(clap::Args)]
#[command(after_help = "Example:\n  deorder init demo && deorder test demo")]
pub struct Args {
    /// The folder, which is made if it is not there
    #[arg(default_value = "deorder-tests")]
    folder: PathBuf,
}

pub fn run(args: &Args, session: &Session) -> Result<Status> {
    let files = [
        ("program.wm", include_str!("../starter/program.wm").to_owned()),
        ("rules.yaml", include_str!("../starter/rules.yaml").to_owned()),
        ("suite.yaml", include_str!("../starter/suite.yaml").to_owned()),
        ("rules.schema.json", schema::text(Format::Rules)),
        ("suite.schema.json", schema::text(Format::Suite)),
    ]
    .map(|(name, text)| (args.folder.join(name), text));
    let folder = args.folder.display();
    std::fs::create_dir_all(&args.folder)
        .map_err(|error| Error::new(format!("cannot make the folder {folder}: {error}")))?;
    Error::all(files.iter().filter_map(|(path, _)| session.may_save(path).err()))?;
    files.iter().try_for_each(|(path, text)| session.save(path, text))?;
    let names: Vec<String> = files.iter().map(|(path, _)| path.display().to_string()).collect();
    let next = format!(
        "In {folder}, try:\n  deorder test .\n  deorder run program.wm\n  \
         deorder apply program.wm --rules rules.yaml --rule reuse-load\n  deorder verify rules.yaml\n"
    );
    session.report(
        || names.iter().map(|name| format!("wrote {name}\n")).collect::<String>() + &next,
        || json!({"files": names}),
    )?;
    Ok(Status::Passed)
}
