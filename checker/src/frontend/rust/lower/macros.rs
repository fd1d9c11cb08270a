//! The standard macros: assertions, panics and printing.

use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;

use super::super::scalar::not;
use super::super::syntax::{invalid, span};
use super::Lower;
use super::state::errors::{Errors, Flow};
use super::state::value::{Place, Pointer, Shape, Val, without_absent_sides};
use crate::program::{BinaryOp, Expr, Mode, StmtKind, is_hidden};
use crate::text::Span;

/// What is between the `{` and the `:` or `}` of each placeholder of a format string: a name, a number or nothing.
pub fn placeholders(format: &str) -> Vec<String> {
    let format = format.replace("{{", "");
    let heads = format.split('{').skip(1).filter_map(|rest| rest.split_once(['}', ':']));
    heads.map(|(head, _)| head.trim().to_owned()).collect()
}

impl Lower<'_> {
    pub(super) fn parsed<P: Parser>(&self, call: &syn::Macro, parser: P) -> Flow<P::Output> {
        Ok(call.parse_body_with(parser).map_err(|error| invalid(self.items.source, &error))?)
    }

    pub(super) fn macro_call(&mut self, call: &syn::Macro) -> Flow {
        let (name, place) = (self.items.library_name(&call.path).unwrap_or_default(), span(call));
        self.code.spend(place.range().len() / 8, || place)?;
        let name = name.strip_prefix("debug_").unwrap_or(&name);
        match name {
            "asm" => return self.asm(call),
            "matches" => return self.matches(call),
            "vec" => {
                let repeat =
                    |input: ParseStream| Ok((input.parse()?, input.parse::<syn::Token![;]>()?, input.parse()?));
                if let Ok((element, _, length)) = call.parse_body_with(repeat) {
                    let shape = self.facts.vector(place);
                    return self.repeated(shape, &element, &length);
                }
            }
            "assert" | "assert_eq" | "assert_ne" | "panic" | "unreachable" | "todo" | "unimplemented" => {}
            "print" | "println" | "eprint" | "eprintln" | "dbg" | "addr_of" | "addr_of_mut" => {}
            _ => return Err(self.unknown(span(&call.path), "this macro")),
        }
        let arguments = Vec::from_iter(self.parsed(call, Punctuated::<syn::Expr, syn::Token![,]>::parse_terminated)?);
        match (name, arguments.as_slice()) {
            ("vec", elements) => {
                let shape = self.facts.vector(place);
                self.operands(elements).and_then(|elements| self.sequence(shape, elements, place))
            }
            ("addr_of" | "addr_of_mut", [target]) => {
                self.place(target, true).and_then(|target| self.raw(target, place))
            }
            ("dbg", [shown]) => {
                let value = self.expr(shown)?;
                self.print(std::slice::from_ref(&value), place).map(|()| value)
            }
            // The temporaries of a print end with it.
            ("print" | "println" | "eprint" | "eprintln", arguments) => self.scoped(place, |this| {
                this.formatted(arguments).and_then(|values| this.print(&values, place)).map(|()| Val::UNIT)
            }),
            (_, arguments) => self.assertion(name, arguments, place),
        }
    }

    /// An assertion or a panic.
    fn assertion(&mut self, name: &str, arguments: &[syn::Expr], place: Span) -> Flow {
        let (holds, message) = match (name, arguments) {
            ("assert", [condition, message @ ..]) => (self.condition(condition)?, message),
            ("assert_eq" | "assert_ne", [left, right, message @ ..]) => {
                let places = (self.place(left, false)?, self.place(right, false)?);
                let (left, right) = (self.borrowed(&places.0, span(left))?, self.borrowed(&places.1, span(right))?);
                let op = if name == "assert_eq" { BinaryOp::Eq } else { BinaryOp::Ne };
                (self.compare(op, left, right, place)?, message)
            }
            ("panic" | "unreachable" | "todo" | "unimplemented", message) => (Expr::Int(0), message),
            _ => {
                return Err(self.error(
                    place,
                    format!("`{name}!` takes other arguments"),
                    "see what rustc says about the file",
                ));
            }
        };
        let fail = |this: &mut Self| {
            let values = this.formatted(message)?;
            values.into_iter().try_for_each(|value| this.shown(value, &mut Vec::new(), place))?;
            this.panic(place)
        };
        let code = message.get(1).map_or(Span::NONE, |first| span(first).to(place));
        // Its own type may be any, if it is sure to panic.
        let whole = Span { start: place.start + 1, ..place };
        self.choose(
            not(holds),
            (whole, place),
            (code, |this| this.scoped(place, fail)),
            (Span::NONE, |_| Ok(Val::UNIT)),
        )
    }

    fn matches(&mut self, call: &syn::Macro) -> Flow {
        let (matched, pat, guard) = self.parsed(call, |input: ParseStream| {
            let (matched, _) = (input.parse::<syn::Expr>()?, input.parse::<syn::Token![,]>()?);
            let pat = syn::Pat::parse_multi_with_leading_vert(input)?;
            let guard = input.parse::<Option<syn::Token![if]>>()?.map(|_| input.parse::<syn::Expr>()).transpose()?;
            input.parse::<Option<syn::Token![,]>>().map(|_| (matched, pat, guard))
        })?;
        let matched = self.scrutinee(&matched, [&pat])?;
        let holds = self.test(&pat, &matched)?;
        guard.map_or(Ok(holds.clone()), |guard| self.guarded(holds, &pat, &matched, &guard)).map(Val::bool)
    }

    /// A reference to an argument. An integer in memory is read instead, so that its load has the argument's span.
    fn borrowed(&mut self, argument: &Place, place: Span) -> Flow {
        match self.fetch(argument, place)? {
            Val::Cell(..) => self.read(argument, place),
            _ => Ok(argument.clone().reference()),
        }
    }

    /// What a format string and its arguments show.
    fn formatted(&mut self, arguments: &[syn::Expr]) -> Flow<Vec<Val>> {
        let Some((format, arguments)) = arguments.split_first() else { return Ok(Vec::new()) };
        let syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(format), .. }) = format else {
            return Err(self.refuse(span(format), "a format that is no string literal", "write it as `\"{}\"`"));
        };
        let mut given = Vec::new();
        for argument in arguments {
            let (name, shown) = match argument {
                syn::Expr::Assign(named) => (self.items.source.slice(span(&named.left)), &*named.right),
                positional => ("", positional),
            };
            given.push((name, self.place(shown, false)?, span(shown)));
        }
        if format.value().contains(".*}") || format.value().contains(".*?}") {
            return Err(self.refuse(span(format), "a precision of `.*`", "write it as a number"));
        }
        let mut next = 0..;
        let value = |head: String| {
            let number = if head.is_empty() { next.next() } else { head.parse::<usize>().ok() };
            let found =
                number.map_or_else(|| given.iter().find(|(name, ..)| *name == head), |number| given.get(number));
            if let Some((_, shown, place)) = found {
                return self.borrowed(shown, *place);
            }
            let parsed = syn::ext::IdentExt::parse_any.parse_str(&head);
            let mut name: syn::Ident =
                parsed.map_err(|_| self.error(span(format), format!("`{{{head}}}` has no argument"), "add one"))?;
            name.set_span(format.span());
            let path = syn::Expr::Path(syn::ExprPath { attrs: Vec::new(), qself: None, path: name.into() });
            Ok(self.place(&path, false)?.reference())
        };
        placeholders(&format.value()).into_iter().map(value).collect()
    }

    /// Reads the integers that formatting `value` shows.
    fn shown(&mut self, value: Val, found: &mut Vec<Expr>, place: Span) -> Flow<()> {
        match value {
            Val::Int(expr, _) => found.push(expr),
            Val::Cell(address, ty) => found.push(self.code.load(address, self.facts.scalar(ty), Mode::Na, place)),
            Val::Pointer(kind, pointee) if kind != Pointer::Raw => {
                let value =
                    if pointee.view.is_some() { self.read(&pointee, place)? } else { self.fetch(&pointee, place)? };
                self.deeper(|| place, |this| this.shown(value, found, place))?;
            }
            Val::Record(shape, fields) => match (shape, fields.as_slice()) {
                (Shape::Atomic, [Val::Cell(address, ty)]) => {
                    found.push(self.code.load(address.clone(), self.facts.scalar(*ty), Mode::Rlx, place))
                }
                (Shape::Guard, [Val::Pointer(_, mutex)]) => self.shown(mutex.field(0).reference(), found, place)?,
                (Shape::Shared, _) => {}
                _ if shape.is_data() || shape == Shape::Cell => {
                    let record = self.loaded(Val::Record(shape, fields), place)?;
                    without_absent_sides(record)
                        .fields()
                        .iter()
                        .try_for_each(|field| self.shown(field.clone(), found, place))?;
                }
                _ => return Err(self.unknown(place, &format!("printing {}", Val::Record(shape, fields).noun()))),
            },
            Val::Opaque(_) | Val::Ordering(_) => {}
            other => return Err(self.unknown(place, &format!("printing {}", other.noun()))),
        }
        Ok(())
    }

    /// Makes the outcome show what is printed: each value that is not constant, and how often the
    /// line is printed unless that is sure.
    fn print(&mut self, values: &[Val], place: Span) -> Flow<()> {
        if self.code.is_fragment() {
            return Err(self.refuse(place, "printing in a file without `main`", "return the value"));
        }
        let mut shown = Vec::new();
        values.iter().try_for_each(|value| self.shown(value.clone(), &mut shown, place))?;
        let (thread, is_in_loop) = (self.code.threads.running(), self.code.is_in_loop());
        self.code.thread().prints += 1;
        let stem = format!("print{}", self.code.thread().prints);
        shown.retain(|expr| !matches!(expr, Expr::Int(_)));
        // Whether a panic came first shows in `panicked`.
        if !self.code.thread().is_certain_since(0, 1) {
            let register = self.code.names.visible(&format!("{stem}_times"), Some(thread));
            self.code.thread().constant_prints.extend(shown.is_empty().then(|| register.clone()));
            let value = Expr::binary(BinaryOp::Add, Expr::Register(register.clone()), Expr::Int(1));
            self.code.emit(StmtKind::Assign { register, value }, place);
        }
        let is_single = shown.len() == 1;
        for (value, number) in shown.into_iter().zip(1..) {
            let register = self
                .code
                .names
                .visible(&if is_single { stem.clone() } else { format!("{stem}_{number}") }, Some(thread));
            match &value {
                Expr::Register(variable) if !is_hidden(variable) && !is_in_loop => {
                    self.code.names.echo(thread, variable, &register)
                }
                _ => {}
            }
            self.code.emit(StmtKind::Assign { register, value }, place);
        }
        Ok(())
    }
}
