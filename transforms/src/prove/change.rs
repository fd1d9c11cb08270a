//! One run of the source against one of the target, proved as a chain of short steps.
//!
//! A step is a [`Window`]: a few neighbouring events that are replaced, with all else for context. What the two runs
//! have in common needs no step. An access crosses a gap, which is any number of events of known kinds, by one swap for
//! each of those kinds. So `[x] := 1; $S; a := [x]` becomes `[x] := 1; a := [x]; $S` first, and the load then merges
//! with the store.

use rustc_hash::FxHashSet;

use super::label::Label;
use super::walks::schema::{Block, Event, Location};
use super::window::Window;
use super::{Open, Proof, Steps};

/// The most events on either side of one step.
const WIDEST: usize = 12;
/// A change of this many events is first tried as one step.
const NARROW: usize = 4;
/// The most steps that may fail in the search for a chain.
const MOST_FAILURES: usize = 40;

/// The events of a `$S`, which both runs have.
#[derive(Clone, Debug)]
pub struct Gap {
    /// How many events of the source come before it, and how many of the target.
    pub after: [usize; 2],
    pub labels: Vec<Label>,
    /// A bit for each named location that it does not access.
    pub avoids: u64,
}

#[derive(Clone, Debug)]
pub struct Change {
    /// All the events but those of the gaps.
    pub whole: Window,
    pub gaps: Vec<Gap>,
    pub shape: Shape,
    /// Whether the target's events are all that its code makes, with none put there for the proof.
    pub is_exact: bool,
}

/// What is known of the code that the runs come from. It decides how far a proof may rest on the source having no race.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Its events do not hang on what it reads. So each order between the source's and the target's is a program too.
    Straight,
    /// The runs are those of two programs.
    Branching,
    /// An event is only thought of as being here, and is really in another round of a loop.
    Carrying,
}

/// An event of the source or a gap, by its index.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Item {
    Event(usize),
    Gap(usize),
}

impl Gap {
    /// The events that it can hold, as far as they differ for a swap with `other`.
    fn events_beside(&self, other: Event) -> impl Iterator<Item = Event> {
        let (own, may_meet) = match other.location {
            Location::Named(number) => (number, self.avoids >> number & 1 == 0),
            _ => (0, false),
        };
        self.labels.iter().flat_map(move |&label| {
            let apart = if label.is_access() { Location::Named(usize::from(own == 0)) } else { Location::None };
            let together = (may_meet && label.is_access()).then_some(other.location);
            std::iter::once(apart).chain(together).map(move |location| Event { label, location })
        })
    }
}

impl Change {
    /// The events and gaps of the source, or of the target, in order.
    fn items(&self, side: usize) -> Vec<Item> {
        let events = [&self.whole.source, &self.whole.target][side].events.len();
        let mut items: Vec<Item> = (0..events).map(Item::Event).collect();
        for (index, gap) in self.gaps.iter().enumerate() {
            items.insert(gap.after[side] + index, Item::Gap(index));
        }
        items
    }

    fn is_sequential(&self) -> bool {
        [&self.whole.source, &self.whole.target]
            .into_iter()
            .all(|block| *block == Block::in_order(block.events.clone()))
    }

    /// Tries three arguments in turn: a chain of windows, a race that the source must have, and a chain of swaps.
    pub(super) fn prove(&self, steps: &Steps<'_>) -> Result<Proof, Open> {
        if self.whole.is_excluded_by(steps.conditions) {
            return Ok(Proof::default());
        }
        steps.keeps_conditions(&self.whole)?;
        if !self.gaps.is_empty() && (!self.is_sequential() || self.whole.private != 0) {
            return Err(Open::code("a run of statements stands beside a `par` or a private location"));
        }
        let direct = steps.no_thin_air(self).and_then(|no_thin_air| Ok(self.by_windows(steps)?.and(no_thin_air)));
        let is_alone = self.gaps.is_empty() && self.is_exact && self.shape != Shape::Carrying;
        let by_races = || {
            let without_races = || {
                steps.window_without_races(&self.whole).and_then(|proof| Some(proof.and(steps.no_thin_air(self).ok()?)))
            };
            (self.shape == Shape::Straight)
                .then(|| steps.always_races(&self.whole.source))
                .flatten()
                .or_else(without_races)
        };
        let by_swaps = || self.by_swaps(steps, &self.permutation()?).ok();
        direct.or_else(|open| match open {
            Open::Stopped(_) => Err(open),
            _ => is_alone.then(by_races).flatten().or_else(by_swaps).ok_or(open),
        })
    }

    /// Proves the swap of two neighbours. With `alone`, the axioms on thin air are proved for this swap too, and not left to
    /// the whole change.
    fn swap(&self, steps: &Steps<'_>, first: Item, second: Item, alone: bool) -> Result<Proof, Open> {
        let event = |index: usize| self.whole.source.events[index];
        let windows: Vec<Window> = match (first, second) {
            (Item::Event(first), Item::Event(second)) => vec![Window::swap(event(first), event(second))],
            (Item::Event(own), Item::Gap(gap)) => {
                self.gaps[gap].events_beside(event(own)).map(|other| Window::swap(event(own), other)).collect()
            }
            (Item::Gap(gap), Item::Event(own)) => {
                self.gaps[gap].events_beside(event(own)).map(|other| Window::swap(other, event(own))).collect()
            }
            (Item::Gap(_), Item::Gap(_)) => unreachable!("the gaps of both runs are in one order"),
        };
        let mut proof = Proof::default();
        for window in windows.into_iter().filter(|window| !window.is_excluded_by(steps.conditions)) {
            let [first, second] = [0, 1].map(|index| window.source.events[index].label);
            let swapped = Change { whole: window, gaps: Vec::new(), shape: Shape::Branching, is_exact: true };
            let result = steps
                .window(&swapped.whole)
                .and_then(|own| if alone { Ok(own.and(steps.no_thin_air(&swapped)?)) } else { Ok(own) });
            result.map_err(|open| open.in_swap(first, second))?;
            proof = proof.and(Proof::of_swap(first, second));
        }
        Ok(proof)
    }

    /// If the target has just the source's events, in straight code, the source's items in the target's order.
    fn permutation(&self) -> Option<Vec<Item>> {
        let Window { source, target, images, private } = &self.whole;
        debug_assert_eq!(images.len(), source.events.len(), "each event of the source has an entry");
        // Two events alone are one swap, which has been tried as a window.
        let is_several = source.events.len() > 2 || !self.gaps.is_empty();
        let may_be_permutation =
            self.shape == Shape::Straight && *private == 0 && source.events.len() == target.events.len();
        if !(is_several && may_be_permutation) {
            return None;
        }
        let mut order: Vec<Item> = Vec::new();
        for item in self.items(1) {
            let Item::Event(image) = item else {
                order.push(item);
                continue;
            };
            let is_twin = |&event: &usize| {
                source.events[event] == target.events[image] && images[event].is_none_or(|own| own == image)
            };
            order.push((0..images.len()).filter(is_twin).map(Item::Event).find(|item| !order.contains(item))?);
        }
        Some(order)
    }

    fn by_swaps(&self, steps: &Steps<'_>, order: &[Item]) -> Result<Proof, Open> {
        let (mut items, mut proof) = (self.items(0), Proof::default());
        for (wanted, item) in order.iter().enumerate() {
            let now = items.iter().position(|known| known == item).expect("both orders have the same items");
            for at in (wanted..now).rev() {
                proof = proof.and(self.swap(steps, items[at], items[at + 1], true)?);
                items.swap(at, at + 1);
            }
        }
        Ok(proof)
    }

    /// Moves each access across the gaps that lie between it and its image, and then proves what lies between the gaps.
    fn by_windows(&self, steps: &Steps<'_>) -> Result<Proof, Open> {
        if self.gaps.is_empty() {
            return Chain::prove(steps, &self.whole);
        }
        let gaps_before = |side: usize, event: usize| self.gaps.iter().filter(|gap| gap.after[side] <= event).count();
        let (mut items, mut proof) = (self.items(0), Proof::default());
        let ends = |event: usize| Some((event, gaps_before(0, event), gaps_before(1, self.whole.images[event]?)));
        let movers: Vec<(usize, usize, usize)> = (0..self.whole.images.len()).filter_map(ends).collect();
        let (rising, sinking) =
            (movers.iter().filter(|(_, from, to)| to < from), movers.iter().rev().filter(|(_, from, to)| to > from));
        for &(event, from, to) in rising.chain(sinking) {
            let position =
                |items: &[Item], item: Item| items.iter().position(|&known| known == item).expect("no item is lost");
            let now = position(&items, Item::Event(event));
            let crossed: Vec<usize> = match to < from {
                true => (position(&items, Item::Gap(to))..now).rev().collect(),
                false => (now..position(&items, Item::Gap(to - 1))).collect(),
            };
            for at in crossed {
                proof = proof.and(self.swap(steps, items[at], items[at + 1], false)?);
                items.swap(at, at + 1);
            }
        }
        let stretches = |items: &[Item]| -> Vec<Vec<usize>> {
            let events = |part: &[Item]| {
                part.iter().filter_map(|&item| if let Item::Event(index) = item { Some(index) } else { None }).collect()
            };
            items.split(|item| matches!(item, Item::Gap(_))).map(events).collect()
        };
        for (source, target) in stretches(&items).into_iter().zip(stretches(&self.items(1))) {
            let mut part = self.whole.part(&source, &target).expect("each access is now beside its image");
            part.source = Block::in_order(part.source.events);
            proof = proof.and(Chain::prove(steps, &part).map_err(Open::without_positions)?);
        }
        Ok(proof)
    }
}

/// The search for a way to cut a change without gaps into steps.
struct Chain<'a> {
    steps: &'a Steps<'a>,
    whole: &'a Window,
    /// The points from which no chain leads to the end, as the numbers of events done on each side.
    dead: FxHashSet<(usize, usize)>,
    failures: usize,
    /// Why the first step that was tried has failed.
    open: Option<Open>,
}

impl Chain<'_> {
    fn prove(steps: &Steps<'_>, whole: &Window) -> Result<Proof, Open> {
        let mut chain = Chain { steps, whole, dead: FxHashSet::default(), failures: 0, open: None };
        let ends = (whole.source.events.len(), whole.target.events.len());
        let common = |point: &dyn Fn(usize) -> (usize, usize), most: usize| {
            (0..most).take_while(|&count| chain.is_unchanged(point(count))).count()
        };
        let before = common(&|count| (count, count), ends.0.min(ends.1));
        let after = common(&|count| (ends.0 - 1 - count, ends.1 - 1 - count), ends.0.min(ends.1) - before);
        let (from, to) = ((before, before), (ends.0 - after, ends.1 - after));
        if from == to {
            return Ok(Proof::default());
        }
        let is_narrow = (to.0 - from.0).max(to.1 - from.1) <= NARROW;
        let whole_step = if is_narrow { chain.step(from, to)? } else { None };
        // A change of just two events cannot be cut into smaller steps.
        let is_indivisible = ends.0.max(ends.1) <= 2 && before + after == 0;
        let searched = if whole_step.is_some() || is_indivisible { whole_step } else { chain.rest((0, 0))? };
        searched.ok_or_else(|| {
            chain
                .open
                .unwrap_or_else(|| Open::code(format!("the change is not one of at most {WIDEST} events at a time")))
        })
    }

    /// The events between two points, if they can be replaced by themselves.
    fn between(&self, from: (usize, usize), to: (usize, usize)) -> Option<Window> {
        let Window { source, target, .. } = self.whole;
        let is_cut = |block: &Block, at: usize| {
            (0..at).all(|early| (at..block.events.len()).all(|late| block.precedes(early, late)))
        };
        let is_apart = [from, to].into_iter().all(|(i, j)| is_cut(source, i) && is_cut(target, j));
        self.whole.part(&Vec::from_iter(from.0..to.0), &Vec::from_iter(from.1..to.1)).filter(|_| is_apart)
    }

    fn is_unchanged(&self, (i, j): (usize, usize)) -> bool {
        let (source, target) = (self.whole.source.events.get(i), self.whole.target.events.get(j));
        source == target
            && source.is_some_and(|&event| !self.whole.is_private(event))
            && self.between((i, j), (i + 1, j + 1)).is_some()
    }

    /// The proof of one step. Only a spent budget is an error.
    fn step(&mut self, from: (usize, usize), to: (usize, usize)) -> Result<Option<Proof>, Open> {
        let Some(window) = self.between(from, to).filter(|_| self.failures < MOST_FAILURES) else { return Ok(None) };
        match self.steps.window(&window) {
            Ok(proof) => Ok(Some(proof)),
            Err(open @ Open::Stopped(_)) => Err(open),
            Err(open) => {
                self.failures += 1;
                self.open.get_or_insert(open.shifted(from));
                Ok(None)
            }
        }
    }

    /// A chain from a point to the end. It passes over unchanged events, and takes the shortest step that can be proved.
    fn rest(&mut self, from: (usize, usize)) -> Result<Option<Proof>, Open> {
        let ends = (self.whole.source.events.len(), self.whole.target.events.len());
        if from == ends {
            return Ok(Some(Proof::default()));
        }
        if !self.dead.insert(from) {
            return Ok(None);
        }
        if self.is_unchanged(from)
            && let Some(proof) = self.rest((from.0 + 1, from.1 + 1))?
        {
            return Ok(Some(proof));
        }
        let reach = |from: usize, end: usize| from..=end.min(from + WIDEST);
        let mut points: Vec<(usize, usize)> =
            reach(from.0, ends.0).flat_map(|i| reach(from.1, ends.1).map(move |j| (i, j))).collect();
        // A step that ends where the runs agree again is the likeliest. Others split what belongs together.
        points.sort_by_key(|&to| (to != ends && !self.is_unchanged(to), to.0 + to.1));
        for to in points {
            if !self.dead.contains(&to)
                && let Some(step) = self.step(from, to)?
                && let Some(rest) = self.rest(to)?
            {
                return Ok(Some(step.and(rest)));
            }
        }
        Ok(None)
    }
}
