//! What a pass has done to the symbols themselves: their linkage, their alignment, and what variables start with.
//!
//! No fragment shows these, since a context chooses the initial values and knows nothing of the linker.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use deorder_checker::frontend::llvm::read::changes::{Change, Changes};
use deorder_checker::frontend::llvm::read::{Linkage, Module, Symbol, SymbolKind};
use deorder_checker::frontend::{Case, FunctionPair, Work};
use deorder_checker::program::{Expr, Program, StmtKind, Thread};
use deorder_checker::text::{Error, Span};

use super::initializers::{are_alike, contents, other_byte};

/// The keywords of a declaration that other modules or the program rely on. `private` counts as `internal`.
#[rustfmt::skip]
const BINDING: [&str; 18] = [
    "internal", "available_externally", "linkonce", "linkonce_odr", "weak", "weak_odr", "common", "appending",
    "extern_weak", "hidden", "protected", "dllimport", "dllexport", "thread_local", "externally_initialized", "constant",
    "alias", "ifunc",
];
/// The lists of the functions that run before `main`, and after it.
const RUNNERS: [&str; 2] = ["llvm.global_ctors", "llvm.global_dtors"];
/// Lists that only keep symbols from being deleted, and that passes sort.
const KEEPERS: [&str; 2] = ["llvm.used", "llvm.compiler.used"];

#[derive(Clone)]
struct Difference {
    reason: Error,
    /// The offset of a byte that starts with another value, and the two values.
    byte: Option<(u64, [u8; 2])>,
    /// Whether it lies in the contents of a constant that the prover knows by its contents, and so compares itself.
    is_seen_by_proofs: bool,
}

/// For each symbol that is declared otherwise, or that relies on one that is, what differs.
pub struct Declarations<'a>(BTreeMap<&'a str, Difference>);

impl<'a> Declarations<'a> {
    pub fn compare(modules: [&Module<'a>; 2], changes: &Changes<'a>) -> Declarations<'a> {
        let symbols = &modules[0].symbols;
        let own = symbols.keys().filter_map(|&name| Some((name, difference(modules, changes, name)?)));
        // Whatever a function's linkage, its callers are checked with its body in them.
        let (mut functions, mut found): (BTreeMap<&str, Difference>, BTreeMap<_, _>) =
            own.partition(|it| symbols[it.0].kind == SymbolKind::Defined);
        let mut pending: VecDeque<&str> = found.keys().copied().collect();
        while let Some(name) = pending.pop_front() {
            // A function that a table names has a verdict of its own.
            let relies =
                |user: &&str| symbols[name].kind != SymbolKind::Defined || symbols[user].kind == SymbolKind::Defined;
            for user in changes.users(name).filter(relies).collect::<BTreeSet<&str>>() {
                let is_seen_by_proofs = found[name].is_seen_by_proofs
                    && (symbols[user].kind == SymbolKind::Defined || is_anonymous(modules, user));
                if found.get(user).is_none_or(|known| known.is_seen_by_proofs && !is_seen_by_proofs) {
                    found
                        .insert(user, Difference { reason: found[name].reason.clone(), byte: None, is_seen_by_proofs });
                    pending.push_back(user);
                }
            }
        }
        found.append(&mut functions);
        Declarations(found)
    }

    /// Why the function `name` cannot be called sound, whatever its code does.
    pub fn doubt(&self, name: &str, is_proved: bool) -> Option<Error> {
        self.0.get(name).filter(|it| !(is_proved && it.is_seen_by_proofs)).map(|difference| difference.reason.clone())
    }

    /// An entry for each variable that differs and that other modules can name, and for the flags, the comdats and `module asm`.
    pub fn entries(&self, [before, after]: [&Module<'a>; 2]) -> Vec<FunctionPair> {
        let is_visible = |name: &str| {
            before.symbols[name].kind == SymbolKind::Variable && before.symbols[name].linkage != Linkage::Local
        };
        let listed = |(name, difference): (&&str, &Difference)| {
            let work = match difference.byte {
                None => Work::Unsupported(difference.reason.clone()),
                Some((offset, values)) => {
                    let [source, target] = values.map(giving);
                    let label = format!("byte {offset} is read before anything is stored to it");
                    Work::Cases(vec![Case { label, source, target }])
                }
            };
            entry(&format!("@{name}"), work)
        };
        let mut entries: Vec<FunctionPair> = self.0.iter().filter(|it| is_visible(it.0)).map(listed).collect();
        for name in RUNNERS.into_iter().filter(|name| !before.symbols.contains_key(name)) {
            let reason = after.symbols.get(name).map(|new| after.error(new.span, format!("`@{name}` is new")));
            entries.extend(reason.map(|reason| entry(&format!("@{name}"), Work::Unsupported(reason))));
        }
        let flags = |module: &Module<'a>| -> BTreeSet<u64> {
            module.members(module.node("llvm.module.flags")).into_iter().map(|flag| module.digest(flag)).collect()
        };
        if !flags(before).is_subset(&flags(after)) {
            let reason = after.error(Span::NONE, "one of the module's flags is missing or has changed");
            entries.push(entry("module flags", Work::Unsupported(reason)));
        }
        let comdats: BTreeMap<&str, Span> = after.comdats.iter().map(|(&name, &span)| (name, span)).collect();
        for (name, span) in comdats {
            let kind = |module: &Module<'a>, span: Span| module.source.slice(span).split_whitespace().last();
            if before.comdats.get(name).is_some_and(|&old| kind(before, old) != kind(after, span)) {
                let reason = after.error(span, "the linker now chooses among the copies of this comdat in another way");
                entries.push(entry(&format!("${name}"), Work::Unsupported(reason)));
            }
        }
        let [old, new] = [before, after].map(|module| module.assembly.iter().map(|&line| module.source.slice(line)));
        if !old.eq(new) {
            let module = if after.assembly.is_empty() { before } else { after };
            let reason = module.error(module.assembly[0], "the module's assembly has changed");
            entries.push(entry("module asm", Work::Unsupported(reason)));
        }
        entries
    }
}

fn entry(name: &str, work: Work) -> FunctionPair {
    FunctionPair { name: name.replace(char::is_control, "?"), work, doubt: None, notes: Vec::new() }
}

fn giving(byte: u8) -> Program {
    let body = vec![StmtKind::Assign { register: "result".into(), value: Expr::Int(byte.into()) }.into()];
    Program::new(vec![Thread { body, span: Span::NONE }])
}

/// Whether a symbol is a constant of the module's own whose address means nothing.
fn is_anonymous(modules: [&Module<'_>; 2], name: &str) -> bool {
    modules.iter().all(|module| {
        let is_bare = matches!(module.variable(name), Ok(Some(it)) if it.constant && it.unnamed_address);
        is_bare && module.symbols[name].linkage == Linkage::Local
    })
}

/// A promise that a symbol has gained, though no pass could know it to be true.
fn gained_promise<'a>([before, after]: [&Module<'a>; 2], name: &'a str) -> Option<&'a str> {
    let heading =
        |module: &Module<'a>| module.source.slice(module.symbols[name].span).lines().next().unwrap_or_default();
    let words = |module: &Module<'a>| heading(module).split([' ', ',']).collect::<Vec<&str>>();
    let (old, is_local) = (words(before), before.symbols[name].linkage == Linkage::Local);
    words(after).into_iter().filter(|word| !old.contains(word)).find(|word| {
        matches!(*word, "dso_local" | "unnamed_addr") && !is_local
            || word.starts_with("thread_local(")
            || *word == "!absolute_symbol"
    })
}

fn difference<'a>(modules: [&Module<'a>; 2], changes: &Changes<'a>, name: &'a str) -> Option<Difference> {
    let [before, after] = modules;
    let old = before.symbols[name];
    let found = |module: &Module<'a>, what: &str| {
        let message = format!("`@{name}` {what}").replace(char::is_control, "?");
        Some(Difference {
            reason: module.error(module.symbols[name].span, message),
            byte: None,
            is_seen_by_proofs: false,
        })
    };
    let is_verbatim = |new: &Symbol| after.source.slice(new.span) == before.source.slice(old.span);
    if KEEPERS.contains(&name) {
        let text = before.source.slice(old.span);
        let members = text.split(['@', ',', ']']).map(|word| word.trim().trim_matches('"'));
        let lost = members
            .filter(|it| before.symbols.contains_key(it))
            .find(|it| *it != name && !after.symbols.contains_key(it))?;
        return found(before, &format!("no longer keeps `@{lost}`"));
    }
    if changes.of(name) == Change::None && after.symbols.get(name).is_some_and(is_verbatim) {
        return None;
    }
    let is_external = |module: &Module<'a>| {
        ["external", "extern_weak"].iter().any(|keyword| module.is_declared(name, keyword))
            || module.symbols[name].kind == SymbolKind::Declared
    };
    let Some(&new) = after.symbols.get(name).filter(|_| !is_external(after) || is_external(before)) else {
        let needed = old.kind == SymbolKind::Variable && old.linkage == Linkage::Exported && !is_external(before);
        return needed.then(|| found(before, &format!("is not defined in {}", after.source.name())))?;
    };
    // A function that has been merged with an equal one is compared with that.
    if old.kind == SymbolKind::Defined && after.resolve(name) != name && old.linkage == new.linkage && !old.interposable
    {
        return None;
    }
    if is_external(before) && !is_external(after) {
        return found(after, "is now defined here");
    }
    if let Some(word) = gained_promise(modules, name) {
        return found(after, &format!("has become `{word}`"));
    }
    let keywords = [before.keywords(old), after.keywords(new)];
    let [was, is] = keywords.each_ref().map(|keywords| {
        let binding = keywords.iter().filter_map(|&(word, next)| match word {
            "private" => Some("internal".to_owned()),
            "section" | "cc" if old.linkage != Linkage::Local || word == "section" => Some(format!("{word} {next}")),
            "comdat" => Some(word.to_owned()).filter(|_| old.linkage != Linkage::Local),
            // A pass may give a function another calling convention if it sees all the calls.
            _ if word.ends_with("cc") => {
                Some(word.to_owned()).filter(|_| word != "ccc" && old.linkage != Linkage::Local)
            }
            _ => BINDING.contains(&word).then(|| word.to_owned()),
        });
        binding.collect::<BTreeSet<String>>()
    });
    if let Some(word) = is.difference(&was).next() {
        return found(after, &format!("has become `{word}`"));
    }
    if let Some(word) = was.difference(&is).next() {
        return found(after, &format!("is no longer `{word}`"));
    }
    if (old.kind == SymbolKind::Variable) != (new.kind == SymbolKind::Variable) {
        return found(after, "is a function in one module and a variable in the other");
    }
    if old.kind != SymbolKind::Variable || changes.of(name) != Change::Changed {
        return None;
    }
    // The linker may lay a section's variables side by side, as a table.
    let has_section = keywords[0].iter().any(|it| it.0 == "section");
    let [was, is] = keywords.map(|keywords| keywords.iter().find(|it| it.0 == "align")?.1.parse::<u64>().ok());
    if is < was {
        return found(after, "has lost some of its alignment");
    }
    if has_section && was.is_some() && is > was {
        return found(after, "has more alignment, though it has a section");
    }
    let sizes = modules.map(|module| Some(module.variable(name).ok()??.ty.size));
    if sizes[0] != sizes[1] {
        return found(after, "has changed its size");
    }
    let byte = match modules.map(|module| contents(module, name)) {
        [Some(old), Some(new)] if are_alike(modules, [&old, &new], 0) => return None,
        // A pass may run the module's constructors, and put what they store in the initializers.
        [Some(old), Some(new)] if changes.of(RUNNERS[0]) != Change::Changed => other_byte([&old, &new]),
        _ if is_external(before) && is_external(after) || !changes.is_rewritten(name) => return None,
        _ => None,
    };
    Some(Difference {
        byte,
        is_seen_by_proofs: is_anonymous(modules, name),
        ..found(after, "has another initializer")?
    })
}
