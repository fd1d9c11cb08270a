//! The names that every cat file may use, and the files that it may include, under herd's names for them.

use super::parser::Parser;
use super::value::{Compiler, Primitive, Value};
use super::{OWN_SOURCE, lexer};
use crate::model::dag::{Base, BaseSet, Id, Op};
use crate::program::{Kind, Mode};
use crate::text::{Result, Source, Span};

enum Meaning {
    Set(BaseSet),
    /// An expression in which `S` is the set.
    Around(BaseSet, &'static str),
    Mode(Mode),
    Base(Base),
    Primitive(Primitive),
    /// An expression.
    Cat(&'static str),
    /// The definition of a procedure.
    Procedure(&'static str),
}

use Meaning::Cat;

const NAMES: &[(&str, Meaning)] = &[
    ("R", Meaning::Set(BaseSet::Reads)),
    ("W", Meaning::Set(BaseSet::Writes)),
    ("IW", Meaning::Set(BaseSet::Initial)),
    ("A", Meaning::Around(BaseSet::Annotated, "S & M")),
    ("EX", Meaning::Set(BaseSet::Exclusive)),
    ("RMW", Meaning::Set(BaseSet::Kind(Kind::Update))),
    ("F", Meaning::Set(BaseSet::Kind(Kind::Fence))),
    ("LS", Meaning::Set(BaseSet::Kind(Kind::Lock))),
    ("UL", Meaning::Set(BaseSet::Kind(Kind::Unlock))),
    ("M", Cat("R | W")),
    ("X", Cat("EX | RMW")),
    ("FW", Cat("W \\ domain(mo)")),
    ("Mutex", Cat("LS | UL")),
    ("LK", Cat("LS")),
    ("Exp", Cat("M")),
    ("EXEC", Cat("_")),
    // Failed locks, the Linux kernel's locks, faults and implicit accesses are no events here.
    ("emptyset", Cat("domain 0")),
    ("LF", Cat("emptyset")),
    ("LKW", Cat("emptyset")),
    ("FAULT", Cat("emptyset")),
    ("NExp", Cat("emptyset")),
    ("LFENCE", Cat("emptyset")),
    ("NA", Meaning::Around(BaseSet::Mode(Mode::Na), "S | ~M")),
    ("UN", Meaning::Mode(Mode::Unordered)),
    ("SPEC", Meaning::Mode(Mode::Speculative)),
    ("RLX", Meaning::Mode(Mode::Rlx)),
    ("CON", Meaning::Mode(Mode::Con)),
    ("ACQ", Meaning::Mode(Mode::Acq)),
    ("REL", Meaning::Mode(Mode::Rel)),
    ("ACQ_REL", Meaning::Mode(Mode::AcqRel)),
    ("SC", Meaning::Mode(Mode::Sc)),
    ("TSO", Meaning::Mode(Mode::Tso)),
    ("NT", Meaning::Mode(Mode::Nt)),
    ("SFENCE", Meaning::Mode(Mode::Sf)),
    ("MFENCE", Meaning::Mode(Mode::Mf)),
    ("SYNC", Meaning::Mode(Mode::Sync)),
    ("LWSYNC", Meaning::Mode(Mode::LwSync)),
    ("EIEIO", Meaning::Mode(Mode::Eieio)),
    ("ISYNC", Meaning::Mode(Mode::ISync)),
    ("Q", Meaning::Mode(Mode::Q)),
    ("L", Meaning::Mode(Mode::L)),
    ("NoRet", Meaning::Mode(Mode::NoRet)),
    ("DMB", Meaning::Mode(Mode::Dmb)),
    ("DMB.LD", Meaning::Mode(Mode::DmbLd)),
    ("DMB.ST", Meaning::Mode(Mode::DmbSt)),
    ("DSB", Meaning::Mode(Mode::Dsb)),
    ("DSB.LD", Meaning::Mode(Mode::DsbLd)),
    ("DSB.ST", Meaning::Mode(Mode::DsbSt)),
    ("ISB", Meaning::Mode(Mode::Isb)),
    ("Acq", Meaning::Mode(Mode::Aq)),
    ("Rel", Meaning::Mode(Mode::Rl)),
    ("AcqRel", Meaning::Mode(Mode::AqRl)),
    ("Fence.r.r", Meaning::Mode(Mode::FenceRR)),
    ("Fence.r.w", Meaning::Mode(Mode::FenceRW)),
    ("Fence.r.rw", Meaning::Mode(Mode::FenceRM)),
    ("Fence.w.r", Meaning::Mode(Mode::FenceWR)),
    ("Fence.w.w", Meaning::Mode(Mode::FenceWW)),
    ("Fence.w.rw", Meaning::Mode(Mode::FenceWM)),
    ("Fence.rw.r", Meaning::Mode(Mode::FenceMR)),
    ("Fence.rw.w", Meaning::Mode(Mode::FenceMW)),
    ("Fence.rw.rw", Meaning::Mode(Mode::FenceMM)),
    // `fence.tso` is read as two of those, and no instruction of RISC-V has herd's annotation `Sc`.
    ("Fence.tso", Cat("emptyset")),
    ("Sc", Cat("emptyset")),
    // All threads are in one shareability domain, so a barrier's domain makes no difference.
    ("DMB.SY", Cat("DMB")),
    ("DMB.ISH", Cat("DMB")),
    ("DMB.ISHLD", Cat("DMB.LD")),
    ("DMB.ISHST", Cat("DMB.ST")),
    ("DSB.SY", Cat("DSB")),
    ("DSB.ISH", Cat("DSB")),
    ("DSB.ISHLD", Cat("DSB.LD")),
    ("DSB.ISHST", Cat("DSB.ST")),
    ("DMB.OSH", Cat("DMB")),
    ("DMB.OSHLD", Cat("DMB.LD")),
    ("DMB.OSHST", Cat("DMB.ST")),
    ("DSB.OSH", Cat("DSB")),
    ("DSB.OSHLD", Cat("DSB.LD")),
    ("DSB.OSHST", Cat("DSB.ST")),
    ("po", Meaning::Base(Base::Po)),
    ("rf", Meaning::Base(Base::Rf)),
    ("mo", Meaning::Base(Base::Mo)),
    ("lo", Meaning::Base(Base::Lo)),
    ("loc", Meaning::Base(Base::Loc)),
    ("int", Meaning::Base(Base::Int)),
    ("rmw", Meaning::Base(Base::Rmw)),
    ("amo", Meaning::Base(Base::Amo)),
    ("addr", Meaning::Base(Base::Addr)),
    ("data", Meaning::Base(Base::Data)),
    ("ctrl", Meaning::Base(Base::Ctrl)),
    ("id", Cat("[_]")),
    ("ext", Cat("~int \\ IW * IW")),
    ("sm", Cat("[M]")),
    ("si", Cat("sm")),
    ("lxsx", Cat("rmw \\ amo")),
    ("po-loc", Cat("po & loc")),
    ("rb", Cat("(rf^-1; mo) \\ id")),
    ("rfe", Cat("rf \\ int")),
    ("rfi", Cat("rf & int")),
    ("moe", Cat("mo \\ int")),
    ("moi", Cat("mo & int")),
    ("rbe", Cat("rb \\ int")),
    ("rbi", Cat("rb & int")),
    ("co", Cat("mo")),
    ("coe", Cat("moe")),
    ("coi", Cat("moi")),
    ("fr", Cat("rb")),
    ("fre", Cat("rbe")),
    ("fri", Cat("rbi")),
    ("invrf", Cat("rf^-1")),
    ("co0", Cat("[IW]; mo | mo; [FW]")),
    ("pco", Cat("co0")),
    ("domain", Meaning::Primitive(Primitive::Domain)),
    ("range", Meaning::Primitive(Primitive::Range)),
    ("linearisations", Meaning::Primitive(Primitive::Linearisations)),
    ("generate_orders", Meaning::Primitive(Primitive::GenerateOrders)),
    ("generate_cos", Cat("fun r -> generate_orders(W, r)")),
    ("toid", Cat("fun S -> [S]")),
    ("fencerel", Cat("fun S -> po; [S]; po")),
    ("ctrlcfence", Cat("fun (r, S) -> r; [S]; po")),
    ("imply", Cat("fun (premise, conclusion) -> conclusion | ~premise")),
    ("nodetour", Cat("fun (r, first, second) -> r \\ (first; second)")),
    ("singlestep", Cat("fun r -> r \\ (r; r)")),
    ("udr", Cat("fun r -> range(r) | domain(r)")),
    ("map", Cat("let rec each f xs = match xs with x ++ more -> f(x) ++ each f more || _ -> {} end in each")),
    ("subseteq", Meaning::Procedure("procedure p(part, whole) = empty part \\ whole end")),
    ("inclusion", Cat("subseteq")),
    ("total", Meaning::Procedure("procedure p(r, S) = empty S * S \\ r \\ r^-1 end")),
];

/// What herd defines and we cannot. Were these merely undefined, `try` would go on with another model.
#[rustfmt::skip]
const UNSUPPORTED: &[&str] = &[
    "classes", "classes-loc", "partition", "lift", "delift", "deliftinter", "bisimulation", "fromto", "loc2events",
    "tag2events", "tag2instrs", "tag2scope", "tag2level", "tag2fenced", "different-values", "inter_transitive",
    "as_transitive", "iico_data", "iico_ctrl", "iico_order", "rf-reg", "same-instr", "same-static", "same-instance",
    "same-low-order-bits", "aligned", "control", "depend", "success", "tst", "B", "BR", "PoD", "BCC", "PRED", "Rreg",
    "Wreg", "DATA", "NDATA",
];

const FENCES: &str = include_str!("../../../models/library/fences.cat");

/// An empty text stands for a file whose names are all standard here.
const LIBRARY: &[(&str, &str)] = &[
    ("stdlib.cat", ""),
    ("cross.cat", ""),
    ("cos.cat", ""),
    ("ncos.cat", ""),
    ("compat.cat", "include \"filters.cat\""),
    ("cos-no-opt.cat", ""),
    ("cos-opt.cat", include_str!("../../../models/library/cos-opt.cat")),
    ("cos-ok-opt.cat", "include \"cos-opt.cat\""),
    ("c11_cos.cat", include_str!("../../../models/library/c11_cos.cat")),
    ("c11_los.cat", ""),
    ("filters.cat", include_str!("../../../models/library/filters.cat")),
    ("fences.cat", FENCES),
    ("x86fences.cat", FENCES),
    ("ppcfences.cat", FENCES),
    ("armfences.cat", FENCES),
    ("aarch64fences.cat", FENCES),
    ("ppo.cat", include_str!("../../../models/library/ppo.cat")),
    ("ppc-checks.cat", include_str!("../../../models/library/ppc-checks.cat")),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    NAMES.iter().map(|(name, _)| *name)
}

pub fn library_names() -> impl Iterator<Item = &'static str> {
    LIBRARY.iter().map(|(name, _)| *name)
}

pub fn library(name: &str) -> Option<&'static str> {
    LIBRARY.iter().find(|(known, _)| *known == name).map(|(_, text)| *text)
}

/// herd's files of these names work on single events and on its internals, which the explorers do here.
pub fn is_always_ours(name: &str) -> bool {
    matches!(name, "stdlib.cat" | "cross.cat" | "ncos.cat" | "c11_los.cat")
}

impl Compiler<'_> {
    /// The value of a standard name. Each is compiled when it is first used.
    pub fn standard(&mut self, name: &str, span: Span) -> Result<Option<Value>> {
        if let Some(value) = self.standard.get(name) {
            return Ok(Some(value.clone()));
        }
        let Some((_, meaning)) = NAMES.iter().find(|(known, _)| *known == name) else {
            return Ok(UNSUPPORTED.iter().find(|known| **known == name).map(|name| Value::Unsupported(name)));
        };
        let value = match *meaning {
            Meaning::Set(set) => self.add(Op::Set(set)),
            Meaning::Mode(mode) => self.add(Op::Set(BaseSet::Mode(mode))),
            Meaning::Base(base) => self.add(Op::Base(base)),
            Meaning::Primitive(primitive) => Value::Primitive(primitive),
            Cat(text) | Meaning::Around(_, text) | Meaning::Procedure(text) => {
                let source = Source::new(OWN_SOURCE, text);
                let mut parser = Parser::new(&source, lexer::tokens(&source)?.0);
                self.inside(&source, span, |this| match meaning {
                    Cat(_) => this.eval(&parser.expr()?, None),
                    &Meaning::Around(set, _) => {
                        let set = this.add(Op::Set(set));
                        let scope = this.bind(None, &"S".into(), set);
                        this.eval(&parser.expr()?, scope)
                    }
                    _ => this.run(&parser.file()?, None).and_then(|scope| this.look_up(&"p".into(), scope, span)),
                })?
            }
        };
        if let Value::Node(id) = value {
            // The file's own definition of the name counts before this one, whichever came first.
            self.builder.dag.definitions.insert(0, (name.to_owned(), id));
            self.builder.dag.standard_names += 1;
        }
        self.standard.insert(name.into(), value.clone());
        Ok(Some(value))
    }

    pub fn standard_node(&mut self, name: &str, span: Span) -> Result<Id> {
        let value = self.look_up(&name.into(), None, span)?;
        self.node(&value, true, span)
    }
}
