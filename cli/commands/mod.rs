//! One module for each command: its arguments, and a `run` that does it.

use clap::Subcommand;
use deorder_checker::text::Result;

use crate::session::{Session, Status};

mod apply;
mod backend;
mod bench;
pub mod check;
mod compile;
mod completions;
pub mod convert;
mod hunt;
mod init;
mod man;
mod merge;
mod models;
mod optimize;
mod pass;
mod pipeline;
mod repair;
pub mod rules;
mod run;
mod schema;
mod step;
mod stress;
mod suggest;
pub mod table;
pub mod test;
pub mod verify;

#[derive(Subcommand)]
pub enum Command {
    Run(run::Args),
    Check(check::Args),
    Apply(apply::Args),
    Verify(verify::Args),
    Suggest(suggest::Args),
    Table(table::Args),
    Test(test::Args),
    Compile(compile::Args),
    Pass(pass::Args),
    Optimize(optimize::Args),
    Repair(repair::Args),
    Pipeline(pipeline::Args),
    Convert(convert::Args),
    Stress(stress::Args),
    Step(step::Args),
    Models(models::Args),
    Rules(rules::Args),
    Merge(merge::Args),
    Init(init::Args),
    Bench(bench::Args),
    Completions(completions::Args),
    Man(man::Args),
    Schema(schema::Args),
}

impl Command {
    pub fn run(self, session: &Session) -> Result<Status> {
        match self {
            Command::Run(args) => run::run(&args, session),
            Command::Check(args) => check::run(&args, session),
            Command::Apply(args) => apply::run(&args, session),
            Command::Verify(args) => verify::run(&args, session),
            Command::Suggest(args) => suggest::run(&args, session),
            Command::Table(args) => table::run(&args, session),
            Command::Test(args) => test::run(&args, session),
            Command::Compile(args) => compile::run(&args, session),
            Command::Pass(args) => pass::run(&args, session),
            Command::Optimize(args) => optimize::run(&args, session),
            Command::Repair(args) => repair::run(&args, session),
            Command::Pipeline(args) => pipeline::run(&args, session),
            Command::Convert(args) => convert::run(&args, session),
            Command::Stress(args) => stress::run(&args, session),
            Command::Step(args) => step::run(&args, session),
            Command::Models(args) => models::run(&args, session),
            Command::Rules(args) => rules::run(&args, session),
            Command::Merge(args) => merge::run(&args, session),
            Command::Init(args) => init::run(&args, session),
            Command::Bench(args) => bench::run(&args, session),
            Command::Completions(args) => completions::run(&args, session),
            Command::Man(args) => man::run(&args, session),
            Command::Schema(args) => schema::run(&args, session),
        }
    }
}
