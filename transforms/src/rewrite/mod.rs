//! Finds the places where a rule applies, and rewrites them. Nothing here asks whether that is sound.

mod deorder;
mod edit;
mod hidden;
mod local;
mod matching;
mod promote;
mod registers;
mod runs;
mod scene;
mod sequentialize;
mod strengthen;
mod text;
mod window;

pub use deorder::unordered;
use deorder_checker::program::{Name, Stmt};
use deorder_checker::text::{Error, Result, Span};
use deorder_checker::{Model, Program};
pub use edit::Edit;
use scene::Scene;
pub use sequentialize::Merge;
pub use strengthen::{Strengthening, strengthenings};
pub use text::text;

use crate::condition::Condition;
use crate::rule::{Body, Rule};

/// One way to apply a rule to a program.
#[derive(Clone, Debug)]
pub struct Rewrite {
    /// Where it starts in the program's text.
    pub span: Span,
    /// In the order of the program.
    pub edits: Vec<Edit>,
    pub change: Change,
}

/// What a rewrite does as a whole.
#[derive(Clone, Debug)]
pub enum Change {
    /// It makes one edit.
    Local,
    /// Its edits turn this location into a register.
    Promote(Name),
    /// It joins two threads, and has no edits.
    Merge(Merge),
    /// Its edits compile the program for another model.
    Lower,
}

/// Why a rule does not apply at a place where it nearly does.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub span: Span,
    pub reason: String,
}

/// Where a rule applies to a program, and where it nearly does.
#[derive(Clone, Debug)]
pub struct Places {
    /// In the order of the program. They may overlap.
    pub rewrites: Vec<Rewrite>,
    pub refusals: Vec<Refusal>,
    /// Whether these are all. Only the ways to join threads can be too many to list.
    pub complete: bool,
}

impl Condition {
    /// Whether `program` is known to meet it. Verifying a rule and applying it share this one test.
    pub fn holds(self, program: &Program) -> bool {
        Scene::new(program).objection(self).is_none()
    }
}

/// Statements on one line.
pub fn line(stmts: &[Stmt]) -> String {
    if stmts.is_empty() {
        "skip".to_owned()
    } else {
        stmts.iter().map(Stmt::to_string).collect::<Vec<String>>().join("; ")
    }
}

impl Rewrite {
    fn local(edit: Edit) -> Rewrite {
        Rewrite {
            span: edit.replaced.first().map_or(Span::NONE, |stmt| stmt.span),
            edits: vec![edit],
            change: Change::Local,
        }
    }

    /// What it does, on one line.
    pub fn description(&self) -> String {
        match &self.change {
            Change::Local => {
                self.edits.iter().map(|edit| format!("{}  ~>  {}", line(&edit.replaced), line(&edit.with))).collect()
            }
            Change::Promote(location) => format!("[{location}] becomes a register"),
            Change::Merge(merge) => merge.to_string(),
            Change::Lower => "the whole program".to_owned(),
        }
    }

    /// The new program. `program` is the one in which the rewrite was found.
    pub fn apply(&self, program: &Program) -> Program {
        apply(program, &[self])
    }
}

/// Makes all of `rewrites`, which were found in `program` and do not overlap. Statements keep their spans.
pub fn apply(program: &Program, rewrites: &[&Rewrite]) -> Program {
    let mut result = program.clone();
    edit::make(&mut result, rewrites.iter().flat_map(|rewrite| &rewrite.edits).collect());
    let mut promoted = std::collections::BTreeSet::new();
    for rewrite in rewrites {
        match &rewrite.change {
            Change::Promote(location) => _ = promoted.insert(location),
            Change::Merge(merge) => return merge.apply(program),
            Change::Local | Change::Lower => {}
        }
    }
    result.init.retain(|location| !promoted.contains(&location.name));
    edit::keep_names(program, &mut result);
    result
}

/// Each of `rewrites`, which are in the order of the program, that overlaps no earlier one taken.
pub fn disjoint<'a>(rewrites: impl IntoIterator<Item = &'a Rewrite>) -> Vec<&'a Rewrite> {
    let (mut taken, mut free) = (Vec::new(), (0, 0));
    for rewrite in rewrites {
        match (&rewrite.change, rewrite.edits.first()) {
            (Change::Promote(_), _) => {}
            (Change::Local, Some(edit)) if (edit.thread, edit.at) >= free => free = (edit.thread, edit.end()),
            (Change::Merge(_) | Change::Lower, _) if taken.is_empty() => {}
            _ => continue,
        }
        taken.push(rewrite);
    }
    taken
}

impl Places {
    fn add(&mut self, found: Result<Rewrite, Refusal>) {
        match found {
            Ok(rewrite) => self.rewrites.push(rewrite),
            Err(refusal) => self.refusals.push(refusal),
        }
    }

    /// Says that `rule` applies nowhere in `program`, and why.
    pub fn nowhere(&self, rule: &Rule, program: &Program) -> Error {
        const SHOWN: usize = 8;
        let name = rule.name();
        let located =
            self.refusals.iter().take(SHOWN).map(|refusal| {
                program.origin.error(refusal.span, format!("`{name}` does not apply: {}", refusal.reason))
            });
        match Error::all(located) {
            Err(error) if self.refusals.len() > SHOWN => {
                error.help(format!("`--list` shows all {} refusals", self.refusals.len()))
            }
            Err(error) => error,
            Ok(()) => {
                let lack = match &rule.body {
                    Body::Rewrite(cases) if cases.len() == 1 => {
                        format!("no statements have the form `{}`", cases[0].from.text)
                    }
                    Body::Rewrite(_) | Body::Mapping { .. } => {
                        "no statements have the form of any of its cases".to_owned()
                    }
                    Body::Deorder { .. } => "no two accesses or fences are neighbours".to_owned(),
                    Body::Strengthen { .. } => "there is no access or fence".to_owned(),
                    Body::Promote { .. } => "no thread accesses a location".to_owned(),
                    Body::Sequentialize { .. } => "there is only one thread".to_owned(),
                };
                let error = program.origin.error(Span::NONE, format!("`{name}` does not apply: {lack}"));
                let (file, span, _) = &rule.written;
                error.help(format!("the rule is at {}:{}", file.name(), file.position(*span).0))
            }
        }
    }
}

impl Rule {
    /// `program` with the rule applied at every place that does not overlap an earlier one. It is an
    /// error, which says why, if there is no place. `model` gives the modes that the result may use.
    ///
    /// The result is not checked: pass it to [`deorder_checker::check`].
    pub fn apply(&self, program: &Program, model: &Model) -> Result<Program> {
        self.everywhere(program, &self.places(program, model))
    }
}

#[doc(hidden)]
impl Rule {
    /// Every way to apply the rule once. A mapping has one way, which rewrites the whole program.
    pub fn places(&self, program: &Program, model: &Model) -> Places {
        self.find(program, Some(model))
    }

    /// A mapping's translation of `program`.
    pub fn lower(&self, program: &Program) -> Result<Program> {
        if self.models().is_none() {
            return Err(self.error(format!("`{}` is no mapping", self.name())).help("use `deorder apply`"));
        }
        self.everywhere(program, &self.find(program, None))
    }

    fn everywhere(&self, program: &Program, places: &Places) -> Result<Program> {
        match disjoint(&places.rewrites) {
            none if none.is_empty() => Err(places.nowhere(self, program)),
            rewrites => Ok(apply(program, &rewrites)),
        }
    }

    fn find(&self, program: &Program, model: Option<&Model>) -> Places {
        let (mut scene, kinds) = (Scene::new(program), model.map_or(&[][..], Model::kinds));
        scene.excuses_unread_loads = model.is_some_and(Model::racy_loads_are_undef);
        let refusals = self.conditions().iter().filter_map(|&condition| scene.objection(condition)).collect();
        let mut places = Places { rewrites: Vec::new(), refusals, complete: true };
        if !places.refusals.is_empty() {
            return places;
        }
        match &self.body {
            Body::Rewrite(cases) => local::rewrite(&scene, cases, &mut places),
            Body::Mapping { cases, .. } => places.add(Ok(local::lower(&scene, cases))),
            Body::Deorder { table, reorder } => deorder::find(&scene, table, *reorder, &mut places),
            Body::Strengthen { guard, range } => strengthen::find(&scene, (guard, *range), kinds, &mut places),
            Body::Promote { except } => promote::find(&scene, except, &mut places),
            Body::Sequentialize(joining) => sequentialize::find(&scene, joining, kinds, &mut places),
        }
        if self.models().is_none() && program.origin.scaffolding.is_implicit {
            hidden::leave_out(
                &scene,
                &program.origin.scaffolding,
                matches!(self.body, Body::Deorder { .. }),
                &mut places,
            );
        }
        places
    }
}
