//! What the fuzzer and the tests do with an input.

use std::sync::Arc;

use deorder_checker::code::Code;
use deorder_checker::explore::Budget;
use deorder_checker::frontend::{self, Work};
use deorder_checker::text::{Error, Result};
use deorder_checker::{Model, Program, Source};
use deorder_transforms::Rules;
use deorder_transforms::optimize::{Costs, pipeline::Pipeline};
use deorder_transforms::suite::{self, Surroundings};

/// Reads `bytes` as a file called `name`. It may be refused, but nothing may panic, and a program must print as `.wm` that reads back.
pub fn feed(name: &str, bytes: &[u8]) {
    let Ok(source) = Source::decode(name, bytes.to_vec()) else { return };
    let results = match name.rsplit('.').next() {
        Some("cat") => {
            vec![Model::from_cat(&source, &|_, _| Ok(None)).and_then(|model| model.accepts(&Program::default()))]
        }
        Some("yaml") => vec![
            Rules::parse(&source).map(drop),
            suite::load(&source, &Nothing).map(drop),
            Pipeline::parse(&source, &Nothing).map(drop),
            Costs::parse(&source, &Rules::default()).map(drop),
        ],
        _ => vec![frontend::read(&source).and_then(|program| round_trip(&program)), functions(&source)],
    };
    for error in results.into_iter().filter_map(Result::err) {
        assert!(!error.to_string().is_empty());
    }
}

fn round_trip(program: &Program) -> Result<()> {
    Code::compile(program, None, true)?;
    let text = program.to_string();
    match frontend::read(&Source::new("printed.wm", text.as_str())) {
        Ok(again) => assert_eq!(again.to_string(), text),
        Err(error) => assert!(error.to_string().contains("limit"), "{error}\n{text}"),
    }
    Ok(())
}

/// Pairs the file's functions with those of a copy in which two orders are others, so that they are lowered.
fn functions(source: &Arc<Source>) -> Result<()> {
    let other = Source::new(source.name(), source.text().replace("monotonic", "seq_cst").replace("Relaxed", "SeqCst"));
    for pair in frontend::function_pairs(source, &other, &Budget::default())?.into_iter().flatten() {
        if let Work::Cases(cases) = pair.work {
            cases.iter().take(2).try_for_each(|case| round_trip(&case.source))?;
        }
    }
    Ok(())
}

/// Surroundings without files.
struct Nothing;

impl Surroundings for Nothing {
    fn source(&self, _: &Source, path: &str) -> Result<Arc<Source>> {
        Err(Error::new(format!("there is no file {path}")))
    }

    fn model(&self, _: &Source, name: Option<&str>, _: Option<&Program>) -> Result<Model> {
        Model::builtin(name.unwrap_or("rc11ex86"))
    }

    fn rules(&self, _: &Source, _: &[String]) -> Result<Rules> {
        Ok(Rules::default())
    }
}
