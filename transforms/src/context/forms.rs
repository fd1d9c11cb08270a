//! The forms that a statement of a whole program can take besides a load, a store and an exchange.
//!
//! A mapping may have a case for `fadd`, for a `cas` that fails with acquire, or for a store of 0, and no ring of exchanges
//! meets it. So each form is run alone with several values, and is put in the place of each event that it can be. Forms that
//! are transformed into the same kinds of statement order the same things, so in rings one stands for the others.

use std::mem::{Discriminant, discriminant};

use deorder_checker::Program;
use deorder_checker::program::{Expr, Kind, Mode, Stmt, StmtKind, Update, UpdateOp, Width, is_hidden};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::Transform;
use super::concrete::{Action, Context, Operation};
use super::fragment::{Pair, Seed};
use super::layout::Item;
use super::setting::Setting;

/// The values that a statement is run with alone. Signs, overflow and overlapping bits all show in them.
const VALUES: [i64; 6] = [0, 1, -1, 10, 12, i64::MAX];

/// The register that stands for any operand.
const OPERAND: &str = "v";

#[derive(Clone, Copy, PartialEq, Eq)]
struct Form {
    /// Those of the event that it is to give. A `cas` that fails gives a load.
    kind: Kind,
    mode: Mode,
    syntax: Syntax,
    /// What it stores, or its operand, if that is fixed.
    value: Option<i64>,
    /// Whether its result goes unused.
    unobserved: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Syntax {
    /// A load or a store.
    Plain,
    Fetch(UpdateOp, Option<Width>),
    Cas {
        expected: Option<i64>,
        other: Mode,
    },
}

pub struct Forms {
    /// Each with the old values and operands at which the solver finds that the transformation may change what it does.
    all: Vec<(Form, Vec<(i64, i64)>)>,
    /// One for each way in which the transformation treats an event.
    distinct: Vec<Form>,
}

/// The statements that a transformation gives, without their values.
type Skeleton = Vec<(Discriminant<StmtKind>, Option<(Kind, Mode)>)>;

impl Forms {
    /// Each operation and each pair of orders that the model has, and the forms of `samples`.
    pub fn new(setting: &Setting<'_>, transform: &Transform<'_>, samples: &[Stmt]) -> Forms {
        let plain =
            |kind: Kind, &mode: &Mode| Form { kind, mode, syntax: Syntax::Plain, value: None, unobserved: false };
        let accesses = [Kind::Read, Kind::Write].into_iter();
        let mut all: Vec<Form> =
            accesses.flat_map(|kind| setting.modes(kind).iter().map(move |mode| plain(kind, mode))).collect();
        for &mode in setting.modes(Kind::Update) {
            all.extend(UpdateOp::ALL.map(|op| Form {
                kind: Kind::Update,
                mode,
                syntax: Syntax::Fetch(op, None),
                value: None,
                unobserved: false,
            }));
            let can_fail_as =
                |failure: &&Mode| Kind::Update.modes().contains(failure) && failure.is_asm() == mode.is_asm();
            let mut failures: Vec<Mode> = setting.modes(Kind::Read).iter().filter(can_fail_as).copied().collect();
            failures.sort_by_key(|&failure| failure != mode.read_part());
            all.extend(failures.into_iter().flat_map(|failure| Form::of_cas(mode, failure, None, None)));
        }
        for form in samples.iter().flat_map(Form::of) {
            all.extend((!all.contains(&form)).then_some(form));
        }
        let mut seen: FxHashSet<(Kind, Mode, bool, Skeleton)> = FxHashSet::default();
        let mut distinct = all.clone();
        distinct.retain(|form| {
            let mut skeleton = Skeleton::new();
            for result in form.alone(&[]).first().map_or(Vec::new(), |alone| transform(&alone.program(None, 0))) {
                result.walk(|stmt| skeleton.push((discriminant(&stmt.kind), stmt.event())));
            }
            let is_new = seen.insert((form.kind, form.mode, matches!(form.syntax, Syntax::Cas { .. }), skeleton));
            let is_plain = matches!(form.syntax, Syntax::Plain | Syntax::Fetch(UpdateOp::Xchg, None));
            let is_in_rings_already = is_plain && form.value.is_none() && !form.unobserved;
            is_new && !is_in_rings_already
        });
        let study = |form: Form| match form.fragments(transform) {
            Some(programs) => ((form, values_to_try(&programs, setting)), has_branch(&programs[1])),
            None => ((form, Vec::new()), false),
        };
        let (all, branches): (Vec<_>, Vec<bool>) = all.into_par_iter().map(study).unzip();
        // A store that becomes a branch may order less with one value than with another.
        for ((form, solved), _) in
            all.iter().zip(branches).filter(|((form, _), branches)| form.kind == Kind::Write && *branches)
        {
            for own in solved.iter().map(|&(_, operand)| Form { value: Some(operand), ..*form }) {
                distinct.extend((!distinct.contains(&own)).then_some(own));
            }
        }
        Forms { all, distinct }
    }

    /// The programs of one statement.
    pub fn alone(&self) -> Vec<Context> {
        self.all.iter().flat_map(|(form, solved)| form.alone(solved)).collect()
    }

    /// `context` with each form that can give the event of the action at `index`.
    pub fn at(&self, context: &Context, index: usize) -> Vec<Context> {
        let Action { item, mode, .. } = context.actions[index];
        let fitting = self.distinct.iter().filter(|form| (form.kind, form.mode) == (item.kind, mode));
        fitting.filter_map(|form| form.in_place_of(context, index)).collect()
    }
}

impl Form {
    fn of(stmt: &Stmt) -> Vec<Form> {
        let Some((kind, mode)) = stmt.event() else { return Vec::new() };
        let unobserved = kind != Kind::Write && stmt.register().is_none_or(|name| is_hidden(name));
        let form = |syntax, value| Form { kind, mode, syntax, value, unobserved };
        match &stmt.kind {
            StmtKind::Load { .. } if unobserved => vec![form(Syntax::Plain, None)],
            StmtKind::Store { value, .. } if value.constant().is_some() => vec![form(Syntax::Plain, value.constant())],
            StmtKind::Update { update: Update::Fetch { op, operand, width }, .. } => {
                vec![form(Syntax::Fetch(*op, *width), operand.constant())]
            }
            StmtKind::Update { update: Update::Cas { expected, new, failure }, .. } => {
                Form::of_cas(mode, *failure, expected.constant(), new.constant())
                    .map(|own| Form { unobserved, ..own })
                    .to_vec()
            }
            _ => Vec::new(),
        }
    }

    /// A compare-and-swap as one that succeeds, and as one that fails.
    fn of_cas(success: Mode, failure: Mode, expected: Option<i64>, value: Option<i64>) -> [Form; 2] {
        [(Kind::Update, success, failure), (Kind::Read, failure, success)].map(|(kind, mode, other)| Form {
            kind,
            mode,
            syntax: Syntax::Cas { expected, other },
            value,
            unobserved: false,
        })
    }

    /// The action that reads `old` and has `operand`, if the form can then give its kind of event.
    fn action(&self, item: Item, old: i64, operand: i64) -> Option<Action> {
        let operand = self.value.unwrap_or(operand);
        let (operation, written) = match self.syntax {
            Syntax::Plain => (Operation::Plain, operand),
            Syntax::Fetch(op, width) => {
                (Operation::Fetch { op, width, operand }, Update::Fetch { op, operand, width }.written(old)?)
            }
            Syntax::Cas { expected, other } => {
                let succeeds = self.kind == Kind::Update;
                let expected = expected.unwrap_or(if succeeds { old } else { -1 });
                ((expected == old) == succeeds).then_some((Operation::Cas { expected, other }, operand))?
            }
        };
        Some(Action { read: old, operation, unobserved: self.unobserved, ..Action::new(item, self.mode, written) })
    }

    fn expected(&self) -> Option<i64> {
        if let Syntax::Cas { expected, .. } = self.syntax { expected } else { None }
    }

    /// The form as a fragment whose operand is the input `v`, and what the transformation makes of that.
    fn fragments(&self, transform: &Transform<'_>) -> Option<[Program; 2]> {
        let mut source = self.alone(&[]).first()?.program(None, 0);
        source.init.clear();
        let operand = match &mut source.threads[0].body.first_mut()?.kind {
            StmtKind::Store { value, .. } => Some(value),
            StmtKind::Update { update: Update::Fetch { operand, .. } | Update::Cas { new: operand, .. }, .. } => {
                Some(operand)
            }
            _ => None,
        };
        operand.filter(|_| self.value.is_none()).into_iter().for_each(|operand| *operand = Expr::register(OPERAND));
        let target = transform(&source).pop()?;
        Some([source, target])
    }

    fn alone(&self, solved: &[(i64, i64)]) -> Vec<Context> {
        let item = Item::new(0, false, self.kind, Some(0));
        let operands =
            if self.value.is_none() && matches!(self.syntax, Syntax::Fetch(..)) { &VALUES[..] } else { &[7, i64::MAX] };
        let pairs = self
            .expected()
            .into_iter()
            .chain(VALUES)
            .flat_map(|old| operands.iter().map(move |&operand| (old, operand)));
        let actions = pairs.chain(solved.iter().copied()).filter_map(|(old, operand)| self.action(item, old, operand));
        actions
            .map(|action| Context { initials: vec![action.read], actions: vec![action], ..Context::default() })
            .collect()
    }

    /// Each write of a ring has a value of its own. A form cannot read and write just any values, so the two are chosen anew,
    /// and are changed wherever the ring has them.
    fn in_place_of(&self, context: &Context, index: usize) -> Option<Context> {
        let plain = context.actions[index];
        let (location, reads, writes) = (plain.item.location?, self.kind != Kind::Write, self.kind != Kind::Read);
        let is_here = |action: &Action| action.item.location == Some(location);
        let stores = context.actions.iter().filter(|action| is_here(action) && action.item.kind != Kind::Read);
        let mut others: Vec<i64> = stores.map(|action| action.written).chain([context.initials[location]]).collect();
        let is_own = |value: i64| (reads && value == plain.read) || (writes && value == plain.written);
        others.retain(|&value| !is_own(value));
        let olds = [plain.read].into_iter().chain(self.expected()).chain([12]);
        let choices = olds.flat_map(|old| [plain.written, 10, 21].map(|operand| self.action(plain.item, old, operand)));
        let clashes = |action: &Action| {
            let repeats_old = reads && writes && action.written == action.read;
            (reads && others.contains(&action.read), writes && others.contains(&action.written), repeats_old)
        };
        let action = choices.flatten().min_by_key(clashes)?;
        let renamed = |value: i64| match value {
            _ if reads && value == plain.read => action.read,
            _ if writes && value == plain.written => action.written,
            _ => value,
        };
        let mut context = context.clone();
        for other in context.actions.iter_mut().filter(|other| is_here(other)) {
            (other.read, other.written) = (renamed(other.read), renamed(other.written));
        }
        (context.initials[location], context.actions[index]) = (renamed(context.initials[location]), action);
        Some(context)
    }
}

fn has_branch(fragment: &Program) -> bool {
    fragment.threads[0].body.iter().any(|stmt| !stmt.blocks().is_empty())
}

/// Old values and operands for each path of what a form becomes, and some with which that differs from the form.
fn values_to_try(programs: &[Program; 2], setting: &Setting<'_>) -> Vec<(i64, i64)> {
    let Ok(pair) = Pair::new(programs.each_ref(), setting) else { return Vec::new() };
    let operand = pair.inputs.iter().position(|name| &**name == OPERAND);
    let values = |seed: Seed| (seed.reads.first().map_or(0, |read| read.1), operand.map_or(0, |at| seed.inputs[at]));
    let mut solved: Vec<(i64, i64)> = pair.seeds(setting).into_iter().map(values).collect();
    solved.extend(pair.uses.constants().flat_map(|constant| [(constant, 7), (0, constant)]));
    solved
}
