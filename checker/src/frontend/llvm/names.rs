//! Symbols as their programmers wrote them.

use cpp_demangle::{DemangleOptions, Symbol};

/// The name of a Rust or C++ symbol, without its hash or its parameters. Any other is left as it is.
pub fn demangled(symbol: &str) -> String {
    // A name in Rust's older scheme is a C++ name too, which ends in a hash.
    let is_rust = symbol.starts_with("_R") || symbol.rsplit_once("17h").is_some_and(|(_, hash)| hash.len() >= 17);
    let rust = || rustc_demangle::try_demangle(symbol).ok().filter(|_| is_rust).map(|name| format!("{name:#}"));
    let options = DemangleOptions::new().no_params().no_return_type();
    let cpp = || Symbol::new(symbol).ok().filter(|_| symbol.starts_with("_Z"))?.demangle(&options).ok();
    rust().or_else(cpp).unwrap_or_else(|| symbol.to_owned()).replace(char::is_control, "?")
}

#[cfg(test)]
mod tests {
    #[test]
    fn both_languages_are_demangled() {
        let symbols = ["_ZN4demo4FLAG17h0123456789abcdefE", "_RNvCs1234_4demo4push", "_ZN5queue4pushEi", "f", "_Z"];
        assert_eq!(symbols.map(super::demangled), ["demo::FLAG", "demo::push", "queue::push", "f", "_Z"]);
    }
}
