use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::ValueEnum;
use deorder_checker::text::{Error, Result};
use deorder_checker::verdict::Evidence;
use deorder_checker::{Behaviours, Model, Options, Program};
use rayon::prelude::*;

use crate::compilers::program::{Compiler, ProgramFlags};
use crate::render::{self, behaviours};
use crate::session::{Session, Status};
use crate::{files, output::PictureFlags, whole};

/// List the outcomes of programs, and answer their questions
#[derive(clap::Args)]
#[command(after_help = "Example:\n  deorder init demo\n  deorder run demo/program.wm --model rc11")]
pub struct Args {
    /// Programs (.wm, .litmus, Rust, C, C++ or LLVM IR), folders of them, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Turn off every reduction, so that each consistent (rf, mo) is counted once
    #[arg(long)]
    all_executions: bool,
    /// How to print the results
    #[arg(long, value_enum, default_value = "text", conflicts_with = "json")]
    format: Format,
    #[command(flatten)]
    pictures: PictureFlags,
    #[command(flatten)]
    program: ProgramFlags,
}

#[derive(ValueEnum, Clone, Copy, PartialEq, Eq)]
enum Format {
    Text,
    /// Text, with the number of outcomes in place of their list
    Summary,
    /// herd7's result block, which counts every execution
    Herd,
}

/// Files are run this many at a time, so that results appear as they come and are not all held at once.
const BATCH: usize = 64;

/// How long a second look at an unfinished search may take.
const GLANCE: Duration = Duration::from_secs(10);

enum Ran {
    Read(Box<Read>),
    /// One for each entry.
    Compiled(Vec<whole::Ran>),
}

struct Read {
    program: Program,
    model: Model,
    behaviours: Behaviours,
    evidence: Option<Evidence>,
}

pub fn run(args: &Args, session: &Session) -> Result<Status> {
    let paths = files::expand(&args.files, &["wm", "litmus", "rs"])?;
    let mut options = session.options.clone();
    options.all_executions = args.all_executions || args.format == Format::Herd;
    let compiler = &Compiler::new(&args.program, session);
    if let [path] = paths.as_slice() {
        args.pictures.may_save(session)?;
        return whole::unless_stopped(
            one(path, args, &options, compiler).and_then(|ran| show(path, &ran, args, session)),
            session,
        );
    }
    if args.pictures.any() {
        return Err(Error::new("a picture shows one program, and several are given").help("name one file"));
    }
    let mut status = Status::Passed;
    options.budget.plan(paths.len() as u64);
    for batch in paths.chunks(BATCH) {
        let results: Vec<Result<Ran>> = session.parallel(|| {
            let finished = |_: &Result<Ran>| options.budget.finished(1);
            batch.par_iter().map(|path| one(path, args, &options.serial(), compiler)).inspect(finished).collect()
        })?;
        for (path, result) in batch.iter().zip(results) {
            status = status.max(match result {
                Ok(ran) => show(path, &ran, args, session)?,
                Err(error) => {
                    render::error::report(&error);
                    if session.common.json {
                        session.print_json(
                            &serde_json::json!({"file": path.to_string_lossy(), "error": error.to_string()}),
                        )?;
                    }
                    Status::BadInput
                }
            });
            if !session.common.json && args.format != Format::Herd {
                session.print("\n")?;
            }
        }
    }
    Ok(status)
}

fn one(path: &Path, args: &Args, options: &Options, compiler: &Compiler<'_>) -> Result<Ran> {
    let (session, source) = (compiler.session, compiler.session.source(path)?);
    let needs_reading = args.pictures.any() || args.format == Format::Herd;
    let Some(program) = whole::read(&source, compiler)? else {
        if needs_reading {
            let error =
                Error::new(format!("{} goes through a compiler, and its report is text or JSON", source.name()));
            return Err(error.help("leave out --format herd, --dot and --svg"));
        }
        return whole::run(&source, compiler, options).map(Ran::Compiled);
    };
    let model = session.model_for(&program)?;
    let behaviours = deorder_checker::run(&program, &model, options)?;
    if !needs_reading && !behaviours.is_undefined() && whole::deserves_second_look(&source, compiler) {
        // A loop that has reached its bound here is likely to do so again, and on the machine that can take long.
        let options = &if behaviours.is_complete() { options.clone() } else { options.clone().with_timeout(GLANCE) };
        let runs = whole::second_look(whole::run(&source, compiler, options), session).unwrap_or_default();
        if runs.iter().flat_map(whole::Ran::findings).any(whole::is_beyond_reading) {
            return Ok(Ran::Compiled(runs));
        }
    }
    let explained = args.pictures.any()
        || (args.format == Format::Text && !session.common.json)
        || session.common.json && behaviours::can_panic(&program, &behaviours);
    let evidence = if explained { behaviours.evidence(&model, options) } else { None };
    Ok(Ran::Read(Box::new(Read { program, model, behaviours, evidence })))
}

fn show(path: &Path, ran: &Ran, args: &Args, session: &Session) -> Result<Status> {
    let Read { program, model, behaviours, evidence } = match ran {
        Ran::Read(read) => &**read,
        Ran::Compiled(runs) => {
            return runs.iter().try_fold(Status::Passed, |status, ran| {
                Ok(status.max(ran.show(args.format == Format::Text, session)?))
            });
        }
    };
    let file = path.to_string_lossy();
    session.stream(|out: &mut dyn Write| -> io::Result<()> {
        match args.format {
            _ if session.common.json => behaviours::json(out, &file, (program, model), behaviours, evidence.as_ref()),
            Format::Herd => out.write_all(render::herd::block(program, behaviours).as_bytes()),
            format => {
                out.write_all(behaviours::headline(&file, model, behaviours).as_bytes())?;
                if format == Format::Text {
                    behaviours::outcomes(out, behaviours)?;
                }
                out.write_all(behaviours::remarks(program, model, behaviours, evidence.as_ref()).as_bytes())
            }
        }
    })?;
    args.pictures.save(|| render::picture::of_run(behaviours, evidence.as_ref()), session)?;
    Ok(if behaviours.is_complete() { Status::Passed } else { Status::Inconclusive })
}
