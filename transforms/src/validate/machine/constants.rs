//! Operands, the addresses of globals, and the contents of constants.

use deorder_checker::frontend::llvm::read::ir::{Op, Operand, Typed, Variable};
use deorder_checker::frontend::llvm::read::types::{Leaf, Type};
use deorder_checker::frontend::llvm::read::{Linkage, Module};

use super::Machine;
use crate::validate::Side;
use crate::validate::code::origins::Origins;
use crate::validate::code::promises::has;
use crate::validate::session::{Name, SIDES, Session, Step, digest};
use crate::validate::state::memory::{Content, Entry, Log, Range};
use crate::validate::state::objects::{Kind, Object, Place};
use crate::validate::state::scalar::{Scalar, Value};
use crate::values::Term;

/// The bytes that a function surely takes up, by which its address differs from every other.
const FUNCTION_SIZE: u64 = 1;
/// How far constants that point at constants are known by their contents.
const DEEPEST_CONSTANT: usize = 6;

/// Why a global may have the address of another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Merging {
    /// It is an `unnamed_addr` constant or function, or the linker may replace it.
    Possible,
    /// It is one of several equal constants of the target, which have one root here but need not be merged.
    Presumed,
}

/// Whether a global has its initializer for as long as the program runs.
fn is_never_written<'a>(module: &Module<'a>, name: &'a str, variable: &Variable<'a>) -> bool {
    let writes = |function: &&str| {
        let Ok(Some(function)) = module.function(function) else { return true };
        let origins = Origins::of(&function);
        let is_here = |pointer: &Typed<'a>| origins.get(pointer).globals.contains(&name);
        function.instructions().any(|instruction| match &instruction.op {
            Op::Store { pointer, .. } | Op::Rmw { pointer, .. } => is_here(pointer),
            Op::Load { pointer, ordering, .. } => ordering.volatile && is_here(pointer),
            op @ (Op::Cas { .. } | Op::Call(_)) => op.operands().into_iter().any(is_here),
            _ => false,
        })
    };
    let mentions = |function: &&&str| module.source.slice(module.symbols[**function].span).contains(name);
    let in_assembly = || module.source.text().lines().any(|line| line.contains(" asm ") && line.contains(name));
    variable.definitive
        && module.confines(name)
        && !module.defined.iter().filter(mentions).any(writes)
        && !in_assembly()
}

/// Whether a symbol is `unnamed_addr`. With `local_unnamed_addr`, its own module does not compare its address anyway.
fn has_no_address(module: &Module<'_>, name: &str) -> bool {
    match module.signature(name) {
        Ok(Some(function)) => has(&function.attributes, "unnamed_addr"),
        _ => module.is_declared(name, "unnamed_addr"),
    }
}

/// A digest of a constant, which is the same in any module.
fn contents<'a>(session: &Session<'_, 'a>, side: Side, constant: &Typed<'a>, depth: usize) -> u64 {
    let module = session.module(side);
    let all = |parts: Vec<&Typed<'a>>| {
        parts.into_iter().map(|part| contents(session, side, part, depth)).collect::<Vec<u64>>()
    };
    let value = match &constant.value {
        Operand::Global(name) => {
            match module.variable(name).ok().flatten().filter(|it| it.constant && it.unnamed_address) {
                Some(inner) if depth < DEEPEST_CONSTANT => {
                    inner.initializer.as_ref().map_or(digest(name), |it| contents(session, side, it, depth + 1))
                }
                // Nothing else compares the two versions of such a constant.
                Some(_) if module.symbols[name].linkage == Linkage::Local => digest((side, name)),
                _ => digest(session.successor(module.resolve(name))),
            }
        }
        Operand::Aggregate(parts) => digest(all(parts.iter().collect())),
        Operand::Splat(part) => digest(("splat", all(vec![part]))),
        Operand::Expression(op) => match &**op {
            Op::Offset { element, flags, .. } => digest((element, flags, all(op.operands()))),
            Op::Cast(name, flags, ..) | Op::Binary(name, flags, ..) | Op::Compare(name, flags, ..) => {
                digest((name, flags, all(op.operands())))
            }
            other => digest(format!("{other:?}")),
        },
        other => digest(format!("{other:?}")),
    };
    digest((&constant.ty, value))
}

impl<'a> Machine<'_, 'a> {
    pub fn leaves(&self, ty: &Type) -> Step<Vec<Leaf>> {
        ty.leaves().or_else(|what| self.unsupported(what))
    }

    /// Whether a value has the scalars of a type.
    pub(super) fn fits(&self, value: &[Scalar], ty: &Type) -> bool {
        let widths = value.iter().map(|scalar| scalar.width(self.run.t));
        match ty.bits() {
            Some(bits) => widths.eq([bits]),
            None => ty.leaves().is_ok_and(|leaves| widths.eq(leaves.iter().map(|leaf| u32::from(leaf.bits)))),
        }
    }

    pub(super) fn poison(&self, ty: &Type) -> Step<Value> {
        Ok(self.leaves(ty)?.iter().map(|leaf| Scalar::poisoned(self.run.t, leaf.bits.into())).collect())
    }

    pub(super) fn scalar(&mut self, operand: &Typed<'a>) -> Step<Scalar> {
        match self.value(operand)?[..] {
            [only] => Ok(only),
            _ => self.unsupported(format!("an operand of type `{}` here", operand.ty)),
        }
    }

    pub(super) fn value(&mut self, operand: &Typed<'a>) -> Step<Value> {
        let t = self.run.t;
        let each = |make: &dyn Fn(u32) -> Scalar| -> Step<Value> {
            Ok(self.leaves(&operand.ty)?.iter().map(|leaf| make(leaf.bits.into())).collect())
        };
        let value = match &operand.value {
            Operand::Local(local) => match self.thread.registers.get(&self.register(*local)) {
                Some(value) => value.clone(),
                None => return self.unsupported("a value that is used before it is set"),
            },
            Operand::Global(name) => [Scalar::defined(t, self.global(name)?)].into(),
            Operand::Int(value) => each(&|width| Scalar::number(t, *value as u128, width))?,
            Operand::Zero => each(&|width| Scalar::number(t, 0, width))?,
            Operand::Undef => each(&|width| Scalar::undefined(t, width))?,
            Operand::Poison => self.poison(&operand.ty)?,
            Operand::Bytes(bytes) => bytes.iter().map(|&byte| Scalar::number(t, byte.into(), 8)).collect(),
            Operand::Splat(element) => vec![self.scalar(element)?; self.leaves(&operand.ty)?.len()].into(),
            Operand::Aggregate(parts) => {
                parts.iter().map(|part| self.value(part)).collect::<Step<Vec<Value>>>()?.concat().into()
            }
            Operand::Expression(op) => self.compute(op)?,
            Operand::Metadata(_) => return self.unsupported("an argument of type `metadata`"),
            Operand::Other(text) => return self.unsupported(format!("the constant `{text}`")),
        };
        if self.fits(&value, &operand.ty) {
            Ok(value)
        } else {
            self.unsupported(format!("this operand of type `{}`", operand.ty))
        }
    }

    /// The address of a global or a function.
    pub(super) fn global(&mut self, written: &'a str) -> Step<Term> {
        let (run, t) = (self.run, self.run.t);
        let known = run.globals.borrow().get(&(self.side, written)).copied();
        let root = match known {
            Some(root) => root,
            None => self.declare_global(written)?,
        };
        if let Some(object) = run.memory.objects.get(root).filter(|object| object.align > 0) {
            let low = t.extract(root, 0, object.align.trailing_zeros().max(1));
            self.segment.axioms.extend([t.nonzero(root), self.spans(root, object.size)]);
            self.segment.axioms.extend((object.align > 1).then(|| t.not(t.nonzero(low))));
        }
        Ok(root)
    }

    fn declare_global(&mut self, written: &'a str) -> Step<Term> {
        let (run, [source, target]) = (self.run, SIDES.map(|side| self.run.session.module(side)));
        let (module, own) = (run.session.module(self.side), run.session.module(self.side).resolve(written));
        let name = run.session.successor(own);
        let [old, new, variable] = [source, target, module].map(|module| module.variable(name).ok().flatten());
        let Some(symbol) = module.symbols.get(own) else {
            return self.unsupported(format!("`@{own}`, which is not declared"));
        };
        let is_constant = match (&old, &new) {
            (Some(old), _) if old.constant => true,
            (Some(old), new) => new.as_ref().is_none_or(|new| new.constant) && is_never_written(source, name, old),
            (None, new) => new.as_ref().is_some_and(|new| new.constant),
        };
        let is_anonymous = is_constant
            && symbol.linkage == Linkage::Local
            && new.as_ref().or(old.as_ref()).is_some_and(|it| it.unnamed_address);
        let initializer = variable.as_ref().and_then(|variable| variable.initializer.as_ref());
        let anonymous =
            initializer.filter(|_| is_anonymous).map(|it| Name::Anonymous(contents(run.session, self.side, it, 0)));
        let root = run.session.apply(anonymous.unwrap_or(Name::Global(name)), &[], run.session.width);
        run.globals.borrow_mut().insert((self.side, written), root);
        let is_twin = run.named.borrow_mut().insert((self.side, root), own).is_some_and(|other| other != own);
        let is_fixed = is_constant || variable.is_none();
        if is_twin && self.side == Side::Target {
            run.mergeable.borrow_mut().insert(root, Merging::Presumed);
        } else if symbol.interposable || is_fixed && has_no_address(module, own) {
            run.mergeable.borrow_mut().entry(root).or_insert(Merging::Possible);
        }
        // An alias that the linker may replace could be of anything, and a weak declaration could be null.
        if variable.as_ref().is_some_and(|variable| variable.alias) || module.is_declared(own, "extern_weak") {
            return Ok(root);
        }
        let is_confined = source.confines(name) && (new.is_none() || target.confines(name));
        let kind = if is_constant { Kind::Constant } else { Kind::Global { is_confined } };
        // A pass may raise the alignment of what the module itself lays out.
        let is_laid_out = |variable: &Variable<'a>| variable.definitive && variable.initializer.is_some();
        let layouts = [old.as_ref(), new.as_ref().filter(|new| old.is_none() || is_laid_out(new))];
        let align = layouts.into_iter().flatten().map(|it| it.align.unwrap_or(it.ty.align)).max().unwrap_or(1);
        let size = old.as_ref().or(variable.as_ref()).map_or(FUNCTION_SIZE, |variable| variable.ty.size);
        // The type of a declaration gives only the least size.
        let is_whole = variable.is_some_and(|variable| is_laid_out(&variable));
        if run.memory.objects.get(root).is_none_or(|known| known.align < align) {
            run.memory.objects.declare(root, Object { kind, size, is_whole, align });
        }
        Ok(root)
    }

    /// The contents of a constant in this version.
    pub(super) fn constant(&mut self, root: Term) -> Step<Log> {
        const LARGEST: u64 = 2048;
        let run = self.run;
        if let Some(&log) = run.constants.borrow().get(&(self.side, root)) {
            return Ok(log);
        }
        let named = |side: Side| Some((side, *run.named.borrow().get(&(side, root))?));
        let (side, name) =
            named(self.side).or(named(Side::Source)).or(named(Side::Target)).expect("a constant has a name");
        let variable = run.session.module(side).variable(name).ok().flatten();
        let initializer = variable.as_ref().filter(|it| it.definitive).and_then(|it| it.initializer.as_ref());
        let unknown = Name::Anonymous(digest((root, initializer.map(|it| contents(run.session, side, it, 0)))));
        let mut log = run.memory.add(Entry::Unknown(run.session.symbol(unknown)));
        if let Some(initializer) = initializer.filter(|it| it.ty.size <= LARGEST) {
            let (own, at) = (std::mem::replace(&mut self.side, side), Place { root, offset: run.word(0) });
            let zeros = Content::Fill(Scalar::number(run.t, 0, 8));
            let blank = run.memory.write(log, Term::TRUE, Range::sized(run.t, at, initializer.ty.size, 1), zeros);
            log = self.lay_out(blank, at, initializer).unwrap_or(log);
            self.side = own;
        }
        run.constants.borrow_mut().insert((self.side, root), log);
        Ok(log)
    }

    /// Writes a constant over zeros.
    fn lay_out(&mut self, log: Log, at: Place, constant: &Typed<'a>) -> Step<Log> {
        let (t, memory) = (self.run.t, &self.run.memory);
        match &constant.value {
            Operand::Zero => Ok(log),
            Operand::Aggregate(parts) if constant.ty.is_bytewise() => {
                parts.iter().zip(0..).try_fold(log, |log, (part, index)| {
                    let Some((offset, _)) = constant.ty.part(index) else { return self.unsupported("this constant") };
                    self.lay_out(log, at.shifted(t, offset.into()), part)
                })
            }
            _ => {
                let value = self.value(constant)?;
                let writes = self.pieces(&value, &constant.ty, at, 1)?;
                Ok(writes.into_iter().fold(log, |log, (range, content)| memory.write(log, Term::TRUE, range, content)))
            }
        }
    }
}
