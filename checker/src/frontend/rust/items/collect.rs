//! Collects the items of a file, and refuses those outside the subset.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use syn::visit::{self, Visit};

use super::super::syntax::{at, braces, span, word};
use super::attributes::{is_compiled, is_understood};
use super::{Function, Items, Target, parameter_name, unsupported, words};
use crate::text::{Result, Source, Span};

/// Traits of the standard library whose methods run only where the lowering calls them.
const TRAITS: [&str; 8] = ["Clone", "Copy", "Default", "Deref", "DerefMut", "Drop", "Send", "Sync"];
const LIBRARIES: [&str; 3] = ["std", "core", "alloc"];

impl<'a> Items<'a> {
    pub fn of(source: &'a Arc<Source>, file: &'a syn::File) -> Result<Items<'a>> {
        let mut items = Items {
            source,
            functions: Vec::new(),
            statics: Vec::new(),
            structs: Vec::new(),
            enums: Vec::new(),
            mutating: FxHashSet::default(),
            foreign: FxHashSet::default(),
            globs: Vec::new(),
            names: FxHashMap::default(),
            members: FxHashMap::default(),
            traits: Vec::new(),
            implemented: Vec::new(),
            scopes: vec![Span::new(0, source.text().len())],
            error: None,
        };
        items.visit_file(file);
        for (block, members) in std::mem::take(&mut items.implemented) {
            items.attach(block, members);
        }
        items.rename_destructors();
        items.error.take().map_or(Ok(items), Err)
    }

    fn refuse(&mut self, place: Span, what: &str, help: &str) {
        self.error.get_or_insert_with(|| unsupported(self.source, place, what).help(help));
    }

    fn declare(&mut self, name: &syn::Ident, target: Target<'a>) {
        self.names.entry(word(name)).or_default().push((self.scopes[self.scopes.len() - 1], target));
    }

    /// Declares the generic parameters of the item at `scope`.
    fn declare_parameters(&mut self, generics: &'a syn::Generics, scope: impl Fn() -> Span) {
        for parameter in &generics.params {
            if let Some(name) = parameter_name(parameter) {
                let scope = Span { start: span(generics).start, ..scope() };
                self.names.entry(word(name)).or_default().push((scope, Target::Parameter(parameter)));
            }
        }
    }

    fn add_function(
        &mut self,
        name: String,
        signature: &'a syn::Signature,
        body: &'a syn::Block,
        public: bool,
        block: Option<&'a syn::ItemImpl>,
    ) -> Target<'a> {
        if let Some(keyword) = signature.asyncness {
            self.refuse(at(keyword.span), "`async`", "use threads");
        }
        if signature.receiver().is_some_and(|own| own.reference.is_some() && own.mutability.is_some()) {
            self.mutating.insert(word(&signature.ident));
        }
        self.declare_parameters(&signature.generics, || braces(body));
        self.functions.push(Function { name, signature, body, public, outermost: self.scopes.len() == 1, block });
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
        self.names.entry("Self".to_owned()).or_default().push((span(block), Target::Alias(&block.self_ty, None)));
        self.declare_parameters(&block.generics, || at(block.brace_token.span.join()));
        let Some(owner) = (if let syn::Type::Path(owner) = &*block.self_ty { words(&owner.path).pop() } else { None })
        else {
            return self.refuse(
                span(&block.self_ty),
                "an `impl` for this type",
                "name a struct or an enum of this file",
            );
        };
        let mut members = Vec::new();
        for item in &block.items {
            members.push(match item {
                syn::ImplItem::Fn(function) => {
                    let name = format!("{owner}::{}", word(&function.sig.ident));
                    let public = !matches!(function.vis, syn::Visibility::Inherited) || block.trait_.is_some();
                    (&function.sig.ident, self.add_function(name, &function.sig, &function.block, public, Some(block)))
                }
                syn::ImplItem::Const(constant) => (&constant.ident, Target::Const(&constant.ty, &constant.expr)),
                syn::ImplItem::Type(alias) => (&alias.ident, Target::Alias(&alias.ty, None)),
                other => return self.refuse(span(other), "this item", "write it out"),
            });
        }
        self.implemented.push((block, members));
    }

    /// Gives the members of an `impl` block to the type that its path names where it stands.
    fn attach(&mut self, block: &syn::ItemImpl, members: Vec<(&syn::Ident, Target<'a>)>) {
        let path = block.trait_.as_ref().map(|(_, path, _)| path);
        let name = path.map(|path| self.library_name(path).unwrap_or_default());
        let library = name.filter(|name| !self.traits.contains(name));
        if let Some(path) = path.filter(|_| library.as_ref().is_some_and(|name| !TRAITS.contains(&name.as_str()))) {
            let help = format!("the traits that can be implemented are the file's own and {}", TRAITS.join(", "));
            return self.refuse(span(path), "an `impl` of this trait", &help);
        }
        let syn::Type::Path(ty) = &*block.self_ty else { return };
        let owner = match self.resolve(&ty.path, true) {
            Target::Struct(index) => &self.structs[index].ident,
            Target::Enum(index) => &self.enums[index].ident,
            _ => return self.foreign.extend(members.iter().map(|(name, _)| word(name))),
        };
        let is_outermost =
            self.lookup(&word(owner), at(owner.span()), false).is_some_and(|(scope, _)| scope.start == 0);
        for (name, target) in members {
            let qualified = library.as_ref().map(|library| format!("{library}::{name}"));
            // A destructor cannot be called by name, and a method may be called `drop` without being one.
            let plain = (library.as_deref() != Some("Drop")).then(|| word(name));
            if let Target::Function(index) = target {
                self.functions[index].outermost = is_outermost;
            }
            for key in qualified.into_iter().chain(plain) {
                if self.members.insert((at(owner.span()).start, key), target.clone()).is_some() {
                    self.refuse(at(name.span()), &format!("a second `{owner}::{name}`"), "rename one");
                }
            }
        }
    }

    /// Tells a destructor from a method called `drop` by its name.
    fn rename_destructors(&mut self) {
        for ((owner, key), target) in &self.members {
            if let (Target::Function(index), "Drop::drop") = (target, key.as_str())
                && self.members.contains_key(&(*owner, "drop".to_owned()))
            {
                self.functions[*index].name = self.functions[*index].name.replace("::", "::Drop::");
            }
        }
    }
}

impl<'a> Visit<'a> for Items<'a> {
    fn visit_block(&mut self, block: &'a syn::Block) {
        self.scopes.push(braces(block));
        visit::visit_block(self, block);
        self.scopes.pop();
    }

    fn visit_attribute(&mut self, attribute: &'a syn::Attribute) {
        if !is_understood(attribute) {
            let help = "`cfg` can test `test` and `target_arch`, and can leave out whole items";
            self.refuse(
                span(attribute),
                "this attribute",
                if attribute.path().is_ident("cfg") { help } else { "remove it" },
            );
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
                let target = self.add_function(word(&function.sig.ident), &function.sig, &function.block, public, None);
                self.declare(&function.sig.ident, target);
            }
            Static(item) => {
                self.declare(&item.ident, Target::Static(self.statics.len()));
                self.statics.push(item);
            }
            Struct(item) => {
                self.declare(&item.ident, Target::Struct(self.structs.len()));
                self.declare_parameters(&item.generics, || span(item));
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
            Type(item) => {
                self.declare(&item.ident, Target::Alias(&item.ty, Some(&item.generics)));
                self.declare_parameters(&item.generics, || span(item));
            }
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
