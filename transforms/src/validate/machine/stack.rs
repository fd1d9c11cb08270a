//! Stack objects: their lives, and which of the source's is which of the target's.
//!
//! A stack object starts out private, and then the two versions need not agree on it at all. Once its
//! address is seen from outside, the run starts again with it exposed. The source may place its
//! objects anywhere, so an exposed one is given the address of its partner in the target.

use std::rc::Rc;

use deorder_checker::frontend::llvm::read::ir::{Argument, Attributes, Instruction, Op, Operand, Typed};
use deorder_checker::frontend::llvm::read::types::Type;

use super::{Action, Machine};
use crate::validate::Side;
use crate::validate::code::graph::Frame;
use crate::validate::session::{Name, Run, Step};
use crate::validate::state::memory::{Content, Log, Range, Reader};
use crate::validate::state::objects::{Alloca, Kind, Object, Place};
use crate::validate::state::scalar::{Scalar, Value, choose_parts};
use crate::values::Term;

/// The type of a `byval` parameter.
pub fn copied_type<'t>(attributes: &'t Attributes<'_>) -> Option<&'t Type> {
    attributes
        .all
        .iter()
        .find_map(|it| if let ("byval", Argument::Type(ty)) = (it.name, &it.argument) { Some(ty) } else { None })
}

/// The size and the alignment of an `alloca`, if they are fixed.
fn layout(instruction: &Instruction<'_>) -> Option<(u64, u64)> {
    let Op::Alloca(ty, count) = &instruction.op else { return None };
    let count = match count.as_ref().map(|count| &count.value) {
        None => 1,
        Some(&Operand::Int(count)) => u64::try_from(count).ok()?,
        Some(_) => return None,
    };
    let size = ty.size.checked_mul(count).filter(|&size| size < 1 << 30 && instruction.attached.space == 0)?;
    Some((size, instruction.attached.align.map_or(ty.align, |align| align as u64)))
}

/// The stack objects of a frame: the local value, the size and the alignment of each.
fn objects_of<'f>(frame: &'f Frame<'_>) -> impl Iterator<Item = (usize, u64, u64)> + 'f {
    let parameters = frame.function.parameters.iter().enumerate().filter(|_| frame.caller.is_some());
    let copies = parameters.filter_map(|(index, it)| {
        copied_type(&it.attributes).map(|ty| (index, ty.size, ty.align.max(it.attributes.align as u64)))
    });
    copies.chain(
        frame
            .function
            .instructions()
            .filter_map(|it| layout(it).zip(it.result).map(|((size, align), local)| (local, size, align))),
    )
}

impl Run<'_, '_> {
    /// Each stack object of a side, with its name, size and alignment.
    fn allocas(&self, side: Side) -> impl Iterator<Item = (Alloca, &str, u64, u64)> {
        self.graph(side).frames.iter().flat_map(move |frame| {
            let name = |local: usize| frame.function.locals[local].name.as_str();
            objects_of(frame).map(move |(local, size, align)| ((side, frame.site, local), name(local), size, align))
        })
    }

    /// That the stack object at a place is alive, given its log.
    pub fn is_alive(&self, log: Log, at: Place) -> Term {
        let (t, ended) = (self.t, self.session.apply(Name::Ended, &[], 8));
        let first = self.memory.read(log, Range::sized(t, at, 1, 1), Reader::Exact)[0];
        if first.poison == Term::FALSE {
            return Term::TRUE;
        }
        // A byte is dead where it depends on what dead bytes hold.
        let with = |byte: u128| t.substitute(first.bits, &mut [(ended, t.constant(byte, 8))].into_iter().collect());
        t.eq(with(0), with(1))
    }

    /// The stack object at a root, if it has no partner.
    pub fn single(&self, root: Term) -> Option<Alloca> {
        match self.memory.objects.kind(root)? {
            Kind::Private(alloca) | Kind::Stack(Some(alloca)) => Some(alloca),
            _ => None,
        }
    }

    /// Makes these objects not private, and tells whether any was.
    pub fn expose(&self, roots: impl IntoIterator<Item = Term>) -> bool {
        let private = roots.into_iter().filter_map(|root| match self.memory.objects.kind(root) {
            Some(Kind::Private(alloca)) => Some(alloca),
            _ => None,
        });
        private.map(|alloca| _ = self.hints.borrow_mut().exposed.entry(alloca).or_default()).count() > 0
    }

    /// Makes partners of a stack object and the likeliest of the other version's that `may_be` it.
    pub fn pair(&self, own: Alloca, may_be: impl Fn(Alloca) -> bool) -> bool {
        let exposed = &mut self.hints.borrow_mut().exposed;
        let is_single = |alloca: Alloca| exposed.get(&alloca).is_none_or(Option::is_none);
        let Some((_, name, size, align)) = self.allocas(own.0).find(|it| it.0 == own && is_single(own)) else {
            return false;
        };
        let (side, fits): (_, fn(&u64, &u64) -> bool) =
            if own.0 == Side::Source { (Side::Target, u64::le) } else { (Side::Source, u64::ge) };
        // The inliner adds to a name after a dot.
        let likeness = |other: &str| (other == name, other.split('.').next() == name.split('.').next());
        let candidates =
            self.allocas(side).filter(|it| is_single(it.0) && may_be(it.0) && it.2 == size && fits(&align, &it.3));
        let Some((other, ..)) = candidates.min_by_key(|it| std::cmp::Reverse(likeness(it.1))) else { return false };
        exposed.extend([(own, Some(other)), (other, Some(own))]);
        true
    }
}

impl<'r, 'a> Machine<'r, 'a> {
    fn stack_address(&self, alloca: Alloca) -> (Term, Kind, Alloca) {
        let (kind, owner) = match self.run.hints.borrow().exposed.get(&alloca) {
            None => (Kind::Private(alloca), alloca),
            Some(None) => (Kind::Stack(Some(alloca)), alloca),
            Some(&Some(partner)) => (Kind::Stack(None), if self.side == Side::Source { partner } else { alloca }),
        };
        (self.run.session.apply(Name::Stack(owner), &[], self.run.session.width), kind, owner)
    }

    fn create(&mut self, alloca: Alloca, size: u64, mut align: u64) -> Term {
        let (t, (root, kind, owner)) = (self.run.t, self.stack_address(alloca));
        if owner != alloca {
            align = self.run.allocas(owner.0).find(|it| it.0 == owner).map_or(align, |it| it.3);
        }
        self.run.memory.objects.declare(root, Object { kind, size, is_whole: true, align });
        if !matches!(kind, Kind::Private(_)) {
            let low = t.extract(root, 0, align.trailing_zeros().clamp(1, t.width(root)));
            self.segment.axioms.extend([t.nonzero(root), t.implies(t.truth(align > 1), t.not(t.nonzero(low)))]);
        }
        self.reset(Term::TRUE, root, !self.starts_dead(alloca));
        root
    }

    /// Whether a stack object is dead until a `llvm.lifetime.start`.
    fn starts_dead(&self, (_, site, local): Alloca) -> bool {
        let starts = |instruction: &Instruction<'a>| match &instruction.op {
            Op::Call(call) if call.direct().is_some_and(|name| name.starts_with("llvm.lifetime.start")) => {
                call.arguments.last().is_some_and(|it| matches!(it.0.value, Operand::Local(own) if own == local))
            }
            _ => false,
        };
        self.graph.frames.iter().any(|frame| frame.site == site && frame.function.instructions().any(starts))
    }

    /// Whether a value may point at a stack object of the frame at hand.
    pub(super) fn reaches_own_stack(&self, value: &[Scalar]) -> bool {
        let frame = self.graph.frame(self.node);
        let own: Vec<Term> = objects_of(frame).map(|it| self.stack_address((self.side, frame.site, it.0)).0).collect();
        value.iter().any(|part| self.run.memory.objects.reach(part.bits).iter().any(|root| own.contains(root)))
    }

    /// The private byte that is 1 while the stack object at a root is alive.
    fn life_byte(&self, root: Term) -> Range {
        let (run, frame) = (self.run, self.graph.frames[0].site);
        let root = run.session.apply(Name::Life, &[root], run.session.width);
        let kind = Kind::Private((self.side, frame, usize::MAX));
        run.memory.objects.declare(root, Object { kind, size: 1, is_whole: true, align: 1 });
        Range::sized(run.t, Place { root, offset: run.word(0) }, 1, 1)
    }

    /// Whether two stack objects may lie in one slot, as they may unless both are alive. The source gives a private one a slot
    /// of its own, as it may.
    pub(super) fn may_share_slot(&self, roots: [Term; 2]) -> Term {
        let (t, memory) = (self.run.t, &self.run.memory);
        let is_private = |root: &Term| matches!(memory.objects.kind(*root), Some(Kind::Private(_)));
        // If the hint is new, the run starts again once it ends.
        self.run.hints.borrow_mut().tracks_lives = true;
        if self.side == Side::Source && roots.iter().any(is_private) || !self.run.tracks_lives {
            return Term::FALSE;
        }
        let life = |byte: Range| memory.read(self.thread.private_log(byte.at.root), byte, Reader::Exact)[0].bits;
        t.not(t.all(roots.map(|root| t.nonzero(life(self.life_byte(root))))))
    }

    /// An object of the source is dead until its frame begins, while its partner may be there from the start.
    pub(super) fn await_objects(&mut self) {
        let run = self.run;
        let is_paired = |alloca: &Alloca| {
            alloca.0 == Side::Source && matches!(run.hints.borrow().exposed.get(alloca), Some(Some(_)))
        };
        for (alloca, _, size, align) in run.allocas(self.side).filter(|it| is_paired(&it.0)) {
            let root = self.create(alloca, size, align);
            self.reset(Term::TRUE, root, false);
        }
    }

    pub(super) fn allocate(&mut self, instruction: &Instruction<'a>) -> Step<Value> {
        let Some((size, align)) = layout(instruction) else { return self.unsupported("an `alloca` of no fixed size") };
        if self.graph.nodes[self.node].depth > self.graph.nodes[self.graph.frame(self.node).starts[0]].depth {
            return self.unsupported("an `alloca` in a loop");
        }
        let alloca = (self.side, self.graph.frame(self.node).site, instruction.result.unwrap_or(usize::MAX));
        Ok([Scalar::defined(self.run.t, self.create(alloca, size, align))].into())
    }

    /// The copy that an expanded callee gets of a `byval` argument.
    pub(super) fn copy_argument(&mut self, alloca: Alloca, pointer: Scalar) -> Step<Value> {
        let (t, label) = (self.run.t, Rc::default());
        let Some((_, _, size, align)) = self.run.allocas(self.side).find(|it| it.0 == alloca) else {
            return self.unsupported("`inalloca` and `preallocated`");
        };
        let root = self.create(alloca, size, align);
        self.need(pointer.is_firm(t));
        for (guard, at) in self.cases(pointer.bits)? {
            self.need_if(guard, self.is_readable(at, self.run.word(size)));
            let original = Range::sized(t, at, size, 1);
            let content = Content::Copy(self.reading(guard, original, &label)?, original);
            let copy = Range::sized(t, Place { root, offset: self.run.word(0) }, size, align);
            self.write(guard, copy, content, Action::Write, &label);
        }
        Ok([Scalar::defined(t, root)].into())
    }

    /// The bytes that a callee gets a copy of.
    pub fn copied_bytes(&mut self, pointer: Scalar, size: u64) -> Step<Vec<Scalar>> {
        const LARGEST: u64 = 4096;
        if size > LARGEST {
            return self.unsupported("so large a `byval` argument");
        }
        let (t, mut parts) = (self.run.t, Vec::new());
        for (guard, at) in self.cases(pointer.bits)? {
            let range = Range::sized(t, at, size, 1);
            let own = self.run.memory.read(self.reading(guard, range, &Rc::default())?, range, Reader::Plain(None));
            parts = if parts.is_empty() { own.to_vec() } else { choose_parts(t, guard, &own, &parts) };
        }
        Ok(parts)
    }

    /// Starts or ends the life of a stack object, if the guard holds.
    fn reset(&mut self, guard: Term, root: Term, starts: bool) {
        let (t, Some(object)) = (self.run.t, self.run.memory.objects.get(root)) else { return };
        if self.run.tracks_lives {
            let (byte, memory) = (self.life_byte(root), &self.run.memory);
            let content = Content::Value(Scalar::number(t, starts.into(), 8));
            self.thread
                .private
                .insert(byte.at.root, memory.write(self.thread.private_log(byte.at.root), guard, byte, content));
        }
        if guard == Term::TRUE && matches!(object.kind, Kind::Private(_)) {
            self.thread.private.remove(&root);
            // Only the target is held to the lives of its private objects.
            if starts || self.side == Side::Source {
                return;
            }
        }
        let ended = Scalar { bits: self.run.session.apply(Name::Ended, &[], 8), ..Scalar::poisoned(t, 8) };
        let range = Range::sized(t, Place { root, offset: self.run.word(0) }, object.size, object.align);
        self.write(
            guard,
            range,
            Content::Fill(if starts { Scalar::undefined(t, 8) } else { ended }),
            Action::Reset,
            &Rc::default(),
        );
    }

    /// `llvm.lifetime.start` and `llvm.lifetime.end`.
    pub(super) fn mark_life(&mut self, pointer: &Typed<'a>, starts: bool) -> Step {
        if matches!(pointer.value, Operand::Poison | Operand::Undef) {
            return Ok(());
        }
        let address = self.scalar(pointer)?.bits;
        for (guard, at) in self.cases(address)? {
            let on_stack = matches!(self.run.memory.objects.kind(at.root), Some(Kind::Private(_) | Kind::Stack(_)));
            if !on_stack || at.offset != self.run.word(0) {
                return self.unsupported("a lifetime marker on what is not a whole stack object");
            }
            self.reset(guard, at.root, starts);
        }
        Ok(())
    }

    /// Ends the lives of the objects of the frame that a node is in.
    pub(super) fn end_frame(&mut self, node: usize) {
        let frame = self.graph.frame(node);
        for (local, ..) in objects_of(frame) {
            self.reset(Term::TRUE, self.stack_address((self.side, frame.site, local)).0, false);
        }
    }
}
