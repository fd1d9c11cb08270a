//! The cases of a function: one for each thing about its pointers that it can tell.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;

use super::lower::{self, Failure, Side, Versions};
use super::placements;
use super::world::{Object, Origin, Trial, World, home, split};
use crate::frontend::{Case, FunctionPair, Work};
use crate::program::{Name, Program, Width};

const MOST_CASES: usize = 256;

/// One case: its label, its two fragments, and what they touch.
type Lowered<'a> = (String, [Program; 2], World<'a>);

/// Lowers the two versions once for each case, and keeps the cases that need a search.
pub fn of(versions: Versions<'_, '_>) -> Result<FunctionPair, Failure> {
    let mut survey = survey(versions)?;
    // A path that only one case takes may compare or access more, which makes for more cases.
    let lowered = loop {
        if let Some(lowered) = lower_all(&mut survey, versions)? {
            break lowered;
        }
    };
    let (mut cases, mut notes, mut said): (Vec<Case>, Vec<String>, BTreeSet<String>) = Default::default();
    if lowered.len() > 1 {
        notes.push(format!("tried {} cases of where the pointers lead", lowered.len()));
    }
    let mut doubt = survey.doubt;
    for (label, [mut source, mut target], mut world) in lowered {
        doubt = doubt.or(world.doubt.take());
        if lower::is_always_undefined(&source) {
            if !label.is_empty() {
                continue;
            }
            said.insert("the source has undefined behaviour on every path, so any target refines it".to_owned());
        }
        let widths: Arc<[(Name, Width)]> = world.widths.clone().into_iter().collect();
        (source.origin.widths, target.origin.widths) = (widths.clone(), widths);
        if source != target && !lower::in_lockstep(&source, &target) {
            lower::align(&mut source, &mut target);
            if lower::limit_spurious_failures([&mut source, &mut target]) {
                said.insert("a weak `cmpxchg` fails for no reason at most once in a call".to_owned());
            }
            if !cases.iter().any(|known| (&known.source, &known.target) == (&source, &target)) {
                cases.push(Case { label, source, target });
            }
            said.extend(addresses(&world));
        }
        said.append(&mut world.notes);
    }
    notes.extend(said);
    Ok(FunctionPair { doubt, notes, ..super::entry(versions.functions[0].name, Work::Cases(cases)) })
}

fn both<'a>(versions: Versions<'_, 'a>, world: &mut World<'a>) -> Result<[Program; 2], Failure> {
    Ok([lower::function(Side::Source, versions, world)?, lower::function(Side::Target, versions, world)?])
}

/// Finds the objects and their cells, by a lowering with every object by itself.
fn survey<'a>(versions: Versions<'_, 'a>) -> Result<World<'a>, Failure> {
    let mut survey = World::default();
    both(versions, &mut survey)?;
    let pointees: Vec<usize> = (0..survey.objects.len()).filter(|&it| survey.objects[it].is_pointee()).collect();
    if !pointees.is_empty() {
        // What the code says of a pointer before it follows it can be noted only now.
        both(versions, &mut survey)?;
    }
    for &own in &pointees {
        let apart = |&other: &usize| other != own && placements::are_apart(&survey, versions, 0, [own, other], 0);
        survey.objects[own].unlike = pointees.iter().copied().filter(apart).collect();
    }
    Ok(survey)
}

/// Lowers each case that `survey` calls for. If that shows more to try, it is added to `survey`, and there is no result.
fn lower_all<'a>(survey: &mut World<'a>, versions: Versions<'_, 'a>) -> Result<Option<Vec<Lowered<'a>>>, Failure> {
    let too_many = || {
        let reason = format!("the function's pointers can coincide in more than {MOST_CASES} ways");
        Failure::Unsupported(versions.modules[0].error(versions.functions[0].span, reason).help("mark some `noalias`"))
    };
    if survey.objects.iter().any(Object::is_pointee) {
        let reachable = |object: &Object| object.is_pointee() || (object.escapes && !object.invariant);
        survey.reachable = (0..survey.objects.len()).filter(|&index| reachable(&survey.objects[index])).collect();
    }
    survey.trials.retain(|trial| matches!(trial, Trial::Inside(..) | Trial::Number(..)));
    let mut pending: VecDeque<World> = placements::all(survey, versions, MOST_CASES).ok_or_else(too_many)?.into();
    let (mut lowered, mut tried, mut learnt) = (Vec::new(), BTreeSet::new(), false);
    while let Some(before) = pending.pop_front() {
        let mut world = before.clone();
        let fragments = both(versions, &mut world)?;
        learnt |= learn(survey, &before, &world);
        if before.trial.is_none() {
            // The order of two objects bears on how they alias others. The rest is tried where it first comes up.
            let is_due = |trial: &&Trial<'a>| matches!(trial, Trial::Reversed(..)) || !tried.contains(*trial);
            let varied: Vec<World> = world.trials.iter().filter(is_due).filter_map(|it| varied(&world, it)).collect();
            tried.extend(varied.iter().filter_map(|world| world.trial.clone()));
            pending.extend(varied);
        }
        lowered.push((label(&before), fragments, world));
        if lowered.len() > 2 * MOST_CASES {
            return Err(too_many());
        }
    }
    Ok((!learnt).then_some(lowered))
}

/// `world` as `trial` has it, unless that is a matter of placement or the source rules it out.
fn varied<'a>(world: &World<'a>, trial: &Trial<'a>) -> Option<World<'a>> {
    let mut varied = world.clone();
    varied.trial = Some(trial.clone());
    match *trial {
        Trial::Inside(..) | Trial::Number(..) => return None,
        Trial::Reversed(..) => {}
        Trial::Tagged(object, _) => varied.objects[object].cells.clear(),
        Trial::Short(object, size) => {
            // Any pointer from memory may lead to a reachable object, so what is promised of one holds for them all.
            let is_promised = |(origin, &bytes): (&Origin, &i64)| {
                let leads_here = matches!(origin, Origin::Pointee(_)) && world.reachable.contains(&object);
                bytes > size && (leads_here || *origin == world.objects[object].origin)
            };
            if world.residents(object).count() > 1 || world.dereferenceable.iter().any(is_promised) {
                return None;
            }
            varied.objects[object].size = Some(size);
        }
    }
    Some(varied)
}

/// Adds to `survey` what lowering the case `before` has found, and tells if there was anything.
///
/// Each cell gives pointers from memory more places to lead to, and so more cells. So where such pointers are
/// followed, cells and pointees are taken only from a case that reaches code which no other has reached.
fn learn<'a>(survey: &mut World<'a>, before: &World<'a>, after: &World<'a>) -> bool {
    let (reached, trials) = (survey.reached.len(), survey.trials.len());
    survey.reached.extend(&after.reached);
    survey.trials.extend(after.trials.iter().filter(|it| matches!(it, Trial::Inside(..) | Trial::Number(..))).cloned());
    let takes_all = survey.reached.len() > reached || (survey.reachable.is_empty() && before.trial.is_none());
    let mut learnt = survey.trials.len() > trials;
    for (index, object) in after.objects.iter().enumerate().filter(|(_, object)| takes_all || !object.is_pointee()) {
        let known = before.objects.get(index);
        let own = survey.add(Object { compared: false, cells: BTreeMap::new(), placed: None, ..object.clone() });
        if object.compared && known.is_none_or(|known| !known.compared) {
            learnt |= !std::mem::replace(&mut survey.objects[own].compared, true);
        }
        let is_shifted = matches!(before.trial, Some(Trial::Tagged(tagged, _)) if tagged == index);
        for (offset, cell) in object.cells.iter().filter(|_| takes_all && !is_shifted) {
            if known.is_none_or(|known| !known.cells.contains_key(offset))
                && !survey.objects[own].cells.contains_key(offset)
                && let Ok(added) = survey.cell(own, *offset, cell.size)
            {
                added.usage = cell.usage.clone();
                learnt = true;
            }
        }
    }
    learnt
}

fn label(world: &World<'_>) -> String {
    let title = |object: usize| &world.objects[object].title;
    let placed = world.objects.iter().filter_map(|object| {
        let (address, own) = (object.placed?, &object.title);
        Some(match (world.object_at(address), split(address).1) {
            (None, _) if address == 0 => format!("{own} is null"),
            (None, _) => format!("{own} is {address}"),
            (Some(host), 0) => format!("{own} is {}", title(host)),
            (Some(host), offset) => {
                format!("{own} is {} {} {} bytes", title(host), if offset < 0 { '-' } else { '+' }, offset.abs())
            }
        })
    });
    let varied = world.trial.iter().filter_map(|trial| match *trial {
        Trial::Inside(..) | Trial::Number(..) => None,
        Trial::Reversed(first, second) => Some(format!("{} lies above {}", title(first), title(second))),
        Trial::Tagged(object, bits) => Some(format!("{} has {bits} in its low bits", title(object))),
        Trial::Short(object, size) => Some(format!("fewer than {} bytes can be read at {}", size + 1, title(object))),
    });
    placed.chain(varied).collect::<Vec<String>>().join(" and ")
}

/// Notes that say which numbers stand for which addresses.
fn addresses(world: &World<'_>) -> Vec<String> {
    let shown = |object: &Object| object.placed.is_none() && (object.escapes || object.is_pointee());
    let objects = world.objects.iter().enumerate().filter(|(_, object)| shown(object));
    objects.map(|(index, object)| format!("{} stands for {}", home(index), object.title)).collect()
}
