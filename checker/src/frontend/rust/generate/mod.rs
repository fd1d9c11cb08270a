//! From a program to Rust: a file for people, or a harness that runs it on the processor.

mod expr;
mod file;
mod harness;
mod stmt;
mod threads;

pub use expr::{Operands, condition, typed};
pub use file::write;
pub use harness::harness;
use proc_macro2::TokenStream;
pub use stmt::fetch_method;
pub use threads::threads;

use crate::text::{Error, Result};

fn pretty(tokens: TokenStream) -> Result<String> {
    let file = syn::parse2(tokens)
        .map_err(|error| Error::new(format!("the generated Rust is not valid, which is a bug in deorder: {error}")))?;
    Ok(prettyplease::unparse(&file))
}
