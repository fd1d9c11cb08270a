use std::path::{Path, PathBuf};
use std::sync::Arc;

use deorder_checker::text::{Error, Result};
use deorder_checker::{Source, Verdict};
use deorder_transforms::rule::{Event, Rule, Rules, event_name};
use deorder_transforms::yaml::FileKind;
use serde_json::{Value as Json, json};

use crate::files;
use crate::flags::RuleFlags;
use crate::render::columns;
use crate::session::{Session, Status};

/// List the rules and mappings, or show one
#[derive(clap::Args)]
#[command(after_help = "With --model, only the rules that expect a verdict under that model are listed.\n\n\
                        Example:\n  deorder rules\n  deorder rules forward-store")]
pub struct Args {
    /// The rule to show
    name: Option<String>,
    #[command(flatten)]
    rules: RuleFlags,
}

/// The built-in rules, and those of the files and folders at `paths`, which replace any of the same name.
pub fn load(session: &Session, paths: &[PathBuf]) -> Result<Rules> {
    let builtin = Rules::shipped();
    builtin.with(&sources(session, paths)?)
}

/// The rule called `wanted` among those of [`load`], or the rules of that file if it is one.
pub fn named(wanted: &str, paths: &[PathBuf], session: &Session) -> Result<Vec<Rule>> {
    let is_file = Path::new(wanted).extension().is_some_and(|own| own == "yaml" || own == "yml");
    let rules = load(session, &paths.iter().cloned().chain(is_file.then(|| wanted.into())).collect::<Vec<PathBuf>>())?;
    Ok(if is_file { rules.of_file(wanted)?.to_vec() } else { vec![rules.get(wanted)?.clone()] })
}

/// All the rules, and those that `words` ask for: by name, or by their files and folders.
pub fn wanted(session: &Session, paths: &[PathBuf], words: &[PathBuf]) -> Result<(Rules, Vec<Rule>)> {
    let named = load(session, paths)?;
    let (paths, names): (Vec<PathBuf>, Vec<PathBuf>) = words.iter().cloned().partition(|own| is_path(own, &named));
    let sources = sources(session, &paths)?;
    let rules = named.with(&sources)?;
    let mut chosen: Vec<&Rule> = names.iter().map(|name| rules.get(&name.to_string_lossy())).collect::<Result<_>>()?;
    for source in &sources {
        chosen.extend(rules.of_file(source.name())?);
    }
    let mut seen = std::collections::BTreeSet::new();
    let chosen = chosen.into_iter().filter(|rule| seen.insert(rule.name())).cloned().collect();
    Ok((rules, chosen))
}

/// A bare word is a rule's name, unless only a file or a folder has it.
fn is_path(word: &Path, rules: &Rules) -> bool {
    word == Path::new("-")
        || word.components().count() > 1
        || word.extension().is_some_and(|extension| extension == "yaml" || extension == "yml")
        || (word.exists() && rules.get(&word.to_string_lossy()).is_err())
}

/// The rule files at `paths`. In a folder, YAML files of other kinds are passed over.
pub fn sources(session: &Session, paths: &[PathBuf]) -> Result<Vec<Arc<Source>>> {
    let mut sources = Vec::new();
    for path in paths {
        let files = files::expand(std::slice::from_ref(path), &["yaml", "yml"])?;
        let mut own = files.iter().map(|file| session.source(file)).collect::<Result<Vec<Arc<Source>>>>()?;
        own.retain(|source| !(path.is_dir() && FileKind::Rules.excludes(source)));
        if own.is_empty() {
            let error = Error::new(format!("the folder {} holds no rule file", path.display()));
            return Err(error.help("a rule file has `rules`, each with a `kind`"));
        }
        sources.append(&mut own);
    }
    Ok(sources)
}

pub fn run(args: &Args, session: &Session) -> Result<Status> {
    let rules = load(session, &args.rules.paths)?;
    if let Some(name) = &args.name {
        return show(rules.get(name)?, session).map(|()| Status::Passed);
    }
    let mut listed = rules.all()?;
    if session.common.model.is_some() {
        let model = session.model()?;
        listed.retain(|rule| rule.expected(model.name()).is_some());
    }
    listed.sort_by_key(|rule| rule.kind() as usize);
    if session.common.json {
        return listed.iter().try_for_each(|rule| session.print_json(&summary(rule))).map(|()| Status::Passed);
    }
    let row = |rule: &&Rule| {
        let under = |verdict| models(rule, |model| rule.expected(model) == Some(verdict)).join(" ");
        [
            rule.name().to_owned(),
            rule.kind().to_string(),
            under(Verdict::Sound),
            under(Verdict::Unsound),
            rule.about.clone(),
        ]
    };
    let header = ["RULE", "KIND", "EXPECTED SOUND", "UNSOUND", "WHAT IT DOES"].map(str::to_owned);
    session.print(&columns(&std::iter::once(header).chain(listed.iter().map(row)).collect::<Vec<_>>()))?;
    Ok(Status::Passed)
}

fn models(rule: &Rule, wanted: impl Fn(&str) -> bool) -> Vec<&str> {
    rule.expect.iter().map(|expectation| &*expectation.model).filter(|model| wanted(model)).collect()
}

fn summary(rule: &Rule) -> Json {
    let (source, span, _) = &rule.written;
    let expect = rule.expect.iter().map(|expectation| (expectation.model.clone(), json!(expectation.word())));
    json!({
        "name": rule.name(),
        "kind": rule.kind().to_string(),
        "about": rule.about,
        "cite": rule.cite,
        "file": source.name(),
        "line": source.position(*span).0,
        "expect": Json::Object(expect.collect()),
        "default": models(rule, |model| rule.is_default_for(model)),
        "model": rule.models().map(|(model, _)| model),
        "target_model": rule.models().map(|(_, model)| model),
    })
}

fn show(rule: &Rule, session: &Session) -> Result<()> {
    let (source, span, excerpt) = &rule.written;
    let model = session.model()?;
    let cells = rule.cells(&model);
    let text = || {
        let mut text = format!("# {}:{}\n{excerpt}\n", source.name(), source.position(*span).0);
        let defaults = models(rule, |model| rule.is_default_for(model));
        if !defaults.is_empty() {
            text += &format!("# On by default under {}\n", defaults.join(", "));
        }
        if let Some(cells) = &cells {
            text += &format!("# Its {} cells under {}, by first statement:\n", cells.len(), model.name());
            for row in cells.chunk_by(|a, b| a.0 == b.0) {
                let seconds: Vec<String> = row.iter().map(|&(_, second)| event_name(second)).collect();
                text += &format!("#   {:11} {}\n", event_name(row[0].0), seconds.join(" "));
            }
        }
        text
    };
    session.report(text, || {
        let cell =
            |&(first, second): &(Event, Event)| json!({"first": event_name(first), "second": event_name(second)});
        let mut object = summary(rule);
        object["text"] = json!(excerpt);
        object["cells"] = json!(cells.as_ref().map(|cells| cells.iter().map(cell).collect::<Json>()));
        object
    })
}
