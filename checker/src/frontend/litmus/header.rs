//! The lines before the initial state: the architecture, the title and free-form notes.

use std::sync::Arc;

use super::lexer::comment_length;
use crate::program::{Mode, Program};
use crate::text::{Error, Result, Source, Span, did_you_mean};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Arch {
    C,
    X86,
    X86_64,
    Power,
    Arm,
    AArch64,
}

const ARCHES: [(&str, Arch); 7] = [
    ("C", Arch::C),
    ("X86", Arch::X86),
    ("X86_64", Arch::X86_64),
    ("PPC", Arch::Power),
    ("ARM", Arch::Arm),
    ("AArch64", Arch::AArch64),
    ("CPP", Arch::C),
];

/// herd7's other languages. They are recognized so that the error can name them.
const OTHERS: [&str; 8] = ["RISCV", "MIPS", "LISA", "Bell", "BPF", "Java", "ASL", "OpenCL"];

impl Arch {
    fn named(word: &str) -> Option<Arch> {
        ARCHES.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|&(_, arch)| arch)
    }

    pub fn name(self) -> &'static str {
        ARCHES[self as usize].0
    }

    /// The built-in model of the architecture. Plain TSO has no non-temporal stores and no `sfence`.
    pub fn model(self, program: &Program) -> Option<&'static str> {
        let mut extended = false;
        program.walk(|stmt| extended |= matches!(stmt.event(), Some((_, Mode::Nt | Mode::Sf))));
        match self {
            Arch::C => None,
            Arch::X86 | Arch::X86_64 => Some(if extended { "ex86" } else { "tso" }),
            Arch::Power => Some("power"),
            Arch::Arm => Some("armv7"),
            Arch::AArch64 => Some("armv8"),
        }
    }
}

pub(super) struct Header {
    pub arch: Arch,
    pub title: String,
    /// Where the `{` of the initial state is.
    pub end: usize,
}

/// The first two words of the first line that is neither blank nor a comment, and where each starts.
fn first_words(text: &str) -> [(usize, &str); 2] {
    let mut rest = text.trim_start();
    while let Some(Ok(length)) = comment_length(rest) {
        rest = rest[length..].trim_start();
    }
    [(); 2].map(|()| {
        rest = rest.trim_start_matches([' ', '\t']);
        let start = text.len() - rest.len();
        let length = rest.find(|c: char| c.is_whitespace() || "{\"".contains(c)).unwrap_or(rest.len());
        rest = &rest[length..];
        (start, &text[start..start + length])
    })
}

pub(super) fn looks_like(text: &str) -> bool {
    let [(_, arch), (_, title)] = first_words(text);
    (Arch::named(arch).is_some() || OTHERS.contains(&arch)) && !title.is_empty() && !title.starts_with([':', '='])
}

impl Header {
    pub fn read(source: &Arc<Source>) -> Result<Header> {
        let text = source.text();
        let [(start, word), (title_start, title)] = first_words(text);
        let first = Span::new(start, start + word.len());
        let Some(arch) = Arch::named(word) else {
            let known = ARCHES[..6].iter().map(|(name, _)| name);
            let message = match word {
                _ if OTHERS.contains(&word) => format!("{word} litmus tests are not supported"),
                _ => "a litmus test starts with its language and its name, as in `C MP`".to_owned(),
            };
            return Err(Error::at(source, first, message).help(did_you_mean(word, known)));
        };
        if title.is_empty() {
            return Err(Error::at(source, first, "the test has no name").help(format!("write `{word} NAME`")));
        }
        let mut at = title_start + title.len();
        while let Some(next) = text[at..].chars().next() {
            let rest = &text[at..];
            at += match comment_length(rest) {
                Some(length) => length.map_err(|unclosed| unclosed.error(source, at))?,
                None if next == '{' => {
                    let title = title.trim_end_matches(';');
                    return Ok(Header { arch, title: title.strip_suffix(".litmus").unwrap_or(title).into(), end: at });
                }
                None if next == '"' => rest[1..].find('"').map_or(1, |inside| inside + 2),
                // The value of a `Key=value` note may hold anything.
                None if next == '=' => rest.find('\n').unwrap_or(rest.len()),
                None => next.len_utf8(),
            };
        }
        Err(Error::at(source, first, "the test has no initial state").help("write `{ }` before the threads"))
    }
}
