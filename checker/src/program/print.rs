//! Programs as `.wm` text. Reading the text back gives an equal program.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

use super::{
    Access, BinaryOp, Expr, Location, Mode, Name, Program, Quantifier, Question, Stmt, StmtKind, UnaryOp, Update,
    Width, walk,
};

/// Above every binary operator.
const OPERAND: u8 = 11;

impl Display for Width {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.signed { 'i' } else { 'u' }, self.bits)
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&expr(self, 0))
    }
}

/// `e` in a place that needs an operator of at least `precedence`.
fn expr(e: &Expr, precedence: u8) -> String {
    let (text, own) = match e {
        Expr::Int(value) => return value.to_string(),
        Expr::Register(name) => return name.to_string(),
        Expr::Address(name) => return format!("&{name}"),
        Expr::Unary(UnaryOp::Cast(width), operand) => return format!("{width}({operand})"),
        Expr::Unary(UnaryOp::Depend(how), operand) => return format!("{}({operand})", how.name()),
        Expr::Unary(UnaryOp::Negate, operand) => return format!("-{}", expr(operand, OPERAND)),
        Expr::Unary(UnaryOp::Not, operand) => return format!("!{}", expr(operand, OPERAND)),
        Expr::Unary(UnaryOp::Complement, operand) => return format!("~{}", expr(operand, OPERAND)),
        Expr::Binary(op, left, right) => match op.precedence() {
            Some(own) => (format!("{} {} {}", expr(left, own), op.symbol(), expr(right, own + 1)), own),
            None => return format!("{}({left}, {right})", op.symbol()),
        },
        Expr::Select(parts) => (format!("{} ? {} : {}", expr(&parts[0], 1), parts[1], parts[2]), 0),
    };
    if own < precedence { format!("({text})") } else { text }
}

/// Prints the statements of one thread.
struct Printer<'a> {
    /// The registers that the thread writes. In `[a]`, any other name would read back as a location.
    written: BTreeSet<&'a Name>,
    /// Whether blocks stay on one line.
    inline: bool,
}

impl<'a> Printer<'a> {
    fn new(block: &'a [Stmt], inline: bool) -> Printer<'a> {
        let mut written = BTreeSet::new();
        walk(block, &mut |stmt| written.extend(stmt.register()));
        Printer { written, inline }
    }

    fn address(&self, address: &Expr) -> String {
        match address {
            Expr::Address(name) => name.to_string(),
            Expr::Register(name) if self.inline || self.written.contains(name) => name.to_string(),
            Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), base, offset) => {
                format!("{} {} {}", self.address(base), op.symbol(), expr(offset, OPERAND - 1))
            }
            Expr::Int(value) => value.to_string(),
            other => format!("({other})"),
        }
    }

    fn access(&self, access: &Access) -> String {
        let exclusive = if access.exclusive { "exclusive " } else { "" };
        let mode = if access.mode.is_asm() { "" } else { access.mode.name() };
        format!("{exclusive}[{}]{mode}", self.address(&access.address))
    }

    fn update(&self, access: &Access, update: &Update<Expr>) -> String {
        let suffix = |mode: Mode| if mode.is_asm() { String::new() } else { format!("_{mode}") };
        let (mode, address) = (suffix(access.mode), self.address(&access.address));
        match update {
            Update::Fetch { op, operand, width } => {
                let width = width.map(|width| format!("<{width}>")).unwrap_or_default();
                format!("{}{mode}{width}([{address}], {operand})", op.name())
            }
            Update::Cas { expected, new, failure } => {
                let failure = if *failure == access.mode.read_part() { String::new() } else { suffix(*failure) };
                format!("cas{mode}{failure}([{address}], {expected}, {new})")
            }
        }
    }

    fn block(&self, block: &[Stmt], depth: usize) -> String {
        let parts: Vec<String> = block.iter().map(|stmt| self.stmt(stmt, depth + 1)).collect();
        if parts.is_empty() {
            "{ }".to_owned()
        } else if self.inline {
            format!("{{ {} }}", parts.join("; "))
        } else {
            let indent = "  ".repeat(depth);
            format!("{{\n{indent}  {}\n{indent}}}", parts.join(&format!("\n{indent}  ")))
        }
    }

    fn stmt(&self, stmt: &Stmt, depth: usize) -> String {
        let jump = |word: &str, label: &Option<Name>| label.as_ref().map_or(word.to_owned(), |l| format!("{word} {l}"));
        let text = match &stmt.kind {
            StmtKind::Skip => "skip".to_owned(),
            StmtKind::Assign { register, value } => format!("{register} := {value}"),
            StmtKind::Choose { register, values } => format!("{register} := choose({})", list(values)),
            StmtKind::Assume(condition) => format!("assume {condition}"),
            StmtKind::Load { register, access } => format!("{register} := {}", self.access(access)),
            StmtKind::Store { access, value } => {
                format!("{} :={} {value}", self.access(access), if access.mode == Mode::Nt { "nt" } else { "" })
            }
            StmtKind::Update { register: None, access, update } => self.update(access, update),
            StmtKind::Update { register: Some(register), access, update } => {
                format!("{register} := {}", self.update(access, update))
            }
            StmtKind::Fence(Mode::Sf) => "sfence".to_owned(),
            StmtKind::Fence(Mode::Mf) => "mfence".to_owned(),
            StmtKind::Fence(mode) => format!("fence_{mode}"),
            StmtKind::Lock(address) => format!("lock([{}])", self.address(address)),
            StmtKind::Unlock(address) => format!("unlock([{}])", self.address(address)),
            StmtKind::If { condition, then, otherwise } => {
                let otherwise = match otherwise.as_slice() {
                    [] => String::new(),
                    _ => format!(" else {}", self.block(otherwise, depth)),
                };
                format!("if {condition} {}{otherwise}", self.block(then, depth))
            }
            StmtKind::While { label, condition, body } => {
                let label = label.as_ref().map(|label| format!("{label}: ")).unwrap_or_default();
                format!("{label}while {condition} {}", self.block(body, depth))
            }
            StmtKind::Block { label, body } => format!("{label}: {}", self.block(body, depth)),
            StmtKind::Break(label) => jump("break", label),
            StmtKind::Continue(label) => jump("continue", label),
            StmtKind::Par(blocks) => {
                let one_line = Printer { written: self.written.clone(), inline: true };
                let short = blocks.iter().all(|block| matches!(block.as_slice(), [only] if only.is_simple()));
                let printer = if short { &one_line } else { self };
                let blocks: Vec<String> = blocks.iter().map(|block| printer.block(block, depth)).collect();
                format!("par {}", blocks.join(" "))
            }
        };
        if stmt.event().is_some_and(|(_, mode)| mode.is_asm()) { format!("asm {{ {text} }}") } else { text }
    }
}

impl Stmt {
    /// Whether it has no blocks and no address that hangs on a register.
    fn is_simple(&self) -> bool {
        self.blocks().is_empty() && !self.address().is_some_and(|address| matches!(address.base(), Expr::Register(_)))
    }
}

fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<String>>().join(", ")
}

impl Display for Stmt {
    /// The statement on one line.
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&Printer::new(&[], true).stmt(self, 0))
    }
}

impl Display for Location {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match (self.array, self.values.iter().all(|value| *value == Expr::Int(0))) {
            (false, _) => write!(f, "{} = {}", self.name, list(&self.values)),
            (true, true) => write!(f, "{}[{}]", self.name, self.values.len()),
            (true, false) => write!(f, "{}[{}] = {{ {} }}", self.name, self.values.len(), list(&self.values)),
        }
    }
}

impl Display for Question {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let word = match self.quantifier {
            Quantifier::Exists => "exists",
            Quantifier::NotExists => "~exists",
            Quantifier::Forall => "forall",
        };
        write!(f, "{word} {}", self.condition)
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if !self.init.is_empty() {
            writeln!(f, "init {{ {} }}", list(&self.init))?;
        }
        for thread in &self.threads {
            writeln!(f, "thread {}", Printer::new(&thread.body, false).block(&thread.body, 0))?;
        }
        if let Some(observed) = &self.observe {
            let entries = observed
                .iter()
                .map(|o| if o.key == o.name { o.key.to_string() } else { format!("{} = {}", o.key, o.name) });
            writeln!(f, "{}", format!("observe {}", list(entries)).trim_end())?;
        }
        self.filter.iter().try_for_each(|filter| writeln!(f, "filter {filter}"))?;
        self.question.iter().try_for_each(|question| writeln!(f, "{question}"))
    }
}
