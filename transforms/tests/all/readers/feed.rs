//! What the fuzzer and the tests do with an input.

use std::sync::Arc;
use std::time::Duration;

use deorder_checker::code::Code;
use deorder_checker::explore::Budget;
use deorder_checker::frontend::{self, Work};
use deorder_checker::link::{Parts, link};
use deorder_checker::text::{Error, Result};
use deorder_checker::verdict::whole;
use deorder_checker::{Model, Options, Program, Source};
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
            Rules::parse(&source).and_then(|rules| apply(&rules)),
            suite::load(&source, &Nothing).map(drop),
            Pipeline::parse(&source, &Nothing).map(drop),
            Costs::parse(&source, &Rules::default()).map(drop),
        ],
        Some("ll") => vec![functions(&source), linked(&source)],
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

/// Links the module as a program, and runs it for a moment.
fn linked(source: &Arc<Source>) -> Result<()> {
    let mut options = Options::default().with_timeout(Duration::from_millis(200));
    options.unroll = Some(2);
    let parts = Parts {
        modules: std::slice::from_ref(source),
        library: None,
        entry: None,
        should_panic: None,
        is_users: &|_| true,
    };
    whole::run(&link(&parts, &options.budget)?, &Model::builtin("rc11ex86")?, &options).map(drop)
}

/// Matches each rule against a program with most kinds of statement, and applies it at its first places.
fn apply(rules: &Rules) -> Result<()> {
    const PROGRAM: &str = "thread {
        [x]na := 1; [x]rel := 2; a := [x]acq; b := [x]rlx; fence_sc; c := fadd_rlx([y], 0); d := cas_sc([y], a, 3)
        if a == 2 { e := [z]na } else { e := [z]na }; while i < 2 { f := [z]rlx; i := i + 1 }; asm { [z] :=nt b; sfence }
    } thread { g := [y]sc; [x]sc := g }";
    let (program, model) = (frontend::read(&Source::new("sample.wm", PROGRAM))?, Model::builtin("rc11ex86")?);
    for rule in rules.all()? {
        rule.places(&program, &model)
            .rewrites
            .iter()
            .take(2)
            .try_for_each(|place| round_trip(&place.apply(&program)))?;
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
