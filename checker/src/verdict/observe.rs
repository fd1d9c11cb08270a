//! Makes a target observe what its source observes.

use crate::program::{Expr, Location};
use crate::program::{Names, Observed, Program, Resolved};
use crate::text::{Result, Span, did_you_mean};

/// `target` without its question, and observing the keys of `source` in their order. Names are
/// matched as names, unless the target's own `observe` says which of its names stands for a key.
pub fn as_source(source: &Program, target: &Program) -> Result<Program> {
    let (source_names, mut names) = (Names::of(source), Names::of(target));
    let mut result = target.clone();
    result.question = None;
    let mut observed = Vec::new();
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
        let Some(name) = [&wanted.key, &wanted.name].into_iter().find(|name| names.resolve(name).is_some()) else {
            let key = &wanted.key;
            let guess = did_you_mean(key, names.finals());
            let error = target.origin.error(
                Span::NONE,
                format!("the source observes `{key}`, and the target has no one thing of that name"),
            );
            return Err(
                error.help(format!("pair it with `--pair {key}=NAME` ({guess}), or narrow the source's `observe`"))
            );
        };
        observed.push(Observed { key: wanted.key.clone(), name: name.clone(), span: Span::NONE });
    }
    result.observe = Some(observed);
    Ok(result)
}
