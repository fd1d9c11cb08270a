//! The cases of a function: one for each way in which its pointers may coincide.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::lower::{self, Failure, Side};
use super::read::Module;
use super::read::ir::Function;
use super::world::{Object, Origin, World, home, split};
use crate::frontend::{Case, FunctionPair};
use crate::program::{Name, Width};

/// Ways in which the pointers of one function coincide.
const MOST_CASES: usize = 256;

/// Lowers the two versions once for each case, and keeps the cases that need a search.
pub fn of<'a>(
    modules: [&Module<'a>; 2],
    functions: [&Function<'a>; 2],
    pair: &mut FunctionPair,
) -> Result<Vec<Case>, Failure> {
    let both = |world: &mut World<'a>| {
        let source = lower::function(Side::Source, modules, functions, world)?;
        Ok::<_, Failure>([source, lower::function(Side::Target, modules, functions, world)?])
    };
    // A first lowering, with every object by itself, finds the objects and their cells.
    let mut survey = World::default();
    both(&mut survey)?;
    let is_pointee = |object: &Object| matches!(object.origin, Origin::Pointee(_));
    if survey.objects.iter().any(is_pointee) {
        let reachable = |object: &Object| is_pointee(object) || (object.escapes && !object.invariant);
        survey.reachable = (0..survey.objects.len()).filter(|&index| reachable(&survey.objects[index])).collect();
    }
    // A path that only one case takes may compare or access more, which makes for more cases.
    let lowered = 'survey: loop {
        let Some(worlds) = placements(&survey, modules[0]) else {
            let reason = format!("the function's pointers can coincide in more than {MOST_CASES} ways");
            return Err(Failure::Unsupported(modules[0].error(functions[0].span, reason).help("mark some `noalias`")));
        };
        let mut lowered = Vec::new();
        for placed in worlds {
            let mut world = placed.clone();
            let fragments = both(&mut world)?;
            if learn(&mut survey, &placed, &world) {
                continue 'survey;
            }
            lowered.push((label(&placed), fragments, world));
        }
        break lowered;
    };
    let reached = [0, 1].map(|side| lowered.iter().flat_map(|(.., world)| &world.reached[side]).copied().collect());
    pair.doubt = super::unreached::doubt(modules, functions, &reached);
    let notes = &mut pair.notes;
    let (mut cases, mut said): (Vec<Case>, BTreeSet<String>) = Default::default();
    if lowered.len() > 1 {
        notes.push(format!("tried {} cases of which pointers coincide or are null", lowered.len()));
    }
    for (label, [mut source, mut target], mut world) in lowered {
        if label.is_empty() && lower::is_always_undefined(&source) {
            said.insert("the source has undefined behaviour on every path, so any target refines it".to_owned());
        }
        let widths: Arc<[(Name, Width)]> = world.widths.clone().into_iter().collect();
        (source.origin.widths, target.origin.widths) = (widths.clone(), widths);
        if source != target && !lower::in_lockstep(&source, &target) {
            lower::align(&mut source, &mut target);
            if !cases.iter().any(|known| (&known.source, &known.target) == (&source, &target)) {
                cases.push(Case { label, source, target });
            }
            said.extend(addresses(&world));
        }
        said.append(&mut world.notes);
    }
    notes.extend(said);
    Ok(cases)
}

/// Adds to `survey` the comparisons and cells that lowering the case `before` has found, and tells if there were any.
/// Where pointers from memory are followed it adds no cells, since each would give them more places to lead to.
fn learn<'a>(survey: &mut World<'a>, before: &World<'a>, after: &World<'a>) -> bool {
    let mut learnt = false;
    for (index, object) in after.objects.iter().enumerate() {
        if matches!(object.origin, Origin::Pointee(_)) {
            continue;
        }
        let known = before.objects.get(index);
        let own = survey.add(Object { compared: false, cells: BTreeMap::new(), ..object.clone() });
        if object.compared && known.is_none_or(|known| !known.compared) {
            learnt |= !std::mem::replace(&mut survey.objects[own].compared, true);
        }
        for (offset, cell) in &object.cells {
            if survey.reachable.is_empty()
                && known.is_none_or(|known| !known.cells.contains_key(offset))
                && !survey.objects[own].cells.contains_key(offset)
                && let Ok(added) = survey.cell(own, *offset, cell.size)
            {
                added.source = cell.source.clone();
                learnt = true;
            }
        }
    }
    learnt
}

fn label(world: &World<'_>) -> String {
    let placed = world.objects.iter().filter_map(|object| {
        let address = object.placed?;
        let host = world.object_at(address).map_or("null", |host| &world.objects[host].title);
        Some(match split(address).1 {
            0 => format!("{} is {host}", object.title),
            offset => {
                format!("{} is {host} {} {} bytes", object.title, if offset < 0 { '-' } else { '+' }, offset.abs())
            }
        })
    });
    placed.collect::<Vec<String>>().join(" and ")
}

/// Notes that say which numbers stand for which addresses.
fn addresses(world: &World<'_>) -> Vec<String> {
    let shown =
        |object: &Object| object.placed.is_none() && (object.escapes || matches!(object.origin, Origin::Pointee(_)));
    let objects = world.objects.iter().enumerate().filter(|(_, object)| shown(object));
    objects.map(|(index, object)| format!("{} stands for {}", home(index), object.title)).collect()
}

/// Every way to place the objects, the one with each by itself first. There are none if there are too many.
fn placements<'a>(survey: &World<'a>, module: &Module<'a>) -> Option<Vec<World<'a>>> {
    let movable = |index: usize| matches!(survey.objects[index].origin, Origin::Argument(..) | Origin::Pointee(_));
    let mut worlds = vec![survey.clone()];
    for guest in (0..survey.objects.len()).filter(|&index| movable(index)) {
        let mut more = Vec::new();
        for world in &worlds {
            let object = &survey.objects[guest];
            if object.nullable && object.compared {
                more.push(world.clone());
                more.last_mut()?.objects[guest].placed = Some(0);
            }
            let hosts = (0..world.objects.len()).filter(|&host| host < guest || !movable(host));
            for host in hosts.filter(|&host| world.objects[host].placed.is_none()) {
                for offset in offsets(object, &world.objects[host], module) {
                    more.push(merged(world, guest, host, offset));
                }
            }
            if worlds.len() + more.len() > MOST_CASES {
                return None;
            }
        }
        worlds.append(&mut more);
    }
    Some(worlds)
}

/// The offsets in `host` at which `guest` would share a cell with it, or compare equal to it.
fn offsets<'a>(guest: &Object<'a>, host: &Object<'a>, module: &Module<'a>) -> BTreeSet<i64> {
    if guest.exclusive || host.exclusive {
        return BTreeSet::new();
    }
    let mut offsets: BTreeSet<i64> =
        host.cells.keys().flat_map(|at| guest.cells.keys().map(move |own| at - own)).collect();
    if guest.compared && host.compared {
        offsets.insert(0);
    }
    offsets.retain(|offset| {
        guest.cells.iter().all(|(own, cell)| {
            let at = offset + own;
            // Type-based aliasing makes it undefined to write a cell as one type and access it as another.
            let punned = host.cells.get(&at).is_some_and(|other| {
                let (mine, theirs) = (&cell.source, &other.source);
                (mine.written || theirs.written)
                    && mine.tbaa.iter().any(|a| theirs.tbaa.iter().any(|b| !module.may_alias(a, b)))
            });
            !punned
                && host.clash(at, cell.size).is_none()
                && host.size.is_none_or(|size| 0 <= at && at + cell.size <= size)
        })
    });
    offsets
}

fn merged<'a>(world: &World<'a>, guest: usize, host: usize, offset: i64) -> World<'a> {
    let mut merged = world.clone();
    merged.objects[guest].placed = Some(home(host) + offset);
    merged.objects[host].compared |= world.objects[guest].compared;
    for (own, cell) in &world.objects[guest].cells {
        if let Ok(shared) = merged.cell(host, offset + own, cell.size) {
            shared.source.tbaa.extend(&cell.source.tbaa);
            shared.source.written |= cell.source.written;
        }
    }
    merged
}
