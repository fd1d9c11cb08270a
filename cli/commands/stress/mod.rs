mod processor;
mod report;

use std::path::PathBuf;

use deorder_checker::frontend::rust;
use deorder_checker::text::Result;

use self::report::Report;
use crate::session::{Session, Status};

/// Run a program on this processor, and compare its outcomes with the model's
#[derive(clap::Args)]
#[command(after_help = "It builds the program with rustc, or with the compiler that RUSTC names.\n\n\
                        Example:\n  deorder init demo\n  deorder stress demo/program.wm --runs 10000")]
pub struct Args {
    /// The program (.wm, .litmus or .rs), or - for standard input
    file: PathBuf,
    /// How many times to run it
    #[arg(long, value_name = "N", default_value_t = 1_000_000, value_parser = clap::value_parser!(u64).range(1..))]
    runs: u64,
    /// Also save the generated Rust
    #[arg(long, value_name = "FILE")]
    harness: Option<PathBuf>,
}

pub fn run(args: &Args, session: &Session) -> Result<Status> {
    args.harness.iter().try_for_each(|path| session.may_save(path))?;
    let program = session.program(&args.file)?;
    processor::can_run(&program)?;
    let (model, options) = (session.model_for(&program)?, &session.options);
    let code = deorder_checker::explore::compile(&program, &model, options)?;
    let harness = rust::harness(&program, &code)?;
    args.harness.iter().try_for_each(|path| session.save(path, &harness))?;
    let behaviours = deorder_checker::run(&program, &model, options)?;
    let tally = processor::run(&harness, args.runs, &options.budget)?;
    let stop = options.budget.spent().filter(|_| tally.runs < args.runs);
    let report = Report::new(&args.file.to_string_lossy(), &model, &behaviours, tally, stop);
    session.report(|| report.text(), || report.json())?;
    Ok(report.status())
}
