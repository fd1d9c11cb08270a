//! The constructs that a model has: what its cat file declares, or else what its axioms speak of.

use std::sync::Arc;

use super::dag::{BaseSet, Dag, Op, Role};
use crate::program::{Kind, Mode, Program, Stmt, StmtKind, Update};
use crate::text::{Error, Result, Source, Span, did_you_mean};

/// A comment `(* deorder KEY: WORDS *)` in a cat file.
pub(super) struct Declaration {
    pub source: Arc<Source>,
    /// The text after `deorder`.
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Vocabulary {
    pub kinds: Vec<(Kind, Mode)>,
    /// What programs may use besides the kinds.
    others: Vec<(Kind, Mode)>,
    exclusives: bool,
    pub splits_updates: bool,
    inferred: bool,
}

const KINDS: [Kind; 4] = [Kind::Read, Kind::Write, Kind::Update, Kind::Fence];
const CPP: &[Mode] = &[Mode::Na, Mode::Rlx, Mode::Acq, Mode::Rel, Mode::AcqRel, Mode::Sc];
const X86: &[Mode] = &[Mode::Tso, Mode::Mf];

fn every_kind() -> impl Iterator<Item = (Kind, Mode)> {
    KINDS.into_iter().flat_map(|kind| kind.modes().iter().map(move |&mode| (kind, mode)))
}

impl Vocabulary {
    pub fn new(declarations: &[Declaration], dag: &Dag) -> Result<Vocabulary> {
        let mut vocabulary = Vocabulary::default();
        let mut splits = None;
        for Declaration { source, span } in declarations {
            let error = |message: String| Error::at(source, *span, message);
            let (key, words) = source.slice(*span).split_once(':').unwrap_or_default();
            match (key.trim(), words.trim()) {
                ("updates", "split") => splits = Some(true),
                ("updates", "single") => splits = Some(false),
                ("updates", other) => {
                    return Err(error(format!("updates cannot be `{other}`")).help("write `split` or `single`"));
                }
                (key @ ("kinds" | "accepts"), _) => {
                    for word in words.split_whitespace() {
                        if !vocabulary.declare(word, key == "kinds") {
                            let known = every_kind()
                                .map(|(kind, mode)| kind.dotted(mode))
                                .chain(["exclusives".into(), "locks".into()]);
                            return Err(error(format!("`{word}` is no kind of event")).help(did_you_mean(word, known)));
                        }
                    }
                }
                (key, _) => {
                    let help = did_you_mean(key, ["kinds", "accepts", "updates"]);
                    return Err(error(format!("`{key}` is nothing that a model can declare")).help(help));
                }
            }
        }
        if vocabulary.kinds.is_empty() {
            vocabulary.infer(dag);
        }
        vocabulary.splits_updates = splits.unwrap_or(vocabulary.splits_updates);
        Ok(vocabulary)
    }

    fn declare(&mut self, word: &str, is_kind: bool) -> bool {
        let list = if is_kind { &mut self.kinds } else { &mut self.others };
        match (word, Kind::from_dotted(word)) {
            ("exclusives", _) => self.exclusives = true,
            ("locks", _) => self.others.extend([(Kind::Lock, Mode::Acq), (Kind::Unlock, Mode::Rel)]),
            (_, Some(kind)) if list.contains(&kind) => {}
            (_, Some(kind)) => list.push(kind),
            (_, None) => return false,
        }
        true
    }

    /// A model has the accesses of each language whose modes its axioms tell apart, and the other modes that they name.
    fn infer(&mut self, dag: &Dag) {
        let used = |with_flags: bool| -> Vec<Op> {
            let axioms = dag.axioms.iter().filter(|axiom| with_flags || axiom.role != Role::Flag);
            let roots = axioms.map(|axiom| axiom.node).chain(dag.orders.iter().copied());
            dag.cone(roots).into_iter().map(|id| dag.nodes[id].op).collect()
        };
        // Flags alone tie a model to no language: herd's `fences.cat` brings one on ARM's barriers into any model.
        let sets = used(used(false).iter().any(|op| matches!(op, Op::Set(BaseSet::Mode(_)))));
        let names = |set: BaseSet| sets.contains(&Op::Set(set));
        let mut modes: Vec<Mode> = Mode::all().filter(|&mode| names(BaseSet::Mode(mode))).collect();
        let cpp = modes.iter().any(|mode| CPP.contains(mode) || *mode == Mode::Con);
        let x86 = modes.iter().any(|mode| mode.is_asm());
        let hardware = modes.iter().any(|&mode| mode >= Mode::Plain);
        let silent = !(cpp || x86 || hardware);
        for (present, more) in [(cpp || silent, CPP), (x86, X86), (hardware, &[Mode::Plain])] {
            modes.extend(more.iter().filter(|_| present));
        }
        if modes.contains(&Mode::L) {
            modes.extend([Mode::A, Mode::AL]);
        }
        // These are weaker atomics, which programs may use and tables need not list.
        let is_no_ret = |mode: &Mode| matches!(mode, Mode::NoRet | Mode::NoRetL);
        if modes.iter().any(is_no_ret) {
            self.others.extend(every_kind().filter(|(_, mode)| is_no_ret(mode)));
        }
        self.kinds = every_kind().filter(|(_, mode)| modes.contains(mode) && !is_no_ret(mode)).collect();
        if silent {
            // Such a model, as sequential consistency is, treats every access and fence alike.
            self.others.extend(every_kind().filter(|&(_, mode)| mode != Mode::Speculative));
        }
        if names(BaseSet::Kind(Kind::Lock)) {
            self.declare("locks", false);
        }
        self.exclusives |= hardware || silent;
        (self.splits_updates, self.inferred) = (!cpp && !silent && !modes.contains(&Mode::AqRl), true);
    }

    pub fn has(&self, kind: (Kind, Mode)) -> bool {
        self.kinds.contains(&kind) || self.others.contains(&kind)
    }

    pub fn other_constructs(&self) -> Vec<String> {
        let others = every_kind().filter(|kind| self.others.contains(kind) && !self.kinds.contains(kind));
        let words = [(self.exclusives, "exclusives"), (self.has((Kind::Lock, Mode::Acq)), "locks")];
        let words = words.into_iter().filter(|(present, _)| *present).map(|(_, word)| word.to_owned());
        others.map(|(kind, mode)| kind.dotted(mode)).chain(words).collect()
    }

    /// What `stmt` uses that is not here, with its kind and the word that would declare it.
    fn lack(&self, stmt: &Stmt) -> Option<(String, Kind, String)> {
        let (mut kind, mut mode) = stmt.event()?;
        match &stmt.kind {
            _ if !self.has((kind, mode)) => {}
            StmtKind::Load { access, .. } | StmtKind::Store { access, .. } if access.exclusive && !self.exclusives => {
                return Some((format!("exclusive {}", kind.noun()), Kind::Lock, "exclusives".to_owned()));
            }
            StmtKind::Update { update: Update::Cas { failure, .. }, .. }
                if !mode.is_asm() && !self.has((Kind::Read, *failure)) =>
            {
                (kind, mode) = (Kind::Read, *failure)
            }
            _ => return None,
        }
        let noun = kind.noun();
        let construct = match (kind, mode) {
            (Kind::Lock | Kind::Unlock, _) => return Some((format!("`{noun}`"), kind, "locks".to_owned())),
            (_, Mode::Tso) => format!("`asm` {noun}"),
            (_, Mode::Nt) => "non-temporal store".to_owned(),
            (_, Mode::Sf | Mode::Mf) => format!("`{mode}ence`"),
            _ => format!("`{mode}` {noun}"),
        };
        Some((construct, kind, kind.dotted(mode)))
    }

    /// Fails at the first construct of `program` that the model called `name` lacks. `others` names the models that have a statement.
    pub fn check(&self, name: &str, program: &Program, others: impl Fn(&Stmt) -> Vec<&'static str>) -> Result<()> {
        let mut first = None;
        program.walk(|stmt| {
            if first.is_none() {
                first = self.lack(stmt).map(|lack| (stmt, lack));
            }
        });
        let Some((stmt, (construct, kind, word))) = first else { return Ok(()) };
        let own: Vec<&str> =
            kind.modes().iter().filter(|&&mode| self.has((kind, mode))).map(|mode| mode.name()).collect();
        let mut hints = Vec::new();
        if KINDS.contains(&kind) && !own.is_empty() {
            hints.push(format!("its {}s are {}", kind.noun(), own.join(", ")));
        }
        hints.extend(
            Some(others(stmt))
                .filter(|names| !names.is_empty())
                .map(|names| format!("try --model {}", names.join(" or "))),
        );
        if self.inferred {
            hints.push(format!("the cat file can declare it with `(* deorder accepts: {word} *)`"));
        }
        let error = program.origin.error(stmt.span, format!("the model {name} has no {construct}"));
        Err(if hints.is_empty() { error } else { error.help(hints.join("; ")) })
    }

    pub fn allows(&self, stmt: &Stmt) -> bool {
        self.lack(stmt).is_none()
    }
}
