use std::path::PathBuf;

use clap::parser::ValueSource;
use clap::{ArgMatches, Command, FromArgMatches};
use deorder_checker::text::{Error, Result};

use super::hunt::HuntJob;
use super::table::TableJob;
use super::test::TestJob;
use super::verify::VerifyJob;
use crate::files;
use crate::session::{Session, Status};
use crate::shard::{Job, Joined};

/// Join the shards of `verify`, `table`, `test` or `pass --generate` into the usual report
#[derive(clap::Args)]
#[command(after_help = "Example:\n  deorder table --model tso --shard 1/2 --shard-file 1.json\n  \
                        deorder table --model tso --shard 2/2 --shard-file 2.json\n  deorder merge 1.json 2.json")]
pub struct Args {
    /// Every shard of the job, or folders of them
    #[arg(required = true, value_name = "SHARD")]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    outputs: Outputs,
}

/// The flags that shape the report of any of those commands.
struct Outputs(ArgMatches);

fn flags_of<J: Job>() -> Vec<clap::Arg> {
    <J::Output as clap::Args>::augment_args(Command::new(J::COMMAND)).get_arguments().cloned().collect()
}

fn all_flags() -> impl Iterator<Item = clap::Arg> {
    [flags_of::<VerifyJob>(), flags_of::<TableJob>(), flags_of::<TestJob>(), flags_of::<HuntJob>()]
        .into_iter()
        .flatten()
}

impl clap::Args for Outputs {
    fn augment_args(command: Command) -> Command {
        all_flags().fold(command, |command, flag| {
            if command.get_arguments().any(|known| known.get_id() == flag.get_id()) {
                command
            } else {
                command.arg(flag)
            }
        })
    }

    fn augment_args_for_update(command: Command) -> Command {
        Outputs::augment_args(command)
    }
}

impl FromArgMatches for Outputs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Outputs, clap::Error> {
        Ok(Outputs(matches.clone()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.clone_from(matches);
        Ok(())
    }
}

pub fn run(args: &Args, session: &Session) -> Result<Status> {
    let sources = files::expand(&args.shards, &["json"])?.into_iter().map(|path| session.source(&path));
    let joined = Joined::of(&sources.collect::<Result<Vec<_>>>()?)?;
    match joined.command() {
        VerifyJob::COMMAND => report::<VerifyJob>(joined, &args.outputs.0, session),
        TableJob::COMMAND => report::<TableJob>(joined, &args.outputs.0, session),
        TestJob::COMMAND => report::<TestJob>(joined, &args.outputs.0, session),
        HuntJob::COMMAND => report::<HuntJob>(joined, &args.outputs.0, session),
        other => Err(Error::new(format!("the shards are of `{other}`, which has none"))),
    }
}

fn report<J: Job>(joined: Joined, matches: &ArgMatches, session: &Session) -> Result<Status> {
    let own = flags_of::<J>();
    let given = |flag: &clap::Arg| matches.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine);
    if let Some(flag) = all_flags().find(|flag| given(flag) && !own.iter().any(|own| own.get_id() == flag.get_id())) {
        let name = flag.get_long().unwrap_or_default();
        return Err(
            Error::new(format!("the shards are of `{}`, which has no --{name}", J::COMMAND)).help("leave it out")
        );
    }
    let output = J::Output::from_arg_matches(matches).map_err(|error| Error::new(error.to_string()))?;
    J::may_save(&output, session)?;
    let (job, records) = joined.read::<J>()?;
    job.report(&records, &output, session)
}
