//! Makes a target observe what its source observes.

use crate::program::{Expr, Location};
use crate::program::{Names, Observed, Program, Resolved};
use crate::text::{Error, Result, Span, did_you_mean};

/// `target` without its question, and observing the keys of `source` in their order. Names are
/// matched as names, unless the target's own `observe` says which of its names stands for a key.
pub fn as_source(source: &Program, target: &Program) -> Result<Program> {
    let (source_names, mut names) = (Names::of(source), Names::of(target));
    let mut result = target.clone();
    result.question = None;
    let (mut observed, mut lacking) = (Vec::<Observed>::new(), Vec::new());
    for wanted in source.observed(&source_names) {
        let meaning = source.resolve(&source_names, &wanted.name, wanted.span)?;
        if let Some(own) = target.observe.iter().flatten().find(|own| own.key == wanted.key) {
            observed.push(own.clone());
            continue;
        }
        // A location that the target never mentions keeps its initial value.
        if let Resolved::Cell { location, .. } = &meaning
            && !names.contains(location)
        {
            let declared =
                source.declared(location).cloned().unwrap_or_else(|| Location::scalar(location.clone(), Expr::Int(0)));
            names.locations.insert(location.clone(), declared.array.then_some(declared.values.len()));
            result.init.push(Location { span: Span::NONE, ..declared });
        }
        // A machine's register that happens to share its name with a variable of another language is not that variable.
        let by_name = source.origin.shares_registers_with(&target.origin)
            || target.observe.is_none()
            || matches!(meaning, Resolved::Cell { .. });
        match [&wanted.key, &wanted.name].into_iter().find(|name| by_name && names.resolve(name).is_some()) {
            Some(name) => observed.push(Observed { key: wanted.key.clone(), name: name.clone(), span: Span::NONE }),
            None => lacking.push(wanted.key.clone()),
        }
    }
    if let [first, ..] = lacking.as_slice() {
        let unused = target
            .observed(&names)
            .into_iter()
            .map(|own| own.key)
            .filter(|key| !observed.iter().any(|used| used.name == *key));
        let (keys, choices) = (lacking.join("`, `"), did_you_mean("", unused));
        let error = target
            .origin
            .error(Span::NONE, format!("the source observes `{keys}`, for which the target has no counterpart"));
        return Err(
            error.help(format!("narrow the source's `observe`, or give one as in `--pair {first}=NAME`: {choices}"))
        );
    }
    result.observe = Some(observed);
    Ok(result)
}

/// Lets `name` of the target stand for the `key` that the source observes. `option` is what asked for it.
pub fn pair(source: &Program, target: &mut Program, (key, name): (&str, &str), option: &str) -> Result<()> {
    let observed = source.observed(&Names::of(source));
    if !observed.iter().any(|entry| *entry.key == *key) {
        let guess = did_you_mean(key, observed.iter().map(|entry| &entry.key));
        return Err(Error::new(format!("{option} names `{key}`, which the source does not observe")).help(guess));
    }
    let entry = Observed { key: key.into(), name: name.into(), span: Span::NONE };
    target.observe.get_or_insert_default().insert(0, entry);
    Ok(())
}

impl Program {
    /// As a target of [`check`](crate::check), lets its `name` stand for the `key` that `source` observes. For a litmus test
    /// in assembly, the register `1:X0` may so stand for the `1:r0` of one in C.
    pub fn pair(&mut self, source: &Program, key: &str, name: &str) -> Result<()> {
        pair(source, self, (key, name), "the pair")
    }
}
