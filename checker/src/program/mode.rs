//! Kinds of memory events, their modes, and the order on modes.

use std::fmt;

/// What a statement or an event does to memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    Read,
    Write,
    /// A read-modify-write.
    Update,
    Fence,
    Lock,
    Unlock,
}

impl Kind {
    pub const ALL: [Kind; 6] = [Kind::Read, Kind::Write, Kind::Update, Kind::Fence, Kind::Lock, Kind::Unlock];

    /// What tables call this kind with a mode, such as `W.sc`.
    pub fn dotted(self, mode: Mode) -> String {
        format!("{}.{mode}", self.letter())
    }

    /// The kind and the mode that a name such as `W.sc` stands for.
    pub fn from_dotted(name: &str) -> Option<(Kind, Mode)> {
        let (letter, mode) = name.trim().split_once('.')?;
        let kind = Kind::ALL.into_iter().find(|kind| kind.letter().eq_ignore_ascii_case(letter))?;
        Some((kind, Mode::named(mode).filter(|mode| kind.modes().contains(mode))?))
    }

    /// The papers' letter for it: `R`, `W`, `RMW`, `F`, `L` or `U`.
    pub fn letter(self) -> &'static str {
        match self {
            Kind::Read => "R",
            Kind::Write => "W",
            Kind::Update => "RMW",
            Kind::Fence => "F",
            Kind::Lock => "L",
            Kind::Unlock => "U",
        }
    }

    /// Its name in prose.
    pub fn noun(self) -> &'static str {
        match self {
            Kind::Read => "load",
            Kind::Write => "store",
            Kind::Update => "read-modify-write",
            Kind::Fence => "fence",
            Kind::Lock => "lock",
            Kind::Unlock => "unlock",
        }
    }

    /// Every mode that the language has for this kind. Each model takes some of them.
    pub fn modes(self) -> &'static [Mode] {
        use Mode::*;
        match self {
            Kind::Read => &[Na, Rlx, Con, Acq, Sc, Tso, Unordered, Speculative, Plain, A, Q, NoRet, Aq, Rl, AqRl],
            Kind::Write => &[Na, Rlx, Rel, Sc, Tso, Nt, Unordered, Plain, L, Aq, Rl, AqRl],
            Kind::Update => &[Rlx, Acq, Rel, AcqRel, Sc, Tso, Plain, A, L, AL, NoRet, NoRetL, Aq, Rl, AqRl],
            Kind::Fence => &[
                Acq, Rel, AcqRel, Sc, Sf, Mf, Sync, LwSync, Eieio, ISync, Dmb, DmbLd, DmbSt, Dsb, DsbLd, DsbSt, Isb,
                FenceRR, FenceRW, FenceRM, FenceWR, FenceWW, FenceWM, FenceMR, FenceMW, FenceMM,
            ],
            Kind::Lock => &[Acq],
            Kind::Unlock => &[Rel],
        }
    }
}

/// The mode of an access or a fence. `Ord` only sorts; the papers' ⊑ is [`Mode::at_most`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Mode {
    Na,
    Rlx,
    /// C11's consume.
    Con,
    Acq,
    Rel,
    AcqRel,
    Sc,
    /// An ordinary x86 access, in `asm`.
    Tso,
    /// An x86 non-temporal store.
    Nt,
    /// `sfence`.
    Sf,
    /// `mfence`. RC11Ex86 takes it for an SC fence; it is kept apart so that it prints as it was written.
    Mf,
    /// LLVM's `unordered`: atomic as far as races go, and never part of synchronization.
    Unordered,
    /// A plain load that may race, as LLVM's may: like `na`, but part of no data race.
    Speculative,
    /// An ordinary Power, ARM or RISC-V access.
    Plain,
    /// ARMv8 acquire.
    A,
    /// ARMv8 acquire-PC.
    Q,
    /// ARMv8 release.
    L,
    /// An ARMv8 atomic that is both acquire and release.
    AL,
    Sync,
    LwSync,
    Eieio,
    ISync,
    Dmb,
    DmbLd,
    DmbSt,
    Dsb,
    DsbLd,
    DsbSt,
    Isb,
    /// An ARMv8 atomic that returns nothing, so that a load barrier does not wait for its read.
    NoRet,
    /// The same, and a release.
    NoRetL,
    /// RISC-V's annotations. A load or a store may have any of them.
    Aq,
    Rl,
    AqRl,
    /// RISC-V's fences, by what they order before and after them: reads, writes, or (`M`) both.
    FenceRR,
    FenceRW,
    FenceRM,
    FenceWR,
    FenceWW,
    FenceWM,
    FenceMR,
    FenceMW,
    FenceMM,
}

/// Each mode with its name, in the order of the enumeration.
const NAMES: [(Mode, &str); 43] = [
    (Mode::Na, "na"),
    (Mode::Rlx, "rlx"),
    (Mode::Con, "con"),
    (Mode::Acq, "acq"),
    (Mode::Rel, "rel"),
    (Mode::AcqRel, "acqrel"),
    (Mode::Sc, "sc"),
    (Mode::Tso, "tso"),
    (Mode::Nt, "nt"),
    (Mode::Sf, "sf"),
    (Mode::Mf, "mf"),
    (Mode::Unordered, "un"),
    (Mode::Speculative, "spec"),
    (Mode::Plain, "plain"),
    (Mode::A, "A"),
    (Mode::Q, "Q"),
    (Mode::L, "L"),
    (Mode::AL, "AL"),
    (Mode::Sync, "sync"),
    (Mode::LwSync, "lwsync"),
    (Mode::Eieio, "eieio"),
    (Mode::ISync, "isync"),
    (Mode::Dmb, "dmb"),
    (Mode::DmbLd, "dmb_ld"),
    (Mode::DmbSt, "dmb_st"),
    (Mode::Dsb, "dsb"),
    (Mode::DsbLd, "dsb_ld"),
    (Mode::DsbSt, "dsb_st"),
    (Mode::Isb, "isb"),
    (Mode::NoRet, "noret"),
    (Mode::NoRetL, "noretL"),
    (Mode::Aq, "aq"),
    (Mode::Rl, "rl"),
    (Mode::AqRl, "aqrl"),
    (Mode::FenceRR, "r_r"),
    (Mode::FenceRW, "r_w"),
    (Mode::FenceRM, "r_rw"),
    (Mode::FenceWR, "w_r"),
    (Mode::FenceWW, "w_w"),
    (Mode::FenceWM, "w_rw"),
    (Mode::FenceMR, "rw_r"),
    (Mode::FenceMW, "rw_w"),
    (Mode::FenceMM, "rw_rw"),
];

/// What C, Rust and LLVM call the modes, in lower case and without underscores.
const SPELLINGS: [(Mode, &str); 12] = [
    (Mode::Na, "nonatomic"),
    (Mode::Rlx, "relaxed"),
    (Mode::Rlx, "monotonic"),
    (Mode::Con, "consume"),
    (Mode::Acq, "acquire"),
    (Mode::Rel, "release"),
    (Mode::AcqRel, "acquirerelease"),
    (Mode::Sc, "seqcst"),
    (Mode::Nt, "nontemporal"),
    (Mode::Sf, "sfence"),
    (Mode::Mf, "mfence"),
    (Mode::Unordered, "unordered"),
];

impl Mode {
    pub fn all() -> impl Iterator<Item = Mode> {
        NAMES.into_iter().map(|(mode, _)| mode)
    }

    pub fn name(self) -> &'static str {
        NAMES[self as usize].1
    }

    /// The mode called `name`, in our spelling or in C's, Rust's or LLVM's.
    pub fn named(name: &str) -> Option<Mode> {
        if let Some(&(mode, _)) = NAMES.iter().find(|(_, known)| *known == name) {
            return Some(mode);
        }
        let folded = name.replace(['_', '-'], "").to_ascii_lowercase();
        let folded = folded.strip_prefix("memoryorder").unwrap_or(&folded);
        NAMES.iter().chain(&SPELLINGS).find(|(_, known)| known.replace('_', "") == folded).map(|&(mode, _)| mode)
    }

    /// Whether the mode is written inside `asm { }`.
    pub fn is_asm(self) -> bool {
        matches!(self, Mode::Tso | Mode::Nt | Mode::Sf | Mode::Mf)
    }

    /// The order ⊑: Figure 5 of the OOPSLA 2024 paper, with the modes of C11, LLVM and the hardware added.
    pub fn at_most(self, other: Mode) -> bool {
        self == other
            || (self, other) == (Mode::Mf, Mode::Sc)
            || self.just_above().iter().any(|above| above.at_most(other))
    }

    fn just_above(self) -> &'static [Mode] {
        use Mode::*;
        match self {
            Na => &[Unordered, Speculative],
            Nt | Unordered => &[Rlx],
            Rlx => &[Con, Rel],
            Con => &[Acq],
            Acq | Rel => &[AcqRel],
            AcqRel => &[Tso, Sf],
            Sf => &[Sc],
            Sc => &[Mf],
            Plain => &[Q, L, Aq, Rl],
            NoRet => &[NoRetL],
            Aq | Rl => &[AqRl],
            FenceRR => &[FenceRM, FenceMR],
            FenceRW => &[FenceRM, FenceMW],
            FenceWR => &[FenceWM, FenceMR],
            FenceWW => &[FenceWM, FenceMW],
            FenceRM | FenceWM | FenceMR | FenceMW => &[FenceMM],
            Q => &[A],
            A | L => &[AL],
            Eieio | ISync | LwSync => &[Sync],
            DmbLd => &[Dmb, DsbLd],
            DmbSt => &[Dmb, DsbSt],
            Dmb | DsbLd | DsbSt => &[Dsb],
            Tso | Mf | Speculative | AL | Sync | Dsb | Isb | NoRetL | AqRl | FenceMM => &[],
        }
    }

    /// The mode of a read-modify-write's read: this mode without its release part.
    pub fn read_part(self) -> Mode {
        match self {
            Mode::Rel => Mode::Rlx,
            Mode::AcqRel => Mode::Acq,
            Mode::L => Mode::Plain,
            Mode::AL => Mode::A,
            Mode::NoRetL => Mode::NoRet,
            other => other,
        }
    }

    /// The mode of a read-modify-write's write: this mode without its acquire part.
    pub fn write_part(self) -> Mode {
        match self {
            Mode::Acq => Mode::Rlx,
            Mode::AcqRel => Mode::Rel,
            Mode::A | Mode::NoRet => Mode::Plain,
            Mode::AL | Mode::NoRetL => Mode::L,
            other => other,
        }
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::Mode::{self, *};

    #[test]
    fn names_lead_back_to_their_modes() {
        assert!(Mode::all().all(|mode| Mode::named(mode.name()) == Some(mode)));
        for (name, mode) in [("SeqCst", Sc), ("acq_rel", AcqRel), ("memory_order_relaxed", Rlx), ("RLX", Rlx)] {
            assert_eq!(Mode::named(name), Some(mode));
        }
    }

    #[test]
    fn the_order_is_figure_5() {
        assert!(Na.at_most(Sc) && Nt.at_most(Rlx) && Rel.at_most(Tso) && Rel.at_most(Sf) && Sf.at_most(Sc));
        assert!(!Tso.at_most(Sc) && !Sc.at_most(Tso) && !Na.at_most(Nt) && !Nt.at_most(Na) && !Acq.at_most(Rel));
        assert!(Sc.at_most(Mf) && Mf.at_most(Sc));
    }
}
