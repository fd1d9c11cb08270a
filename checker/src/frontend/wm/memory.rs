//! Reads the statements that touch memory, and checks their modes.

use super::cursor::Parser;
use super::lexer::Token;
use crate::program::{Access, Kind, Mode, Name, StmtKind, Update, UpdateOp, Width};
use crate::text::{Result, Span, did_you_mean};

/// The modes of C++, which messages offer first.
const COMMON: [Mode; 6] = [Mode::Na, Mode::Rlx, Mode::Acq, Mode::Rel, Mode::AcqRel, Mode::Sc];

impl Parser<'_> {
    /// Whether a load's or a store's access comes next.
    pub fn at_access(&self) -> bool {
        self.at("[") || self.at("exclusive")
    }

    /// Whether a read-modify-write comes next.
    pub fn at_update(&self) -> bool {
        let Token::Word(word) = self.peek() else { return false };
        let head = word.split('_').next().unwrap_or(word);
        let opens = self.ahead(1) == Token::Symbol("(")
            || self.ahead(4) == Token::Symbol("(") && self.ahead(3) == Token::Symbol(">");
        opens && (head == "cas" || UpdateOp::ALL.iter().any(|op| op.name() == head))
    }

    pub fn load(&mut self, register: Name) -> Result<StmtKind> {
        Ok(StmtKind::Load { register, access: self.access(Kind::Read)? })
    }

    pub fn store(&mut self) -> Result<StmtKind> {
        let mut access = self.access(Kind::Write)?;
        self.expect(":=")?;
        if self.at("nt") && self.touching(1) {
            if !self.in_asm {
                let error = self.error(self.span(), "a non-temporal store is inline assembly");
                return Err(error.help("write `asm { [x] :=nt 1 }`"));
            }
            self.take();
            access.mode = Mode::Nt;
        }
        Ok(StmtKind::Store { access, value: self.expr()? })
    }

    pub fn fence(&mut self, word: &str) -> Result<StmtKind> {
        let span = self.span();
        self.take();
        let mode = match (word, self.in_asm) {
            ("sfence", true) => Mode::Sf,
            ("mfence", true) => Mode::Mf,
            ("sfence" | "mfence", false) => {
                return Err(self
                    .error(span, format!("`{word}` is inline assembly"))
                    .help(format!("write `asm {{ {word} }}`")));
            }
            (_, true) => {
                return Err(self
                    .error(span, format!("`{word}` is no x86 instruction"))
                    .help("write `mfence` or `sfence`"));
            }
            (_, false) => self.mode(Kind::Fence, word.strip_prefix("fence_"), span)?,
        };
        Ok(StmtKind::Fence(mode))
    }

    pub fn update(&mut self, register: Option<Name>) -> Result<StmtKind> {
        let span = self.span();
        let word = self.name()?;
        let (head, modes) = word.split_once('_').map_or((&*word, None), |(head, modes)| (head, Some(modes)));
        let op = UpdateOp::ALL.into_iter().find(|op| op.name() == head);
        let (success, failure) = match modes.filter(|_| op.is_none()) {
            Some(modes) => split_orders(modes),
            None => (modes, None),
        };
        let mode = self.mode(Kind::Update, success, span)?;
        let width = if op.is_some() && self.eat("<") { Some(self.width()?) } else { None };
        self.expect("(")?;
        let access = Access::new(self.address()?, mode);
        self.expect(",")?;
        let operand = self.expr()?;
        let update = match op {
            Some(op) => Update::Fetch { op, operand, width },
            None => {
                self.expect(",")?;
                let failure = if failure.is_some() { self.mode(Kind::Read, failure, span)? } else { mode.read_part() };
                if !Kind::Update.modes().contains(&failure) {
                    let error = self.error(span, format!("a failed `cas` cannot have mode `{failure}`"));
                    return Err(error.help("choose from rlx, acq, sc"));
                }
                Update::Cas { expected: operand, new: self.expr()?, failure }
            }
        };
        self.expect(")")?;
        Ok(StmtKind::Update { register, access, update })
    }

    fn width(&mut self) -> Result<Width> {
        let width = if let Token::Word(word) = self.peek() { Width::named(word) } else { None };
        let width = width.ok_or_else(|| self.expected("an integer type such as i32 or u8"))?;
        self.take();
        self.expect(">")?;
        Ok(width)
    }

    fn access(&mut self, kind: Kind) -> Result<Access> {
        let start = self.span();
        let exclusive = self.eat("exclusive");
        let address = self.address()?;
        let mode = if let Token::Word(word) = self.peek() {
            let mode = self.mode(kind, Some(word), self.span())?;
            self.take();
            mode
        } else {
            self.mode(kind, None, self.since(start))?
        };
        if exclusive && !Mode::Plain.at_most(mode) {
            let error = self.error(self.since(start), "only Power, ARM and RISC-V accesses can be exclusive");
            return Err(error.help("write `exclusive [x]plain`"));
        }
        Ok(Access { address, mode, exclusive })
    }

    /// The mode that `word` names for a `kind` of statement. Assembly has `tso` and names none.
    fn mode(&self, kind: Kind, word: Option<&str>, span: Span) -> Result<Mode> {
        let noun = kind.noun();
        let usual = || COMMON.into_iter().filter(|mode| kind.modes().contains(mode)).map(Mode::name);
        let choices = format!("choose from {}", usual().collect::<Vec<&str>>().join(", "));
        let word = match (word, self.in_asm) {
            (None, true) => return Ok(Mode::Tso),
            (Some(_), true) => {
                let error = self.error(span, format!("an assembly {noun} has no mode"));
                return Err(error.help("leave the mode out; a non-temporal store is `[x] :=nt 1`"));
            }
            (None, false) => return Err(self.error(span, format!("this {noun} needs a mode")).help(choices)),
            (Some(word), false) => word,
        };
        match Mode::named(word) {
            None => Err(self.error(span, format!("there is no mode `{word}`")).help(did_you_mean(word, usual()))),
            Some(mode) if !kind.modes().contains(&mode) => {
                Err(self.error(span, format!("a {noun} cannot have mode `{mode}`")).help(choices))
            }
            Some(mode) if mode.is_asm() => Err(self
                .error(span, format!("mode `{mode}` is written as inline assembly"))
                .help("as in `asm { a := [x]; [x] := 1; [x] :=nt 1; sfence; mfence }`")),
            Some(mode) => Ok(mode),
        }
    }
}

/// Splits the suffix of a `cas` into its orders for success and for failure. Both may hold `_`
/// themselves, and `acq_rel` is one order, since no failure can release.
fn split_orders(modes: &str) -> (Option<&str>, Option<&str>) {
    let known = |word: &str| Mode::named(word).is_some();
    let mut splits = modes.match_indices('_').map(|(at, _)| (&modes[..at], &modes[at + 1..]));
    let split = splits.clone().find(|(success, failure)| known(success) && known(failure)).or_else(|| splits.next());
    match split.filter(|_| !known(modes)) {
        Some((success, failure)) => (Some(success), Some(failure)),
        None => (Some(modes), None),
    }
}
