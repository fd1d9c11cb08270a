use clap::ValueEnum;
use deorder_checker::text::Result;
use deorder_transforms::optimize::{CostFile, pipeline::PipelineFile};
use deorder_transforms::rule::spec::RuleFile;
use deorder_transforms::suite::spec::SuiteFile;
use schemars::schema_for;

use crate::session::{Session, Status};

/// Print the JSON Schema of a YAML format, for editors
#[derive(clap::Args)]
#[command(after_help = "Example:\n  deorder schema rules > rules.schema.json")]
pub struct Args {
    format: Format,
}

#[derive(ValueEnum, Clone, Copy)]
pub enum Format {
    Rules,
    Suite,
    Pipeline,
    Costs,
}

pub fn text(format: Format) -> String {
    let schema = match format {
        Format::Rules => schema_for!(RuleFile),
        Format::Suite => schema_for!(SuiteFile),
        Format::Pipeline => schema_for!(PipelineFile),
        Format::Costs => schema_for!(CostFile),
    };
    format!("{:#}\n", schema.as_value())
}

pub fn run(args: &Args, session: &Session) -> Result<Status> {
    session.print(&text(args.format))?;
    Ok(Status::Passed)
}
