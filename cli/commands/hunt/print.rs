//! A case as a C litmus test, as a C function or as a Rust function.

use deorder_checker::program::{Mode, Width};
use serde::{Deserialize, Serialize};

use super::case::{ATOMIC, Around, Attribute, Case, INT, LOCK, PLAIN, Step, WIDE, fetch_name, order_name};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Language {
    Litmus,
    C,
    Rust,
}

impl Language {
    pub fn extension(self) -> &'static str {
        ["litmus", "c", "rs"][self as usize]
    }
}

struct Printer {
    language: Language,
    width: Width,
    /// The results of the function at hand, which are `r0`, `r1` and so on.
    results: usize,
    helpers: Vec<String>,
}

fn indented(lines: Vec<String>) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| format!("  {line}"))
}

/// Whether `text` has `name` as a word.
fn mentions(text: &str, name: &str) -> bool {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').any(|word| word == name)
}

impl Printer {
    fn is_rust(&self) -> bool {
        self.language == Language::Rust
    }

    fn ty(&self, location: &str) -> String {
        let width @ Width { bits, signed } = if self.width.bits == 128 && location != WIDE { INT } else { self.width };
        if self.is_rust() { width.to_string() } else { format!("{}int{bits}_t", if signed { "" } else { "u" }) }
    }

    fn number(&self, value: i64) -> String {
        if self.is_rust() && value < 0 { format!("!{}", !value) } else { value.to_string() }
    }

    fn order(&self, order: Mode) -> String {
        let capital = |word: &str| word[..1].to_ascii_uppercase() + &word[1..];
        if self.is_rust() {
            order_name(order).split('_').map(capital).collect()
        } else {
            format!("memory_order_{}", order_name(order))
        }
    }

    /// An atomic operation, by its names in C and in Rust.
    fn call(&self, [c, rust]: [&str; 2], location: &str, operands: &[String], orders: &[Mode]) -> String {
        let arguments: Vec<String> =
            operands.iter().cloned().chain(orders.iter().map(|&order| self.order(order))).collect();
        match self.language {
            Language::Rust => format!("{location}.{rust}({})", arguments.join(", ")),
            Language::C => format!("atomic_{c}_explicit(&{location}, {})", arguments.join(", ")),
            Language::Litmus => format!("atomic_{c}_explicit({location}, {})", arguments.join(", ")),
        }
    }

    fn plain(&self, at: usize) -> String {
        format!("{}{}", if self.language == Language::Litmus { "*" } else { "" }, PLAIN[at])
    }

    fn keep(&mut self, value: &str, kept: bool) -> String {
        self.results += usize::from(kept);
        match (kept, self.is_rust()) {
            (false, true) => format!("let _ = {value};"),
            (false, false) => format!("{value};"),
            (true, true) => format!("r{} = {value} as i32;", self.results - 1),
            (true, false) => format!("r{} = {value};", self.results - 1),
        }
    }

    /// Whether the exchange succeeds. C keeps what it expects of `x` in `old_x`.
    fn swap(&self, location: &str, [expected, new]: [i64; 2], orders: [Mode; 2], weak: bool) -> String {
        let names = if weak { ["compare_exchange_weak"; 2] } else { ["compare_exchange_strong", "compare_exchange"] };
        let call = |first: String| self.call(names, location, &[first, new.to_string()], &orders);
        if self.is_rust() {
            call(expected.to_string()) + ".is_ok()"
        } else {
            format!("(old_{location} = {expected}, {})", call(format!("&old_{location}")))
        }
    }

    fn block(&mut self, steps: &[Step]) -> Vec<String> {
        steps.iter().flat_map(|step| self.step(step)).collect()
    }

    fn headed(&self, keyword: &str, condition: &str, body: Vec<String>) -> Vec<String> {
        let head =
            if self.is_rust() { format!("{keyword} {condition} {{") } else { format!("{keyword} ({condition}) {{") };
        [head].into_iter().chain(indented(body)).chain(["}".to_owned()]).collect()
    }

    fn step(&mut self, step: &Step) -> Vec<String> {
        vec![match *step {
            Step::Load { at, order } => self.keep(&self.call(["load"; 2], ATOMIC[at], &[], &[order]), true),
            Step::Store { at, order, value } => {
                self.call(["store"; 2], ATOMIC[at], &[value.to_string()], &[order]) + ";"
            }
            Step::Update { at, order, op, operand, kept } => {
                let fetch = fetch_name(op).map(|name| format!("fetch_{name}"));
                let names = fetch.as_deref().map_or(["exchange", "swap"], |name| [name; 2]);
                self.keep(&self.call(names, ATOMIC[at], &[self.number(operand)], &[order]), kept)
            }
            Step::CompareSwap { at, orders, expected, new, weak, kept } => {
                let mut lines = vec![self.keep(&self.swap(ATOMIC[at], [expected, new], orders, weak), kept)];
                lines.extend(
                    (kept && self.language == Language::Litmus)
                        .then(|| self.keep(&format!("old_{}", ATOMIC[at]), true)),
                );
                return lines;
            }
            Step::Await { at, order } => {
                return self.headed(
                    "while",
                    &(self.call(["load"; 2], ATOMIC[at], &[], &[order]) + " == 0"),
                    Vec::new(),
                );
            }
            Step::Fence(order) => {
                format!("{}fence({});", if self.is_rust() { "" } else { "atomic_thread_" }, self.order(order))
            }
            Step::Read { at } => self.keep(&self.plain(at), true),
            Step::Write { at, value } => format!("{} = {value};", self.plain(at)),
            Step::Block(around, ref body) => return self.around(around, body),
        }]
    }

    fn around(&mut self, around: Around, body: &[Step]) -> Vec<String> {
        let argument = if self.language == Language::Litmus { "2" } else { "n" };
        match around {
            Around::If => {
                let tested = self.results.checked_sub(1).map_or(argument.to_owned(), |last| format!("r{last}"));
                let body = self.block(body);
                self.headed("if", &format!("{tested} != 0"), body)
            }
            Around::Twice | Around::Loop => {
                let (times, body) = (if around == Around::Twice { "2" } else { argument }, self.block(body));
                let range =
                    if self.is_rust() { format!("_ in 0..{times}") } else { format!("int i = 0; i < {times}; i++") };
                self.headed("for", &range, body)
            }
            Around::Locked => {
                let taken = self.swap(LOCK, [0, 1], [Mode::Acq, Mode::Rlx], false);
                let release = self.call(["store"; 2], LOCK, &["0".to_owned()], &[Mode::Rel]) + ";";
                [self.headed("while", &format!("!{taken}"), Vec::new()), self.block(body), vec![release]].concat()
            }
            Around::Helper(attribute) => {
                let [c, rust] = match attribute {
                    Attribute::Exported => ["__attribute__((noinline)) ", "#[inline(never)] #[no_mangle] pub "],
                    Attribute::Private => ["__attribute__((noinline)) static ", "#[inline(never)] "],
                    Attribute::Cold => ["__attribute__((cold, noinline)) static ", "#[cold] #[inline(never)] "],
                    Attribute::AlwaysInline => ["__attribute__((always_inline)) static inline ", "#[inline(always)] "],
                };
                let (outer, body) = (std::mem::take(&mut self.results), self.block(body));
                let name = format!("helper{}", self.helpers.len());
                self.helpers.push(self.function(if self.is_rust() { rust } else { c }, &name, body));
                let kept = std::mem::replace(&mut self.results, outer) > 0;
                vec![self.keep(&format!("{name}(n)"), kept)]
            }
        }
    }

    /// `body` between its declarations and, for a function, its result.
    fn complete(&self, body: Vec<String>) -> String {
        let names: Vec<String> = (0..self.results).map(|index| format!("r{index}")).collect();
        let declare =
            |name: &String| if self.is_rust() { format!("let mut {name} = 0;") } else { format!("int {name} = 0;") };
        let text = body.concat();
        let swapped = ATOMIC.into_iter().chain([LOCK]).filter(|name| mentions(&text, &format!("old_{name}")));
        let old = swapped.map(|name| format!("{} old_{name};", self.ty(name)));
        let shifted = names.iter().zip(0..).map(|(name, index)| format!("({name} & 15) << {}", 4 * index % 28));
        let sum = shifted.reduce(|sum, next| format!("{sum} ^ {next}")).unwrap_or("0".to_owned());
        let result = [None, Some(format!("return {sum};")), Some(sum)][self.language as usize].take();
        let lines = names.iter().map(declare).chain(old).chain(body).chain(result).collect();
        format!("{{\n{}}}\n", indented(lines).map(|line| line + "\n").collect::<String>())
    }

    fn function(&self, attributes: &str, name: &str, body: Vec<String>) -> String {
        let head =
            if self.is_rust() { format!("unsafe fn {name}(n: i32) -> i32") } else { format!("int {name}(int n)") };
        format!("\n{attributes}{head} {}", self.complete(body))
    }

    /// Each location that `text` mentions, with whether it is atomic.
    fn locations(text: &str) -> impl Iterator<Item = (&'static str, bool)> {
        let all = ATOMIC.into_iter().chain([LOCK]).map(|name| (name, true)).chain(PLAIN.map(|name| (name, false)));
        all.filter(move |(name, _)| mentions(text, name))
    }

    fn test(&mut self, threads: &[Vec<Step>]) -> String {
        let (mut text, mut observed) = (String::new(), Vec::new());
        for (index, steps) in threads.iter().enumerate() {
            self.results = 0;
            let body = self.block(steps);
            let body = self.complete(body);
            let parameter = |(name, atomic)| {
                if atomic { format!("_Atomic {} *{name}", self.ty(name)) } else { format!("int *{name}") }
            };
            text += &format!(
                "P{index}({}) {body}",
                Printer::locations(&body).map(parameter).collect::<Vec<_>>().join(", ")
            );
            observed.extend((0..self.results).map(|result| format!("{index}:r{result}")));
        }
        observed.extend(Printer::locations(&text).map(|(name, _)| name.to_owned()));
        format!("C hunt\n{{ }}\n{text}locations [{}]\n", observed.join("; "))
    }

    fn file(&mut self, steps: &[Step]) -> String {
        let body = self.block(steps);
        let functions =
            self.helpers.concat() + &self.function(if self.is_rust() { "#[no_mangle] pub " } else { "" }, "f", body);
        let (ty, atomic_type) = (self.ty(LOCK), format!("Atomic{}", self.ty(LOCK).to_ascii_uppercase()));
        let global = |(name, atomic)| match (self.is_rust(), atomic) {
            (true, true) => format!("#[no_mangle] pub static {name}: {atomic_type} = {atomic_type}::new(0);\n"),
            (true, false) => format!("#[no_mangle] pub static mut {name}: i32 = 0;\n"),
            (false, true) => format!("_Atomic {ty} {name};\n"),
            (false, false) => format!("int {name};\n"),
        };
        let head = match self.is_rust() {
            true => "#![allow(warnings)]\nuse std::sync::atomic::{Ordering::*, *};",
            false => "#include <stdatomic.h>\n#include <stdint.h>",
        };
        format!("{head}\n\n{}{functions}", Printer::locations(&functions).map(global).collect::<String>())
    }
}

pub fn text(case: &Case, language: Language) -> String {
    let mut printer = Printer { language, width: case.width, results: 0, helpers: Vec::new() };
    if language == Language::Litmus { printer.test(&case.threads) } else { printer.file(&case.threads.concat()) }
}
