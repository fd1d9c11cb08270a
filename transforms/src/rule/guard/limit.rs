//! Conditions on a run of statements, such as `$x, acquire not in $S` and `terminates($S)`.
//!
//! Each only limits what the run may hold, so the empty run meets them all. That is why a rule can be
//! verified once, for the most that its condition allows.

use std::fmt;

use deorder_checker::program::{Kind, Mode, Name};
use deorder_checker::text::{Error, Result, did_you_mean};

use super::parse::Parser;
use super::{Aliasing, Formula};
use crate::rule::{Binding, Bound, Class, Contents, Event, Sort};

/// Some kinds of event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    /// The loads, read-modify-writes and fences that are at least `acq`.
    Acquire,
    /// The stores, read-modify-writes and fences that are at least `rel`.
    Release,
    /// The accesses that are not `na`.
    Atomic,
    Asm,
    /// The events of just this mode.
    Mode(Mode),
    Class(Class),
}

impl Group {
    pub const NAMED: [Group; 4] = [Group::Acquire, Group::Release, Group::Atomic, Group::Asm];

    pub fn contains(self, (kind, mode): Event) -> bool {
        match self {
            Group::Acquire => kind != Kind::Write && Mode::Acq.at_most(mode),
            Group::Release => kind != Kind::Read && Mode::Rel.at_most(mode),
            Group::Atomic => kind != Kind::Fence && mode != Mode::Na,
            Group::Asm => mode.is_asm(),
            Group::Mode(own) => own.at_most(mode) && mode.at_most(own),
            Group::Class(class) => class.contains((kind, mode)),
        }
    }

    fn mode(self) -> Option<Mode> {
        match self {
            Group::Mode(mode) => Some(mode),
            Group::Class(class) => class.mode,
            _ => None,
        }
    }

    fn parse(word: &str, error: impl Fn(String) -> Error) -> Result<Group> {
        let named = Group::NAMED.into_iter().find(|group| group.to_string() == word);
        let is_class = word.contains('.') || Kind::ALL[..4].iter().any(|kind| kind.letter() == word);
        match (named, Mode::named(word)) {
            (Some(group), _) => Ok(group),
            _ if is_class => Class::parse(word, error).map(Group::Class),
            (_, Some(Mode::Acq)) => Ok(Group::Acquire),
            (_, Some(Mode::Rel)) => Ok(Group::Release),
            (_, Some(mode)) => Ok(Group::Mode(mode)),
            _ => {
                let known = ["acquire", "release", "sc", "atomic", "asm", "R", "W", "RMW", "F"];
                Err(error(format!("`{word}` names no kind of event")).help(did_you_mean(word, known)))
            }
        }
    }
}

impl fmt::Display for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Group::Acquire => f.write_str("acquire"),
            Group::Release => f.write_str("release"),
            Group::Atomic => f.write_str("atomic"),
            Group::Asm => f.write_str("asm"),
            Group::Mode(mode) => write!(f, "{mode}"),
            Group::Class(class) => write!(f, "{class}"),
        }
    }
}

/// One thing that a condition asks of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Limit {
    Without(Group),
    /// Each of its events is in one of the groups.
    Only(Vec<Group>),
    /// It never accesses the location for which this variable stands.
    Avoids(Name),
    /// It does not change the value for which this variable stands.
    Keeps(Name),
    /// It neither reads nor writes the register for which this variable stands.
    Ignores(Name),
    Terminates,
}

impl Limit {
    pub fn admits(&self, event: Event) -> bool {
        match self {
            Limit::Without(group) => !group.contains(event),
            Limit::Only(groups) => groups.iter().any(|group| group.contains(event)),
            _ => true,
        }
    }

    /// Whether the statements of a program meet it, if that is known.
    pub(super) fn truth(&self, run: &Contents, binding: &Binding, aliasing: Aliasing<'_>) -> Option<bool> {
        let bound = |name: &Name| if let Bound::Expr(expr) = binding.get(name)? { Some(expr) } else { None };
        match self {
            Limit::Without(_) | Limit::Only(_) => Some(run.events.iter().all(|&event| self.admits(event))),
            Limit::Avoids(name) => {
                let address = bound(name)?;
                let same: Vec<Option<bool>> = run.addresses.iter().map(|own| aliasing(own, address)).collect();
                if same.contains(&Some(true)) { Some(false) } else { (!same.contains(&None)).then_some(true) }
            }
            Limit::Keeps(name) => Some(!bound(name)?.registers().iter().any(|own| run.writes.contains(*own))),
            Limit::Ignores(name) => {
                Some(!bound(name)?.registers().iter().any(|own| run.writes.contains(*own) || run.reads.contains(*own)))
            }
            Limit::Terminates => (!run.may_stop).then_some(true),
        }
    }

    /// The limit on `run`, as a condition writes it.
    pub fn text(&self, run: &str) -> String {
        let (left, right) = self.sides(run);
        format!("{left} {right}").trim().to_owned()
    }

    /// Its text in two parts. Limits with the same second part can share it, as in `$x, acquire not in $S`.
    pub fn sides(&self, run: &str) -> (String, String) {
        match self {
            Limit::Without(group) => (group.to_string(), format!("not in {run}")),
            Limit::Only(groups) => {
                let groups: Vec<String> = groups.iter().map(Group::to_string).collect();
                (run.to_owned(), format!("in {{{}}}", groups.join(", ")))
            }
            Limit::Avoids(name) | Limit::Keeps(name) | Limit::Ignores(name) => {
                (name.to_string(), format!("not in {run}"))
            }
            Limit::Terminates => (String::new(), format!("terminates({run})")),
        }
    }

    /// The modes that it names.
    pub(super) fn modes(&self) -> Vec<Mode> {
        match self {
            Limit::Without(group) => group.mode().into_iter().collect(),
            Limit::Only(groups) => groups.iter().filter_map(|group| group.mode()).collect(),
            _ => Vec::new(),
        }
    }
}

impl Parser<'_> {
    /// The condition on runs that comes next, if one does.
    pub(super) fn limits(&mut self) -> Result<Option<Formula>> {
        let word = |at: usize| self.tokens.get(at).map_or("", |token| token.0);
        let mut after_list = self.at + 1;
        while word(after_list) == "," {
            after_list += 2;
        }
        let is_run = |word: &str| self.variable(word).is_some_and(|own| own.sort == Sort::Run);
        let (runs, limits) = match [0, 1, 2].map(|offset| word(after_list + offset)) {
            ["(", ..] if self.peek() == "terminates" => {
                self.at += 2;
                let runs = self.separated(",", Self::run)?;
                self.expect(")")?;
                (runs, vec![Limit::Terminates])
            }
            ["in", "{", _] if is_run(self.peek()) => {
                let runs = self.separated(",", Self::run)?;
                self.at += 2;
                let groups = if self.peek() == "}" { Vec::new() } else { self.separated(",", Self::group)? };
                self.expect("}")?;
                (runs, vec![Limit::Only(groups)])
            }
            ["∉", run, _] | ["!", "in", run] if run.starts_with('$') => {
                let limits = self.separated(",", Self::absent)?;
                self.at = after_list + if self.peek() == "∉" { 1 } else { 2 };
                (self.separated(",", Self::run)?, limits)
            }
            ["in", run, _] if is_run(run) => return Err(self.only_limits(after_list)),
            _ => return Ok(None),
        };
        let each = runs.iter().flat_map(|run| limits.iter().map(|limit| Formula::Limit(run.clone(), limit.clone())));
        Ok(Some(Formula::All(each.collect())))
    }

    /// The error for a token that would demand something of a run.
    pub(super) fn only_limits(&self, token: usize) -> Error {
        let error = self.error(&self.tokens[token].1, "a condition can only limit what a run holds".to_owned());
        error.help("write `acquire not in $S`; a statement that must be there belongs in `from`")
    }

    fn run(&mut self) -> Result<Name> {
        let run = self.variable(self.peek()).filter(|own| own.sort == Sort::Run).map(|own| own.name.clone());
        let run = run.ok_or_else(|| self.expected("a variable that stands for a run of statements"))?;
        self.at += 1;
        Ok(run)
    }

    fn group(&mut self) -> Result<Group> {
        let (word, at) = self.tokens[self.at].clone();
        if !word.starts_with(|c: char| c.is_ascii_alphabetic()) {
            return Err(self.expected("a kind of event, such as `acquire` or `W.nt`"));
        }
        self.at += 1;
        Group::parse(word, |message| self.error(&at, message))
    }

    /// What stands before `not in`.
    fn absent(&mut self) -> Result<Limit> {
        let limit = match self.variable(self.peek()).map(|own| (own.sort, own.name.clone())) {
            Some((Sort::Location, name)) => Limit::Avoids(name),
            Some((Sort::Value, name)) => Limit::Keeps(name),
            Some((Sort::Register, name)) => Limit::Ignores(name),
            _ if self.peek().starts_with('$') => {
                return Err(self.expected("a location, a value or a register of `from`"));
            }
            _ => return self.group().map(Limit::Without),
        };
        self.at += 1;
        Ok(limit)
    }
}
