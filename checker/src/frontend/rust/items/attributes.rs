//! What attributes say: whether an item is compiled, what it derives, and how it is represented.

use syn::punctuated::Punctuated;

use super::super::scalar::Scalar;

/// Attributes that do not change what the code does.
const HARMLESS: [&str; 19] = [
    "allow",
    "clippy",
    "cold",
    "crate_type",
    "deny",
    "derive",
    "doc",
    "expect",
    "feature",
    "forbid",
    "inline",
    "must_use",
    "no_mangle",
    "no_std",
    "repr",
    "rustfmt",
    "target_feature",
    "track_caller",
    "warn",
];

/// Whether the code means the same without this attribute, or the lowering heeds it.
pub fn is_understood(attribute: &syn::Attribute) -> bool {
    let first = attribute.path().segments.first().map(|first| first.ident.to_string()).unwrap_or_default();
    HARMLESS.contains(&first.as_str()) || first == "unsafe" || is_compiled(attribute) == Some(true)
}

/// The names in the attributes that are written as `name(..)`.
fn listed<'a>(attributes: &'a [syn::Attribute], name: &'a str) -> impl Iterator<Item = String> + 'a {
    let lists = attributes.iter().filter(move |attribute| attribute.path().is_ident(name));
    let entries =
        lists.flat_map(|list| list.parse_args_with(Punctuated::<syn::Meta, syn::Token![,]>::parse_terminated));
    entries.flatten().filter_map(|entry| Some(entry.path().segments.last()?.ident.to_string()))
}

pub fn derives_clone(attributes: &[syn::Attribute]) -> bool {
    listed(attributes, "derive").any(|name| name == "Clone")
}

/// The type of an enum's discriminants.
pub fn discriminant(attributes: &[syn::Attribute]) -> Scalar {
    listed(attributes, "repr").find_map(|name| Scalar::named(&name)).unwrap_or(Scalar::ISIZE)
}

/// Whether an ordinary build for x86-64 keeps what has this attribute, if the attribute is about that.
pub fn is_compiled(attribute: &syn::Attribute) -> Option<bool> {
    match &attribute.meta {
        syn::Meta::Path(path) if path.is_ident("test") => Some(false),
        syn::Meta::List(list) if list.path.is_ident("cfg") => holds(&list.parse_args().ok()?),
        _ => None,
    }
}

fn holds(predicate: &syn::Meta) -> Option<bool> {
    match predicate {
        syn::Meta::Path(path) => path.is_ident("test").then_some(false),
        syn::Meta::NameValue(pair) => match &pair.value {
            syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) if pair.path.is_ident("target_arch") => {
                Some(text.value() == "x86_64")
            }
            _ => None,
        },
        syn::Meta::List(list) => {
            let parts = list.parse_args_with(Punctuated::<syn::Meta, syn::Token![,]>::parse_terminated).ok()?;
            let parts: Vec<bool> = parts.iter().map(holds).collect::<Option<_>>()?;
            match list.path.get_ident()?.to_string().as_str() {
                "not" => Some(!parts.contains(&true)),
                "any" => Some(parts.contains(&true)),
                "all" => Some(!parts.contains(&false)),
                _ => None,
            }
        }
    }
}
