//! Two files of plain functions, paired by name.

use std::collections::BTreeSet;

use super::aliasing;
use super::items::Items;
use super::lower::{Fragment, Shared, fragment};
use super::scalar::Scalar;
use super::syntax::{span, word};
use crate::frontend::{FunctionPair, Work};
use crate::program::{Expr, Name, Names, Stmt, StmtKind};
use crate::text::{Error, Result, Span};

/// One of the two files, with each of its functions lowered.
struct Side<'a> {
    items: &'a Items<'a>,
    fragments: Vec<(usize, Result<Fragment>)>,
}

impl<'a> Side<'a> {
    /// Parameters take the names that they have in `names`, so that renaming one changes nothing.
    fn of(items: &'a Items<'a>, names: &Items<'_>) -> Result<Side<'a>> {
        let mut fragments = Vec::new();
        for (index, function) in items.functions.iter().enumerate().filter(|(_, function)| function.outermost) {
            let twin = names.function(&function.name).map(|twin| names.functions[twin].signature);
            let signature =
                twin.filter(|twin| twin.inputs.len() == function.signature.inputs.len()).unwrap_or(function.signature);
            fragments.push((index, fragment(items, index, &parameters(signature))?));
        }
        Ok(Side { items, fragments })
    }

    fn get(&self, name: &str) -> Option<(usize, &Result<Fragment>)> {
        let index = self.items.function(name)?;
        self.fragments.iter().find(|(own, _)| *own == index).map(|(_, fragment)| (index, fragment))
    }

    /// Whether the function, if the file has it, is private and is checked as a part of its callers.
    fn is_helper(&self, name: &str) -> bool {
        self.items.function(name).is_none_or(|index| {
            let mut others = self.fragments.iter().filter(|(own, _)| *own != index).flat_map(|(_, fragment)| fragment);
            !self.items.functions[index].public && others.any(|caller| caller.called.contains(&index))
        })
    }

    fn error(&self, index: usize, message: impl Into<String>) -> Error {
        Error::at(self.items.source, span(&self.items.functions[index].signature.ident), message)
    }
}

fn parameters(signature: &syn::Signature) -> Vec<String> {
    let name = |(number, input): (usize, &syn::FnArg)| match input {
        syn::FnArg::Receiver(_) => "self".to_owned(),
        syn::FnArg::Typed(typed) => {
            if let syn::Pat::Ident(name) = &*typed.pat {
                word(&name.ident)
            } else {
                format!("arg{number}")
            }
        }
    };
    signature.inputs.iter().enumerate().map(name).collect()
}

pub fn pairs(before: &Items<'_>, after: &Items<'_>) -> Result<Vec<FunctionPair>> {
    let (source, target) = (Side::of(before, before)?, Side::of(after, before)?);
    let mut seen = BTreeSet::new();
    let names = before
        .functions
        .iter()
        .chain(&after.functions)
        .filter(|function| function.outermost && function.name != "main" && seen.insert(&function.name));
    let mut pairs = Vec::new();
    for name in names.map(|function| &function.name) {
        let work = match (source.get(name), target.get(name)) {
            (Some((_, Ok(old))), Some((index, Ok(new)))) => {
                compare(old, new).unwrap_or_else(|cause| Work::Unsupported(target.error(index, cause)))
            }
            (Some((_, Err(error))), _) | (_, Some((_, Err(error)))) => Work::Unsupported(error.clone()),
            (Some((index, _)), None) => {
                Work::Unsupported(source.error(index, format!("{} has no such function", after.source.name())))
            }
            (None, Some((index, _))) => {
                Work::Unsupported(target.error(index, format!("{} has no such function", before.source.name())))
            }
            (None, None) => continue,
        };
        let mut notes = match &work {
            Work::Unsupported(_) if source.is_helper(name) && target.is_helper(name) => continue,
            Work::Cases(cases) if cases.len() > 1 => {
                vec![format!("Its arguments can alias in {} ways, and each is a case.", cases.len())]
            }
            _ => Vec::new(),
        };
        if source.get(name).is_some_and(|(_, fragment)| fragment.as_ref().is_ok_and(|old| old.instantiated)) {
            notes.push("Its type parameters stand for `i64`.".to_owned());
        }
        let doubt = match (source.get(name), target.get(name)) {
            (Some((_, Ok(old))), Some((index, Ok(new)))) => {
                let generic = (old.instantiated && !own_alike(before, after)).then(|| {
                    "it is generic and was compared at `i64`, which does not show who drops a value".to_owned()
                });
                redeclared(old, new).or(generic).map(|cause| target.error(index, cause))
            }
            _ => None,
        };
        pairs.push(FunctionPair { name: name.clone(), work, doubt, notes });
    }
    if pairs.is_empty() {
        return Err(Error::at(before.source, Span::NONE, "neither file has a function")
            .help("write `fn main`, or plain functions"));
    }
    Ok(pairs)
}

/// Whether the two files have as many of each word by which generic code can tell `i64` from another type.
fn own_alike(before: &Items<'_>, after: &Items<'_>) -> bool {
    const WORDS: [&str; 9] =
        ["drop", "forget", "ManuallyDrop", "read", "write", "replace", "clone", "size_of", "assume_init"];
    WORDS.iter().all(|word| before.source.text().matches(word).count() == after.source.text().matches(word).count())
}

/// What the two versions declare differently, if no context would show that.
fn redeclared(old: &Fragment, new: &Fragment) -> Option<String> {
    let used = Names::of(&old.program);
    let mut cells = old.shared.iter().filter(|cell| cell.owner.is_none() && used.contains(&cell.name));
    let differs = |cell: &&Shared| {
        new.shared.iter().any(|own| own.name == cell.name && (own.scalar, &own.initial) != (cell.scalar, &cell.initial))
    };
    if let Some(cell) = cells.find(differs) {
        return Some(format!("it uses `{}`, whose type or initial value has changed", cell.name));
    }
    let is_retyped = |(name, ty): (&Name, &Option<Scalar>)| matches!((ty, new.outputs.get(name)), (Some(ty), Some(Some(own))) if ty != own);
    (old.inputs != new.inputs || old.outputs.iter().any(is_retyped)).then(|| "its signature has changed".to_owned())
}

fn compare(old: &Fragment, new: &Fragment) -> Result<Work, &'static str> {
    let arguments = |fragment: &Fragment| {
        Vec::from_iter(
            fragment.shared.iter().filter(|cell| cell.owner.is_some()).map(|cell| (cell.name.clone(), cell.scalar)),
        )
    };
    if arguments(old) != arguments(new) {
        return Err("the two versions take different arguments");
    }
    let outputs: BTreeSet<&Name> = old.outputs.keys().chain(new.outputs.keys()).collect();
    let [source, target] = [old, new].map(|fragment| {
        let mut program = fragment.program.clone();
        // An output that some path leaves unassigned would be taken for an input.
        if outputs
            .iter()
            .any(|output| &***output == super::scaffolding::PANICKED || !fragment.outputs.contains_key(*output))
        {
            let zero =
                |register: &&Name| Stmt::from(StmtKind::Assign { register: (*register).clone(), value: Expr::Int(0) });
            program.threads[0].body.splice(..0, outputs.iter().map(zero));
        }
        program
    });
    if super::normal::normal(&source) == super::normal::normal(&target) {
        return Ok(Work::Unchanged);
    }
    let (in_source, in_target, mut seen) = (Names::of(&source), Names::of(&target), BTreeSet::new());
    let is_used = |cell: &&Shared| {
        (in_source.contains(&cell.name) || in_target.contains(&cell.name)) && seen.insert(cell.name.clone())
    };
    let cells: Vec<&Shared> = old.shared.iter().chain(&new.shared).filter(is_used).collect();
    aliasing::cases(&cells, [&source, &target]).map(Work::Cases)
}
