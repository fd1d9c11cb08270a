//! The items of a file, and what a path refers to.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};

use super::syntax::{at, contains, span, word};
use crate::text::{Error, Result, Source, Span};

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
/// Traits of the standard library whose methods run only where the lowering calls them.
const TRAITS: [&str; 8] = ["Clone", "Copy", "Default", "Deref", "DerefMut", "Drop", "Send", "Sync"];
const LIBRARIES: [&str; 3] = ["std", "core", "alloc"];

pub struct Function<'a> {
    /// `name`, or `Type::name`.
    pub name: String,
    pub signature: &'a syn::Signature,
    pub body: &'a syn::Block,
    pub public: bool,
    /// Whether it is declared outside every function.
    pub outermost: bool,
}

/// What a path refers to. The numbers index the lists of [`Items`].
#[derive(Clone)]
pub enum Target<'a> {
    Function(usize),
    Static(usize),
    Const(&'a syn::Type, &'a syn::Expr),
    Struct(usize),
    Enum(usize),
    Variant(usize, usize),
    Alias(&'a syn::Type),
    /// Nothing of the file's own: the path after its `use` aliases are expanded.
    Library(Vec<String>),
}

pub struct Items<'a> {
    pub source: &'a Arc<Source>,
    pub functions: Vec<Function<'a>>,
    pub statics: Vec<&'a syn::ItemStatic>,
    pub structs: Vec<&'a syn::ItemStruct>,
    pub enums: Vec<&'a syn::ItemEnum>,
    /// The names of the methods that take `&mut self`.
    pub mutating: FxHashSet<String>,
    /// The last segments before the `*` of the glob imports at the top of the file.
    pub globs: Vec<String>,
    /// Each name, with the stretch of text in which it is visible.
    names: FxHashMap<String, Vec<(Span, Target<'a>)>>,
    /// The functions and constants of `impl` blocks, by the name of the type and their own.
    members: FxHashMap<(String, String), Target<'a>>,
    traits: Vec<String>,
    implemented: Vec<&'a syn::Path>,
    scopes: Vec<Span>,
    error: Option<Error>,
}

impl<'a> Items<'a> {
    pub fn of(source: &'a Arc<Source>, file: &'a syn::File) -> Result<Items<'a>> {
        let mut items = Items {
            source,
            functions: Vec::new(),
            statics: Vec::new(),
            structs: Vec::new(),
            enums: Vec::new(),
            mutating: FxHashSet::default(),
            globs: Vec::new(),
            names: FxHashMap::default(),
            members: FxHashMap::default(),
            traits: Vec::new(),
            implemented: Vec::new(),
            scopes: vec![Span::new(0, source.text().len())],
            error: None,
        };
        items.visit_file(file);
        for path in std::mem::take(&mut items.implemented) {
            let name = items.library_name(path).unwrap_or_default();
            if !TRAITS.contains(&name.as_str()) && !items.traits.contains(&name) {
                let help = format!("the traits that can be implemented are the file's own and {}", TRAITS.join(", "));
                items.refuse(span(path), "an `impl` of this trait", &help);
            }
        }
        items.error.take().map_or(Ok(items), Err)
    }

    pub fn function(&self, name: &str) -> Option<usize> {
        self.functions.iter().position(|function| function.outermost && function.name == name)
    }

    /// What `name` refers to at the top of the file.
    pub fn outermost(&self, name: &str) -> Option<&Target<'a>> {
        self.lookup(name, self.scopes[0], true)
    }

    pub fn member(&self, owner: &syn::Ident, name: &str) -> Option<Target<'a>> {
        self.members.get(&(word(owner), name.to_owned())).cloned()
    }

    /// The last segment of `path`, if it names nothing of the file's own.
    pub fn library_name(&self, path: &syn::Path) -> Option<String> {
        if let Target::Library(mut segments) = self.resolve(path, false) { segments.pop() } else { None }
    }

    /// What `path` refers to where it stands, as a value or else as a type.
    pub fn resolve(&self, path: &syn::Path, value: bool) -> Target<'a> {
        let place = path.segments.first().map_or(Span::NONE, |first| at(first.ident.span()));
        let mut segments = words(path);
        // Each round expands one alias. The bound is for `use a as b; use b as a;`.
        for _ in 0..16 {
            if segments.len() > 1 && ["crate", "self"].contains(&segments[0].as_str()) {
                segments.remove(0);
            }
            let Some((first, rest)) = segments.split_first() else { break };
            let Some(found) = self.lookup(first, place, value && rest.is_empty()) else { break };
            let member = |owner, name: &String| self.member(owner, name);
            let resolved = match (found, rest) {
                (Target::Library(prefix), _) if prefix != std::slice::from_ref(first) => {
                    segments = [prefix, rest].concat();
                    continue;
                }
                (Target::Alias(syn::Type::Path(aliased)), _) if value || !rest.is_empty() => {
                    segments = [&words(&aliased.path), rest].concat();
                    continue;
                }
                (Target::Library(_), _) => None,
                (found, []) => Some(found.clone()),
                (Target::Struct(index), [name]) => member(&self.structs[*index].ident, name),
                (Target::Enum(index), [name]) => {
                    let item = self.enums[*index];
                    let variant = item.variants.iter().position(|variant| variant.ident == name);
                    variant.map(|variant| Target::Variant(*index, variant)).or_else(|| member(&item.ident, name))
                }
                _ => None,
            };
            return resolved.unwrap_or(Target::Library(segments));
        }
        Target::Library(segments)
    }

    fn lookup(&self, name: &str, place: Span, value: bool) -> Option<&Target<'a>> {
        let is_value = |target: &Target| matches!(target, Target::Function(_) | Target::Static(_) | Target::Const(..));
        let visible = self
            .names
            .get(name)?
            .iter()
            .filter(|(scope, target)| contains(*scope, place) && (value || !is_value(target)));
        visible.max_by_key(|(scope, target)| (scope.start, is_value(target))).map(|(_, target)| target)
    }

    fn refuse(&mut self, place: Span, what: &str, help: &str) {
        self.error.get_or_insert_with(|| unsupported(self.source, place, what).help(help));
    }

    fn declare(&mut self, name: &syn::Ident, target: Target<'a>) {
        self.names.entry(word(name)).or_default().push((self.scopes[self.scopes.len() - 1], target));
    }

    fn add_function(
        &mut self,
        name: String,
        signature: &'a syn::Signature,
        body: &'a syn::Block,
        public: bool,
    ) -> Target<'a> {
        if let Some(keyword) = signature.asyncness {
            self.refuse(at(keyword.span), "`async`", "use threads");
        }
        if signature.receiver().is_some_and(|own| own.reference.is_some() && own.mutability.is_some()) {
            self.mutating.insert(word(&signature.ident));
        }
        self.functions.push(Function { name, signature, body, public, outermost: self.scopes.len() == 1 });
        Target::Function(self.functions.len() - 1)
    }

    fn import(&mut self, tree: &syn::UseTree, prefix: &[String]) {
        let (last, name) = match tree {
            syn::UseTree::Path(path) => return self.import(&path.tree, &[prefix, &[word(&path.ident)]].concat()),
            syn::UseTree::Group(group) => return group.items.iter().for_each(|tree| self.import(tree, prefix)),
            syn::UseTree::Glob(star) => {
                // Library names are known by their last segments, so such a glob has nothing to add.
                let is_library = |first: &String| LIBRARIES.contains(&first.as_str());
                if !prefix.first().is_some_and(is_library) && prefix.last().is_none_or(|last| last != "Ordering") {
                    self.refuse(span(star), "a `*` import from outside the standard library", "import each name");
                }
                self.globs.extend(prefix.last().filter(|_| self.scopes.len() == 1).cloned());
                return;
            }
            syn::UseTree::Name(name) => (&name.ident, &name.ident),
            syn::UseTree::Rename(rename) => (&rename.ident, &rename.rename),
        };
        let mut path = prefix.to_vec();
        path.extend((last != "self").then(|| word(last)));
        let Some((first, own)) = path.first().zip(path.last()) else { return };
        let is_local = ["crate", "self"].contains(&first.as_str()) || self.names.contains_key(first);
        if !LIBRARIES.contains(&first.as_str()) && !is_local && !first.starts_with(char::is_uppercase) {
            self.refuse(span(tree), &format!("the crate or module `{first}`"), "use the standard library, in one file");
        }
        let name = if name == "self" { own.clone() } else { word(name) };
        self.names.entry(name).or_default().push((self.scopes[self.scopes.len() - 1], Target::Library(path)));
    }

    fn implementation(&mut self, block: &'a syn::ItemImpl) {
        self.implemented.extend(block.trait_.as_ref().map(|(_, path, _)| path));
        self.names.entry("Self".to_owned()).or_default().push((span(block), Target::Alias(&block.self_ty)));
        let owner = if let syn::Type::Path(owner) = &*block.self_ty { words(&owner.path).pop() } else { None };
        let is_own = |owner: &String| {
            !matches!(self.lookup(owner, span(&block.self_ty), false), Some(Target::Library(_) | Target::Alias(_)))
        };
        let Some(owner) = owner.filter(is_own) else {
            return self.refuse(
                span(&block.self_ty),
                "an `impl` for this type",
                "name a struct or an enum of this file",
            );
        };
        for item in &block.items {
            let (name, target) = match item {
                syn::ImplItem::Fn(function) => {
                    let name = format!("{owner}::{}", word(&function.sig.ident));
                    let public = !matches!(function.vis, syn::Visibility::Inherited) || block.trait_.is_some();
                    (&function.sig.ident, self.add_function(name, &function.sig, &function.block, public))
                }
                syn::ImplItem::Const(constant) => (&constant.ident, Target::Const(&constant.ty, &constant.expr)),
                syn::ImplItem::Type(_) => continue,
                other => return self.refuse(span(other), "this item", "write it out"),
            };
            // A destructor cannot be called by name, and a method may be called `drop` without being one.
            let is_destructor =
                block.trait_.as_ref().is_some_and(|(_, path, _)| self.library_name(path).as_deref() == Some("Drop"));
            let key = if is_destructor { "Drop::drop".to_owned() } else { word(name) };
            if self.members.insert((owner.clone(), key), target).is_some() {
                self.refuse(at(name.span()), &format!("a second `{owner}::{name}`"), "rename one");
            }
        }
    }
}

impl<'a> Visit<'a> for Items<'a> {
    fn visit_block(&mut self, block: &'a syn::Block) {
        self.scopes.push(at(block.brace_token.span.join()));
        visit::visit_block(self, block);
        self.scopes.pop();
    }

    fn visit_attribute(&mut self, attribute: &'a syn::Attribute) {
        let first = words(attribute.path()).into_iter().next().unwrap_or_default();
        if !HARMLESS.contains(&first.as_str()) && first != "unsafe" && is_compiled(attribute) != Some(true) {
            let help = "`cfg` can test `test` and `target_arch`, and can leave out whole items";
            self.refuse(span(attribute), "this attribute", if first == "cfg" { help } else { "remove it" });
        }
    }

    fn visit_macro(&mut self, call: &'a syn::Macro) {
        if let Some(place) = hidden_item(call.tokens.clone()) {
            self.refuse(place, "an item or an attribute inside a macro's arguments", "move it out of the macro");
        }
    }

    fn visit_item(&mut self, item: &'a syn::Item) {
        use syn::Item::*;
        let attributes = match item {
            Const(syn::ItemConst { attrs, .. })
            | Fn(syn::ItemFn { attrs, .. })
            | Impl(syn::ItemImpl { attrs, .. })
            | Mod(syn::ItemMod { attrs, .. })
            | Static(syn::ItemStatic { attrs, .. })
            | Struct(syn::ItemStruct { attrs, .. })
            | Use(syn::ItemUse { attrs, .. }) => attrs.as_slice(),
            _ => &[],
        };
        if attributes.iter().any(|attribute| is_compiled(attribute) == Some(false)) {
            return;
        }
        match item {
            Fn(function) => {
                let public = !matches!(function.vis, syn::Visibility::Inherited);
                let target = self.add_function(word(&function.sig.ident), &function.sig, &function.block, public);
                self.declare(&function.sig.ident, target);
            }
            Static(item) => {
                self.declare(&item.ident, Target::Static(self.statics.len()));
                self.statics.push(item);
            }
            Struct(item) => {
                self.declare(&item.ident, Target::Struct(self.structs.len()));
                self.structs.push(item);
            }
            Enum(item) => {
                if let Some(variant) = item.variants.iter().find(|variant| !variant.fields.is_empty()) {
                    self.refuse(span(variant), "a variant with fields", "use `Option`, `Result` or a struct");
                }
                self.declare(&item.ident, Target::Enum(self.enums.len()));
                self.enums.push(item);
            }
            Const(item) => self.declare(&item.ident, Target::Const(&item.ty, &item.expr)),
            Type(item) => self.declare(&item.ident, Target::Alias(&item.ty)),
            Use(item) => self.import(&item.tree, &[]),
            Impl(block) => self.implementation(block),
            Trait(item) => {
                let has_body = |item: &&syn::TraitItem| matches!(item, syn::TraitItem::Fn(f) if f.default.is_some());
                if let Some(method) = item.items.iter().find(has_body) {
                    self.refuse(span(method), "a provided method", "move its body to the `impl`");
                }
                self.traits.push(word(&item.ident));
            }
            Mod(item) => self.refuse(at(item.mod_token.span), "a module", "move its items to the top of the file"),
            Macro(item) => self.refuse(span(&item.mac.path), "this macro", "write a function or a `static`"),
            other => self.refuse(span(other), "this item", "docs/rust.md lists what is"),
        }
        visit::visit_item(self, item);
    }
}

pub fn unsupported(source: &Arc<Source>, place: Span, what: &str) -> Error {
    Error::at(source, place, format!("{what} is not in the subset of Rust that deorder reads"))
}

fn words(path: &syn::Path) -> Vec<String> {
    path.segments.iter().map(|segment| word(&segment.ident)).collect()
}

/// Where a macro's arguments, which the visitor does not parse, hold something that it would have to see.
fn hidden_item(tokens: proc_macro2::TokenStream) -> Option<Span> {
    let mut after_tick = false;
    tokens.into_iter().find_map(|token| {
        let is_lifetime = std::mem::replace(
            &mut after_tick,
            matches!(&token, proc_macro2::TokenTree::Punct(p) if p.as_char() == '\''),
        );
        match token {
            proc_macro2::TokenTree::Group(group) => hidden_item(group.stream()),
            proc_macro2::TokenTree::Punct(punct) => (punct.as_char() == '#').then(|| at(punct.span())),
            proc_macro2::TokenTree::Ident(word) => {
                let starts_item =
                    ["fn", "static", "use", "struct", "enum", "impl", "type"].iter().any(|known| word == known);
                (starts_item && !is_lifetime).then(|| at(word.span()))
            }
            proc_macro2::TokenTree::Literal(_) => None,
        }
    })
}

/// Whether an ordinary build for x86-64 keeps what has this attribute, if the attribute is about that.
fn is_compiled(attribute: &syn::Attribute) -> Option<bool> {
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
