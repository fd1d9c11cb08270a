//! A C litmus test as a file that a C compiler takes.
//!
//! Each thread keeps its own text, so the compiler sees what the test's author wrote. Only what herd7 does otherwise
//! than C is changed. A parameter becomes the address of a variable, each local is declared once at the top, and no
//! type is atomic, since `*x` is a plain access. So `P1(atomic_int *x) { int r0 = atomic_load(x); }` becomes
//! `void P1(void) { int r0 = 0; r0 = atomic_load((&x)); P1_r0 = r0; }`, where `atomic_load` is a macro for a built-in.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::c::ORDERS;
use super::cursor::Cursor;
use super::header::Arch;
use super::lexer::Class;
use super::read::{self, Test};
use super::state::{Place, State};
use super::types::{BOOL, LONG, Type, WIDE};
use crate::program::{Expr, Name, Width};
use crate::text::{Result, Source, Span};

const KEYWORDS: [&str; 12] =
    ["if", "else", "while", "do", "for", "break", "continue", "goto", "return", "true", "false", "NULL"];

/// An order without the part that cannot apply to a load, or to a store.
const PARTS: &str = "#define LOADING(order) ((order) == 3 ? 0 : (order) == 4 ? 2 : (order))
#define STORING(order) ((order) == 1 || (order) == 2 ? 0 : (order) == 4 ? 3 : (order))
";

/// The variable in which `thread` leaves what it calls `name`.
pub fn result_symbol(thread: usize, name: &str) -> Name {
    format!("P{thread}_{name}").into()
}

/// The macro for the function `name`, on the built-ins that gcc and clang share.
fn definition(name: &str) -> Option<String> {
    let (stem, explicit) = name.strip_suffix("_explicit").map_or((name, false), |stem| (stem, true));
    let swap = |weak: u8| ("p, e, v", format!("__atomic_compare_exchange_n(p, e, v, {weak}, ORDER, LOADING(FAILURE))"));
    let (operands, body) = match stem {
        "atomic_thread_fence" | "atomic_signal_fence" => return Some(format!("#define {name} __{name}\n")),
        "atomic_load" => ("p", "__atomic_load_n(p, LOADING(ORDER))".to_owned()),
        "atomic_store" => ("p, v", "__atomic_store_n(p, v, STORING(ORDER))".to_owned()),
        "atomic_init" => ("p, v", "(*(p) = (v))".to_owned()),
        "atomic_exchange" => ("p, v", "__atomic_exchange_n(p, v, ORDER)".to_owned()),
        "atomic_flag_test_and_set" => ("p", "__atomic_exchange_n(p, 1, ORDER)".to_owned()),
        "atomic_flag_clear" => ("p", "__atomic_store_n(p, 0, STORING(ORDER))".to_owned()),
        "atomic_compare_exchange_strong" | "SCAS" => swap(0),
        "atomic_compare_exchange_weak" | "WCAS" => swap(1),
        _ => ("p, v", format!("__atomic_fetch_{}(p, v, ORDER)", stem.strip_prefix("atomic_fetch_")?)),
    };
    let orders: String =
        ["ORDER", "FAILURE"].iter().filter(|it| explicit && body.contains(*it)).map(|it| format!(", {it}")).collect();
    let body = if explicit { body } else { body.replace("ORDER", "5").replace("FAILURE", "5") };
    Some(format!("#define {name}({operands}{orders}) {body}\n"))
}

/// `ty` in C, of the same size on every target.
fn spelt(ty: Type, is_wide: bool) -> String {
    let width = ty.base.unwrap_or(LONG);
    let name = match width.bits {
        1 => "_Bool",
        8 if width.signed => "signed char",
        8 => "char",
        16 => "short",
        32 => "int",
        _ if is_wide => "__int128",
        _ => "long long",
    };
    format!("{}{name} {}", if width.signed || width == BOOL { "" } else { "unsigned " }, "*".repeat(ty.pointers.into()))
}

/// A thread's text, and what its head must declare.
#[derive(Default)]
struct Body {
    text: String,
    locals: BTreeMap<Name, (Type, bool)>,
    returns: bool,
}

struct Translation<'a> {
    cursor: Cursor<'a>,
    state: State,
    /// The functions that are called.
    calls: BTreeSet<&'a str>,
    /// The locations of 128 bits.
    wide: BTreeSet<Name>,
}

impl<'a> Translation<'a> {
    /// Takes a type's specifiers, and says whether it has 128 bits.
    fn specifiers(&mut self) -> Result<(Type, bool)> {
        let start = self.cursor.span();
        let ty = self.cursor.specifiers()?;
        Ok((
            ty,
            self.cursor
                .source
                .slice(self.cursor.since(start))
                .split(|c: char| c != '_' && !c.is_alphanumeric())
                .any(|word| WIDE.contains(&word)),
        ))
    }

    /// What each parameter is replaced by.
    fn parameters(&mut self) -> Result<BTreeMap<&'a str, String>> {
        while self.cursor.take().text != "(" {}
        let mut parameters = BTreeMap::new();
        while !self.cursor.eat(")") {
            let (start, (base, is_wide)) = (self.cursor.span(), self.specifiers()?);
            let is_volatile = self.cursor.source.slice(self.cursor.since(start)).contains("volatile");
            self.cursor.stars(base);
            if self.cursor.peek().class == Class::Word {
                let name = self.cursor.take().text;
                let is_array = self.state.locations.get(name).is_some_and(|declared| declared.length.is_some());
                let address = if is_array { name.to_owned() } else { format!("(&{name})") };
                let volatile = format!("((volatile __typeof__(*{address}) *){address})");
                parameters.insert(name, if is_volatile { volatile } else { address });
                self.wide.extend(is_wide.then(|| name.into()));
            }
            while !self.cursor.at(")") && self.cursor.take().text != "," {}
        }
        Ok(parameters)
    }

    /// Takes a declarator's stars, and notes the type of its name.
    fn declare(&mut self, (base, is_wide): (Type, bool), body: &mut Body) -> Result<()> {
        let (ty, name) = (Type { atomic: false, ..self.cursor.stars(base) }, self.cursor.peek());
        match body.locals.insert(name.text.into(), (ty, is_wide)) {
            Some((earlier, _)) if earlier != ty => Err(self
                .cursor
                .error(name.span, format!("`{}` has another type earlier in its thread", name.text))
                .help("rename it")),
            _ => Ok(()),
        }
    }

    fn thread(&mut self) -> Result<Body> {
        let (parameters, mut body) = (self.parameters()?, Body::default());
        // The declaration under way, with how many brackets are open around it.
        let (mut depth, mut declaring, mut previous) = (0, None, self.cursor.peek());
        loop {
            let gap = self.cursor.source.slice(Span { start: previous.span.end, end: self.cursor.span().start });
            body.text += if gap.contains('\n') { "\n  " } else { &" "[..usize::from(!gap.is_empty())] };
            if self.cursor.type_ahead(0) {
                let (base, is_wide) = self.specifiers()?;
                let start = self.cursor.position();
                let ty = self.cursor.stars(base);
                if self.cursor.at(")") {
                    body.text += if ty == Type::default() { "void".to_owned() } else { spelt(ty, is_wide) }.trim_end();
                } else {
                    self.cursor.seek(start);
                    self.declare((base, is_wide), &mut body)?;
                    declaring = Some((base, is_wide, depth));
                }
            }
            let (token, next) = (self.cursor.take(), self.cursor.peek().text);
            let order = ORDERS.iter().position(|(name, _)| *name == token.text);
            match token.text {
                "(" | "{" | "[" => depth += 1,
                ")" | "}" | "]" => depth -= 1,
                ";" => declaring = None,
                "," => {
                    declaring.filter(|it| it.2 == depth).map_or(Ok(()), |it| self.declare((it.0, it.1), &mut body))?
                }
                _ if token.class != Class::Word || KEYWORDS.contains(&token.text) || order.is_some() => {}
                name if next == "(" => {
                    let error = || self.cursor.error(token.span, format!("`{name}` is a library's, and no compiler's"));
                    definition(name).ok_or_else(|| error().help("write the lock with atomics"))?;
                    self.calls.insert(name);
                }
                _ if previous.text == "goto" || (next == ":" && ["{", "}", ";", ":"].contains(&previous.text)) => {}
                name if !parameters.contains_key(name) => _ = body.locals.entry(name.into()).or_default(),
                _ => {}
            }
            body.returns |= token.text == "return";
            body.text += &match (token.text, parameters.get(token.text)) {
                ("return", _) if next == ";" => "goto end_of_thread".to_owned(),
                ("return", _) => {
                    return Err(self
                        .cursor
                        .error(token.span, "a thread that is compiled returns no value")
                        .help("write `return;`"));
                }
                ("true", _) => "1".to_owned(),
                ("false" | "NULL", _) => "0".to_owned(),
                (name, Some(address)) if !body.locals.contains_key(name) => address.clone(),
                (other, _) => other.to_owned(),
            };
            previous = token;
            if depth == 0 {
                return Ok(body);
            }
        }
    }
}

/// A test in C, and the types of its variables.
struct Harness {
    text: String,
    types: BTreeMap<Name, Width>,
}

fn harness(source: &Arc<Source>) -> Result<Harness> {
    let Test { program, state, finals, cursor } = read::test(source)?;
    if cursor.arch != Arch::C {
        return Err(cursor.error(Span::new(0, 0), "this litmus test is in assembly already").help("give a C test"));
    }
    let mut this = Translation { cursor, state, calls: BTreeSet::new(), wide: BTreeSet::new() };
    let (mut variables, mut functions, mut types) = (String::new(), String::new(), BTreeMap::new());
    for index in 0..program.threads.len() {
        let Body { text, mut locals, returns } = this.thread()?;
        let mut ending = String::from(if returns { "end_of_thread:;\n" } else { "" });
        for place in finals.places() {
            let Place::Register { thread, name, .. } = place else { continue };
            if *thread == Some(index) {
                let (symbol, (ty, _)) = (result_symbol(index, name), *locals.entry(name.clone()).or_default());
                if ty.pointers > 0 && this.state.locations.values().any(|declared| declared.length.is_some()) {
                    let error = this.cursor.error(Span::NONE, format!("`{index}:{name}` may point into an array"));
                    return Err(
                        error.help("compiled code counts bytes, and the test counts elements; observe an index")
                    );
                }
                variables += &format!("{}{symbol};\n", spelt(ty, false));
                ending += &format!("  {symbol} = {name};\n");
                types.extend(ty.width().map(|width| (symbol, width)));
            }
        }
        functions += &format!("\nvoid P{index}(void) {{\n");
        for (name, (ty, is_wide)) in locals {
            let given = this.state.registers.get(&(Some(index), name.clone()));
            functions += &format!(
                "  {}{name} = {};\n",
                spelt(ty, is_wide),
                given.map_or("0".to_owned(), |it| constant(&it.initial(0)))
            );
        }
        functions += &format!("  {text}\n{ending}}}\n");
    }
    let (mut declarations, mut definitions) = (String::new(), String::new());
    for (name, declared) in &this.state.locations {
        let length = declared.length.map_or(String::new(), |length| format!("[{length}]"));
        let head = format!("{}{name}{length}", spelt(declared.ty, this.wide.contains(name)));
        let values: Vec<String> =
            (0..declared.length.unwrap_or(1)).map(|index| constant(&declared.initial(index))).collect();
        let values = if declared.length.is_some() { format!("{{{}}}", values.join(", ")) } else { values.concat() };
        declarations += &format!("extern {head};\n");
        definitions += &format!("{head} = {values};\n");
        types.extend(declared.ty.width().map(|width| (name.clone(), width)));
    }
    let orders: Vec<&str> = ORDERS.iter().map(|(name, _)| *name).collect();
    let macros: String = this.calls.iter().filter_map(|name| definition(name)).collect();
    let declarations = if definitions.contains('&') { declarations } else { String::new() };
    Ok(Harness {
        text: format!(
            "enum {{ {} }};\n{PARTS}{macros}\n{declarations}{definitions}{variables}{functions}",
            orders.join(", ")
        ),
        types,
    })
}

fn constant(value: &Expr) -> String {
    match value.static_cell() {
        Some((name, 0)) => format!("(void *)&{name}"),
        Some((name, index)) => format!("(void *)&{name}[{index}]"),
        None => value.constant().unwrap_or(0).to_string(),
    }
}

/// The test as a C file whose functions `P0`, `P1` and so on are its threads.
pub fn as_c(source: &Arc<Source>) -> Result<String> {
    harness(source).map(|harness| harness.text)
}

/// The integer types of the variables in [`as_c`].
pub(super) fn types(source: &Arc<Source>) -> Result<BTreeMap<Name, Width>> {
    harness(source).map(|harness| harness.types)
}
