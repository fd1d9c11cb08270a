//! The Rust for a changed or a new statement, in the words of the file around it.

use proc_macro2::TokenStream;
use quote::quote;

use super::super::generate::{Operands, condition, fetch_method, typed};
use super::super::scalar::{Scalar, ordering};
use super::super::syntax::contains;
use super::Editor;
use super::outline::Form;
use crate::program::{Expr, Mode, Name, Stmt, StmtKind, Update, UpdateOp};
use crate::text::{Error, Result, Span};

/// An expression, laid out as rustfmt would on one line.
fn laid_out(tokens: &TokenStream) -> String {
    let text = syn::parse2(quote!(const _: () = #tokens;)).map(|file| prettyplease::unparse(&file)).unwrap_or_default();
    let text = text.trim().trim_start_matches("const _: () =").trim_end_matches(';');
    Vec::from_iter(text.split_whitespace()).join(" ")
}

impl Operands for Editor<'_> {
    fn register(&self, name: &Name) -> Result<(TokenStream, Scalar)> {
        let known = self.temporaries.get(name).or_else(|| self.lowered.variables.get(&(self.thread, name.clone())));
        let (variable, scalar) = known.ok_or_else(|| Error::new("it needs a value that has no name in the Rust"))?;
        let prefix = if variable != "self" && syn::parse_str::<syn::Ident>(variable).is_err() { "r#" } else { "" };
        Ok((format!("{prefix}{variable}").parse().unwrap_or_default(), *scalar))
    }

    fn address(&self, _: &Name) -> Result<TokenStream> {
        Err(Error::new("it needs an address as a value"))
    }
}

impl Editor<'_> {
    pub(super) fn scalar(&self, stmt: &Stmt) -> Option<Scalar> {
        let variable = || Some(self.lowered.variables.get(&(self.thread, stmt.register()?.clone()))?.1);
        self.lowered.accesses.get(&(stmt.span.start, stmt.span.end)).copied().or_else(variable)
    }

    fn text(&self, place: Span) -> String {
        self.patch.show(place.range())
    }

    /// The text of the operands of an access, in the order of its expressions after the address.
    fn operand_spans(&self, stmt: &Stmt) -> Vec<Span> {
        match (self.outline.form(stmt.span), &stmt.kind) {
            (Some(Form::Method { arguments, .. }), _) => {
                arguments.iter().copied().take(stmt.expressions().len().saturating_sub(1)).collect()
            }
            (Some(Form::Assignment { value, .. }), StmtKind::Store { .. }) => vec![*value],
            _ => Vec::new(),
        }
    }

    /// `expr` as a `scalar`. If it is to stand `alone`, nothing around it tells its type.
    fn value(&self, expr: &Expr, scalar: Scalar, alone: bool) -> Result<String> {
        // What the user wrote for the same value reads best, if it has no effect of its own.
        let written = self.statements.iter().filter(|stmt| self.scalar(stmt) == Some(scalar)).find_map(|stmt| {
            let (_, place) =
                stmt.expressions().into_iter().skip(1).zip(self.operand_spans(stmt)).find(|(own, _)| *own == expr)?;
            self.statements.iter().all(|other| !contains(place, other.span)).then_some(place)
        });
        let is_simple = matches!(expr, Expr::Int(_) | Expr::Register(_));
        if let Some(place) = written.filter(|_| !is_simple) {
            return Ok(self.text(place));
        }
        let text = laid_out(&typed(expr, scalar, self)?);
        let needs_type = alone
            && text.ends_with(|c: char| c.is_ascii_digit())
            && expr.constant().is_some()
            && !text.ends_with(scalar.name);
        Ok(if needs_type { format!("{text}_{}", scalar.name) } else { text })
    }

    /// The path of an ordering, written as the one at `like` is if that is sure to work.
    fn ordering(&self, mode: Mode, like: Option<Span>) -> Result<String> {
        let name = ordering(mode).ok_or_else(|| Error::new(format!("Rust has no ordering for `{mode}`")))?;
        let like = like.map(|like| self.source.slice(like)).or(self.orderings.as_deref()).unwrap_or("");
        let is_ordering = |last: &str| super::super::scalar::ORDERINGS.iter().any(|(known, _)| *known == last);
        Ok(match like.rsplit_once("::") {
            Some((prefix, last)) if is_ordering(last) => format!("{prefix}::{name}"),
            None if is_ordering(like) && self.imported.contains(&name) => name.to_owned(),
            _ => format!("std::sync::atomic::Ordering::{name}"),
        })
    }

    /// Changes just the arguments that differ, if the two are the same call. Says whether they are.
    pub(super) fn adjust(&mut self, old: &Stmt, new: &Stmt) -> Result<bool> {
        let modes = |stmt: &Stmt| match &stmt.kind {
            StmtKind::Update { access, update: Update::Cas { failure, .. }, .. } => vec![access.mode, *failure],
            _ => Vec::from_iter(stmt.event().map(|(_, mode)| mode)),
        };
        let op = |stmt: &Stmt| {
            if let StmtKind::Update { update: Update::Fetch { op, .. }, .. } = stmt.kind { Some(op) } else { None }
        };
        let (old_modes, new_modes, operands) = (modes(old), modes(new), self.operand_spans(old));
        let is_ordered = old_modes.iter().chain(&new_modes).all(|&mode| ordering(mode).is_some());
        let is_same = old.event().map(|(kind, _)| kind) == new.event().map(|(kind, _)| kind)
            && old.address() == new.address()
            && op(old) == op(new);
        let (Some(Form::Method { arguments, .. } | Form::Call { arguments }), true) =
            (self.outline.form(old.span), is_same && is_ordered)
        else {
            return Ok(false);
        };
        if arguments.len() != operands.len() + old_modes.len() {
            return Ok(false);
        }
        let mut changes = Vec::new();
        for ((was, is), place) in old.expressions().into_iter().zip(new.expressions()).skip(1).zip(&operands) {
            if was != is {
                changes.push((*place, self.value(is, self.scalar(old).unwrap_or(Scalar::I64), false)?));
            }
        }
        for ((was, is), place) in old_modes.into_iter().zip(new_modes).zip(&arguments[operands.len()..]) {
            if was != is {
                changes.push((*place, self.ordering(is, Some(*place))?));
            }
        }
        changes.into_iter().for_each(|(place, text)| self.patch.replace(place.range(), text));
        Ok(true)
    }

    /// Writes `target op= value` anew if `old` is its load or its store, with the modes that they have in `block`.
    pub(super) fn respell_compound(&mut self, old: &Stmt, block: &[Stmt]) -> Result<bool> {
        let is_own = |place: Span| place.range() == old.span.range();
        let compound = self.outline.compounds.iter().find(|compound| is_own(compound.span) || is_own(compound.target));
        let Some((compound, scalar)) = compound.zip(self.scalar(old)) else { return Ok(false) };
        let mode = |place: Span| block.iter().filter(|stmt| stmt.span.range() == place.range()).find_map(Stmt::event);
        let Some(((_, read), (_, write))) = mode(compound.target).zip(mode(compound.span)) else { return Ok(false) };
        let atomic = format!("std::sync::atomic::{}::from_ptr(_cell)", scalar.atomic());
        let old = if read == Mode::Na {
            "_cell.read()".to_owned()
        } else {
            format!("{atomic}.load({})", self.ordering(read, None)?)
        };
        let [target, op, value] = [compound.target, compound.op, compound.value].map(|part| self.source.slice(part));
        let value = if value.chars().all(char::is_alphanumeric) { value.to_owned() } else { format!("({value})") };
        let new = format!("{old} {} {value}", op.trim_end_matches('='));
        let store = if write == Mode::Na {
            format!("_cell.write({new})")
        } else {
            format!("{atomic}.store({new}, {})", self.ordering(write, None)?)
        };
        // `match` keeps the target's temporaries alive, such as a guard.
        self.patch
            .replace(compound.span.range(), format!("match &raw mut {target} {{ _cell => unsafe {{ {store} }} }}"));
        Ok(true)
    }

    /// The atomic that an access of the file goes to, and a `*mut` to its contents.
    fn cell(&self, access: &Stmt) -> Option<(String, String, Scalar)> {
        let scalar = self.scalar(access)?;
        let pointer = match (self.outline.form(access.span)?, &access.kind, access.event()?.1) {
            (Form::Method { receiver, .. }, _, mode) if mode != Mode::Na => {
                return Some((self.text(*receiver), format!("{}.as_ptr()", self.text(*receiver)), scalar));
            }
            (Form::Assignment { target, .. }, StmtKind::Store { .. }, Mode::Na) => {
                format!("(&raw mut {})", self.text(*target))
            }
            (Form::Place, StmtKind::Load { .. }, Mode::Na) => {
                format!("(&raw const {}).cast_mut()", self.text(access.span))
            }
            (Form::Call { arguments }, _, Mode::Nt) => {
                format!("({} as *mut _ as *mut {})", self.text(*arguments.first()?), scalar.name)
            }
            _ => return None,
        };
        Some((format!("(unsafe {{ std::sync::atomic::{}::from_ptr({pointer}) }})", scalar.atomic()), pointer, scalar))
    }

    /// `asm!` for an access, if one instruction does it.
    fn assembly(&self, stmt: &Stmt, pointer: &str, scalar: Scalar) -> Result<Option<String>> {
        let (class, modifier) = match scalar.bytes() {
            1 => ("reg_byte", ""),
            2 => ("reg", ":x"),
            4 => ("reg", ":e"),
            _ => ("reg", ""),
        };
        // No register holds a `bool`.
        let (own, back) = if scalar == Scalar::BOOL { (Scalar::U8, " != 0") } else { (scalar, "") };
        let block = |template: String, operand: String| {
            format!("unsafe {{ std::arch::asm!(\"{template}\", in(reg) {pointer}, {operand}) }}")
        };
        let writing = |mnemonic: &str| format!("{mnemonic} [{{0}}], {{1{modifier}}}");
        let (template, operand) = match &stmt.kind {
            StmtKind::Store { value, .. } => {
                return Ok(Some(block(writing("mov"), format!("in({class}) {}", self.value(value, own, true)?))));
            }
            StmtKind::Load { .. } => (format!("mov {{1{modifier}}}, [{{0}}]"), format!("out({class}) _old")),
            StmtKind::Update {
                update: Update::Fetch { op: op @ (UpdateOp::Xchg | UpdateOp::Add), operand, .. },
                ..
            } => {
                let template = writing(if *op == UpdateOp::Add { "lock xadd" } else { "xchg" });
                (template, format!("inout({class}) {} => _old", self.value(operand, own, true)?))
            }
            _ => return Ok(None),
        };
        Ok(Some(format!("({{ let _old: {}; {}; _old{back} }})", own.name, block(template, operand))))
    }

    /// An expression that does what `stmt` does and gives what it writes to its register, with its type.
    /// It takes the place of `old`, if that is given.
    pub(super) fn expression(&self, stmt: &Stmt, old: Option<&Stmt>) -> Result<(String, Scalar)> {
        let cannot = || Error::new(format!("there is no way to write `{stmt}` here"));
        if let Some(Form::Method { name, .. }) = old.and_then(|old| self.outline.form(old.span))
            && (name.starts_with("compare_exchange") || name.ends_with("_update"))
        {
            return Err(cannot());
        }
        let arch = "std::arch::x86_64";
        let text = match &stmt.kind {
            StmtKind::Assign { register, value } if self.promoted.contains_key(register) => {
                let (variable, scalar) = self.register(register)?;
                return Ok((format!("{variable} = {}", self.value(value, scalar, false)?), scalar));
            }
            StmtKind::Assign { value, .. } => {
                let first =
                    value.registers().into_iter().find_map(|name| self.register(name).ok()).map(|(_, scalar)| scalar);
                let scalar =
                    old.and_then(|old| self.scalar(old)).or(self.scalar(stmt)).or(first).unwrap_or(Scalar::I64);
                return Ok((self.value(value, scalar, true)?, scalar));
            }
            StmtKind::Fence(Mode::Sf) => format!("unsafe {{ {arch}::_mm_sfence() }}"),
            StmtKind::Fence(Mode::Mf) => format!("unsafe {{ {arch}::_mm_mfence() }}"),
            StmtKind::Fence(mode) => {
                let path = if self.imported.contains(&"fence") { "" } else { "std::sync::atomic::" };
                format!("{path}fence({})", self.ordering(*mode, None)?)
            }
            StmtKind::If { condition: test, then, otherwise } => {
                let block = |block: &[Stmt]| {
                    let simple = block.iter().map(|inner| {
                        if inner.register().is_some() { Err(cannot()) } else { self.expression(inner, None) }
                    });
                    simple.map(|inner| inner.map(|(text, _)| format!(" {text};"))).collect::<Result<String>>()
                };
                let otherwise =
                    if otherwise.is_empty() { String::new() } else { format!(" else {{{} }}", block(otherwise)?) };
                format!("if {} {{{} }}{otherwise}", laid_out(&condition(test, self)?), block(then)?)
            }
            _ => {
                let others = self.statements.iter().copied();
                let alike = old
                    .into_iter()
                    .chain(others)
                    .filter(|other| other.address().is_some() && other.address() == stmt.address());
                let (atomic, pointer, scalar) =
                    alike.into_iter().find_map(|other| self.cell(other)).ok_or_else(cannot)?;
                let operand = stmt
                    .expressions()
                    .get(1)
                    .map(|value| self.value(value, scalar, false))
                    .transpose()?
                    .unwrap_or_default();
                let (mode, order) = (stmt.event().ok_or_else(cannot)?.1, |mode| self.ordering(mode, None));
                let text = match (&stmt.kind, mode) {
                    (_, Mode::Tso) => self.assembly(stmt, &pointer, scalar)?.ok_or_else(cannot)?,
                    (StmtKind::Load { .. }, Mode::Na) => format!("unsafe {{ {pointer}.read() }}"),
                    (StmtKind::Load { .. }, _) => format!("{atomic}.load({})", order(mode)?),
                    (StmtKind::Store { .. }, Mode::Na) => format!("unsafe {{ {pointer}.write({operand}) }}"),
                    (StmtKind::Store { value, .. }, Mode::Nt) if scalar.bytes() >= 4 => {
                        let signed = if scalar.bytes() == 4 { Scalar::I32 } else { Scalar::I64 };
                        let operand = self.value(value, signed, false)?;
                        format!("unsafe {{ {arch}::_mm_stream_si{}({pointer}.cast(), {operand}) }}", signed.width.bits)
                    }
                    (StmtKind::Store { .. }, _) => format!("{atomic}.store({operand}, {})", order(mode)?),
                    (StmtKind::Update { update: Update::Fetch { op, .. }, .. }, _) => {
                        format!("{atomic}.{}({operand}, {})", fetch_method(*op), order(mode)?)
                    }
                    _ => return Err(cannot()),
                };
                // `match` keeps the temporaries of a place alive, such as a guard, and an `unsafe` block would not.
                let may_have_temporaries =
                    pointer.starts_with("(&raw") && pointer.replace(".cast_mut()", "").contains("()");
                let bound = format!("match {pointer} {{ _cell => {} }}", text.replace(&pointer, "_cell"));
                return Ok((if may_have_temporaries { bound } else { text }, scalar));
            }
        };
        Ok((text, Scalar::I64))
    }
}
