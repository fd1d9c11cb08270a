//! Results as text, JSON and pictures.

pub mod behaviours;
mod diff;
pub mod error;
pub mod herd;
pub mod html;
pub mod json;
pub mod junit;
pub mod picture;

pub use deorder_transforms::report::{columns, count, execution, indent, shape, verdict};
pub use diff::diff;

/// `text` as HTML or XML shows it, in an element or in an attribute. A character that XML cannot hold becomes U+FFFD.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\'' => escaped += "&#39;",
            '\0'..='\u{8}' | '\u{B}' | '\u{C}' | '\u{E}'..='\u{1F}' | '\u{FFFE}' | '\u{FFFF}' => {
                escaped.push('\u{FFFD}')
            }
            _ => escaped.push(c),
        }
    }
    escaped
}
