//! The ways in which the pointers of a function may coincide with one another, with globals and with numbers.

use std::collections::BTreeSet;

use super::lower::Versions;
use super::world::{Object, Origin, Trial, Usage, World, home, split};

/// Every way to place the objects, the one with each by itself first. There are none if there are more than `most`.
/// A way that cannot be tried becomes the doubt of `survey`.
pub fn all<'a>(survey: &mut World<'a>, versions: Versions<'_, 'a>, most: usize) -> Option<Vec<World<'a>>> {
    let mut placer = Placer { survey, versions, doubt: None };
    let (objects, mut worlds) = (&survey.objects, vec![survey.clone()]);
    let (movable, fixed): (Vec<usize>, Vec<usize>) = (0..objects.len()).partition(|&it| objects[it].is_movable());
    for &guest in fixed.iter().chain(&movable) {
        let mut more = Vec::new();
        for world in &worlds {
            for number in placer.numbers(guest) {
                more.push(world.clone());
                more.last_mut()?.objects[guest].placed = Some(number);
            }
            let hosts = (0..objects.len()).filter(|&host| host < guest || !objects[host].is_movable());
            for host in hosts.filter(|&host| objects[guest].is_movable() && world.objects[host].placed.is_none()) {
                more.extend(placer.offsets(world, guest, host).into_iter().map(|at| merged(world, guest, host, at)));
            }
            if worlds.len() + more.len() > most {
                return None;
            }
        }
        worlds.append(&mut more);
    }
    if let Some(reason) = placer.doubt {
        survey.doubt.get_or_insert(versions.modules[1].error(versions.functions[1].span, reason));
    }
    Some(worlds)
}

/// Whether one side promises that the object `guest` is not `offset` bytes into the object `other`.
pub fn are_apart<'a>(
    world: &World<'a>,
    versions: Versions<'_, 'a>,
    side: usize,
    [guest, other]: [usize; 2],
    offset: i64,
) -> bool {
    overlap(&world.objects[guest], &world.objects[other], offset)
        .any(|[own, theirs]| Usage::conflict(versions.modules[side], (&own[side], guest), (&theirs[side], other)))
}

/// The uses of the cells that two objects share, if `guest` is `offset` bytes into `other`.
fn overlap<'o>(guest: &'o Object<'_>, other: &'o Object<'_>, offset: i64) -> impl Iterator<Item = [&'o [Usage; 2]; 2]> {
    guest.cells.iter().filter_map(move |(at, own)| Some([&own.usage, &other.cells.get(&(offset + at))?.usage]))
}

struct Placer<'s, 'a> {
    survey: &'s World<'a>,
    versions: Versions<'s, 'a>,
    doubt: Option<String>,
}

impl<'a> Placer<'_, 'a> {
    /// The numbers, null among them, that the address of an object may be and is compared with.
    fn numbers(&self, object: usize) -> Vec<i64> {
        let object = &self.survey.objects[object];
        let numbers = self.survey.trials.iter().filter_map(|trial| match trial {
            Trial::Number(origin, number) if *origin == object.origin => Some(*number),
            _ => None,
        });
        (object.nullable && object.compared).then_some(0).into_iter().chain(numbers).collect()
    }

    /// The offsets in `host` at which `guest` would share a cell with it, or compare equal to it.
    fn offsets(&mut self, world: &World<'a>, guest: usize, host: usize) -> BTreeSet<i64> {
        let (own, other) = (&self.survey.objects[guest], &world.objects[host]);
        let compared: BTreeSet<i64> = (self.survey.trials.iter())
            .filter_map(|trial| match trial {
                Trial::Inside(a, b, offset) if (a, b) == (&own.origin, &other.origin) => Some(*offset),
                Trial::Inside(a, b, offset) if (b, a) == (&own.origin, &other.origin) => Some(-offset),
                _ => None,
            })
            .collect();
        let mut offsets = BTreeSet::new();
        if !own.exclusive && !other.exclusive && !matches!(other.origin, Origin::SecondPointee(_)) {
            offsets.extend(other.cells.keys().flat_map(|at| own.cells.keys().map(move |start| at - start)));
            offsets.extend((own.compared && other.compared).then_some(0));
            let is_within = |at: i64, size: i64| other.size.is_none_or(|room| 0 <= at && at + size <= room);
            offsets.retain(|offset| own.cells.iter().all(|(at, cell)| is_within(offset + at, cell.size)));
        }
        offsets.extend(&compared);
        offsets.retain(|&offset| {
            let fits = self.fits(world, guest, host, offset);
            if !fits && compared.contains(&offset) {
                let (own, other) = (&own.title, &other.title);
                self.doubt.get_or_insert(format!(
                    "{own} is compared with {other}, and the case that they are equal is not tried"
                ));
            }
            fits
        });
        offsets
    }

    /// Whether `guest` can be tried `offset` bytes into `host`, beside the objects that are there already.
    fn fits(&mut self, world: &World<'a>, guest: usize, host: usize, offset: i64) -> bool {
        let (survey, versions) = (self.survey, self.versions);
        let own = &survey.objects[guest];
        let others = || {
            let others = world.residents(host).filter(|&other| other != guest);
            others.map(|other| (other, offset - split(world.address(other)).1))
        };
        let is_ruled_out = |(other, offset): (usize, i64)| {
            let theirs = &survey.objects[other];
            let written = || overlap(own, theirs, offset).flatten().any(|usage| usage[0].written);
            are_apart(survey, versions, 0, [guest, other], offset) || (own.exclusive || theirs.exclusive) && written()
        };
        if own.cells.iter().any(|(at, cell)| world.objects[host].clash(offset + at, cell.size).is_some())
            || (own.invariant && !world.objects[host].invariant)
            || others().any(is_ruled_out)
        {
            return false;
        }
        for (other, offset) in
            others().filter(|&(other, offset)| are_apart(survey, versions, 1, [guest, other], offset))
        {
            let theirs = &survey.objects[other];
            if !overlap(own, theirs, offset).flatten().any(|usage| usage[0].copied) {
                let (own, theirs) = (&own.title, &theirs.title);
                self.doubt.get_or_insert(format!(
                    "the target promises that {own} and {theirs} do not alias, and the source does not"
                ));
            }
        }
        true
    }
}

fn merged<'a>(world: &World<'a>, guest: usize, host: usize, offset: i64) -> World<'a> {
    let mut merged = world.clone();
    merged.objects[guest].placed = Some(home(host) + offset);
    merged.objects[host].compared |= world.objects[guest].compared;
    for (at, cell) in &world.objects[guest].cells {
        // It fits, so no cell clashes.
        _ = merged.cell(host, offset + at, cell.size);
    }
    merged
}
