use deorder_checker::Model;
use deorder_checker::model::dag::{Axiom, Role};
use deorder_checker::model::{BUILTINS, Builtin};
use deorder_checker::text::Result;
use serde_json::{Value as Json, json};

use crate::render::{columns, indent};
use crate::session::{Session, Status};

/// List the memory models, or show one
#[derive(clap::Args)]
#[command(
    after_help = "A built-in model is shown as its cat file, which --model takes as it is or with your changes.\n\
                        A cat file is checked, and shown as deorder reads it.\n\n\
                        Example:\n  deorder models\n  deorder models rc11"
)]
pub struct Args {
    /// The built-in model or the cat file to show
    name: Option<String>,
}

pub fn run(args: &Args, session: &Session) -> Result<Status> {
    let Some(name) = args.name.as_ref().or(session.common.model.as_ref()) else {
        if session.common.json {
            BUILTINS.iter().try_for_each(|builtin| session.print_json(&facts(&builtin.model(), Some(builtin))))?;
        } else {
            let rows = BUILTINS.iter().map(|builtin| [builtin.name.to_owned(), builtin.summary().to_owned()]);
            session.print(&columns(&rows.collect::<Vec<_>>()))?;
        }
        return Ok(Status::Passed);
    };
    let (model, builtin) = (session.model_named(name)?, Builtin::named(name));
    session.report(
        || builtin.map_or_else(|| reading(&model), |builtin| builtin.text.to_owned()),
        || {
            let mut facts = facts(&model, builtin);
            facts["text"] = json!(builtin.map(|builtin| builtin.text));
            facts
        },
    )?;
    Ok(Status::Passed)
}

fn kinds(model: &Model) -> Vec<String> {
    model.kinds().iter().map(|&(kind, mode)| kind.dotted(mode)).collect()
}

fn role(axiom: &Axiom) -> &'static str {
    match axiom.role {
        Role::Consistency => "consistency",
        Role::UndefinedUnless => "undefined-unless",
        Role::Flag => "flag",
    }
}

fn facts(model: &Model, builtin: Option<&Builtin>) -> Json {
    let axiom = |axiom: &Axiom| json!({"name": axiom.name, "role": role(axiom), "statement": axiom.statement});
    json!({
        "model": model.name(),
        "about": builtin.map(Builtin::summary),
        "kinds": kinds(model),
        "accepts": model.other_constructs(),
        "axioms": model.dag().axioms.iter().map(axiom).collect::<Vec<Json>>(),
    })
}

/// What deorder makes of a user's file.
fn reading(model: &Model) -> String {
    let choice = |first: bool, [yes, no]: [&str; 2]| if first { yes } else { no }.to_owned();
    let properties = [
        ["kinds".to_owned(), kinds(model).join(" ")],
        ["accepts".to_owned(), model.other_constructs().join(" ")],
        ["updates".to_owned(), choice(model.dag().splits_updates, ["split", "single"])],
        [
            "spin loops".to_owned(),
            choice(model.is_monotone(), ["exact", "unrolled, since the model may not be monotone"]),
        ],
    ];
    let properties: Vec<_> = properties.into_iter().filter(|[_, value]| !value.is_empty()).collect();
    let axioms =
        model.dag().axioms.iter().map(|axiom| [axiom.name.clone(), role(axiom).to_owned(), axiom.statement.clone()]);
    format!(
        "{}\n{}axioms\n{}",
        model.name(),
        indent(&columns(&properties)),
        indent(&columns(&axioms.collect::<Vec<_>>()))
    )
}
