//! Where a program can start, as far as its text tells before it is compiled.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::text::Source;

/// Modules inside one another that are searched for tests.
const DEEPEST: usize = 16;

/// The entries of a Rust file.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct RustEntries {
    /// Whether it has a `main` that does something and is no test.
    pub has_main: bool,
    /// The paths of its `#[test]` functions.
    pub tests: Vec<String>,
    /// Those of them that are `#[should_panic]`, each with the text that it expects.
    pub panicking: Vec<(String, String)>,
}

impl RustEntries {
    pub fn of(source: &Source) -> RustEntries {
        let mut entries = RustEntries::default();
        entries.search(source.text().parse().unwrap_or_default(), "", 0);
        entries
    }

    fn search(&mut self, items: TokenStream, path: &str, depth: usize) {
        // The keyword of the item at hand, its name, and whether it is a test.
        let (mut keyword, mut name, mut is_test) = (String::new(), String::new(), false);
        let mut should_panic = None;
        for token in items {
            match token {
                TokenTree::Ident(word) if keyword.is_empty() && (word == "fn" || word == "mod") => {
                    keyword = word.to_string()
                }
                TokenTree::Ident(word) if !keyword.is_empty() && name.is_empty() => name = format!("{path}{word}"),
                TokenTree::Group(group) if group.delimiter() == Delimiter::Bracket => {
                    let attribute = group.stream().into_iter().next().map(|word| word.to_string()).unwrap_or_default();
                    is_test |= attribute == "test";
                    if attribute == "should_panic" {
                        should_panic = Some(first_string(group.stream()).unwrap_or_default());
                    }
                }
                TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
                    let should_panic = std::mem::take(&mut should_panic);
                    match (
                        std::mem::take(&mut keyword).as_str(),
                        std::mem::take(&mut name),
                        std::mem::take(&mut is_test),
                    ) {
                        ("mod", name, _) if depth < DEEPEST => {
                            self.search(group.stream(), &format!("{name}::"), depth + 1)
                        }
                        ("fn", name, true) => {
                            self.panicking.extend(should_panic.map(|expected| (name.clone(), expected)));
                            self.tests.push(name)
                        }
                        ("fn", name, _) => self.has_main |= name == "main" && !group.stream().is_empty(),
                        _ => {}
                    }
                }
                TokenTree::Punct(mark) if mark.as_char() == ';' => (keyword, name, is_test) = Default::default(),
                _ => {}
            }
        }
    }
}

/// The value of the first string in an attribute, or in its parentheses.
fn first_string(tokens: TokenStream) -> Option<String> {
    let inner = |token| if let TokenTree::Group(group) = token { group.stream() } else { token.into() };
    tokens.into_iter().flat_map(inner).find_map(|token| match token {
        TokenTree::Literal(text) => {
            syn::parse2::<syn::LitStr>(TokenTree::Literal(text).into()).ok().map(|it| it.value())
        }
        _ => None,
    })
}

/// Whether `source` is LLVM IR that defines `main`.
pub fn has_main(source: &Source) -> bool {
    source.text().lines().any(|line| line.trim_start().starts_with("define ") && line.contains("@main("))
}

/// Whether `source` is LLVM IR that defines `main` and starts threads.
pub fn starts_threads(source: &Source) -> bool {
    has_main(source)
        && ["@pthread_create", "@thrd_create", "_M_start_thread"].iter().any(|name| source.text().contains(name))
}
