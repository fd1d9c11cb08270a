//! Lists the layouts of a class.
//!
//! A ring is chosen in four stages, each of which may spend some of the level's irregularities:
//!
//! 1. `piece` and `extend` choose the kinds of event in each thread: say, two loads in a second thread.
//! 2. `ports` chooses where the ring leaves the fragment and where it comes back: from its store of `f`, to its store of `d`.
//! 3. `locate` gives each event a location. The links force `f` on the first load and `d` on the second.
//! 4. `vary` and `finish` add a dependency, turn a link round, or add an access off the ring.

use deorder_checker::bits::word::members;
use deorder_checker::program::Kind;

use super::{Class, Dependency, Item, Layout, Level, Link, Port, RARE, SMALL, first_late_access, next_access};
use crate::context::shape::Shape;
use crate::context::trace::{End, Origin};

/// Returns whether to go on.
type Visit<'a> = &'a mut dyn FnMut(&Layout) -> bool;

impl Class<'_> {
    /// Visits each layout of the level in a fixed order, until `visit` returns false.
    pub fn layouts(&self, level: Level, visit: Visit<'_>) {
        let needed = self.needed_writes();
        let mut generator = Generator {
            class: self,
            layout: Layout::default(),
            extra_writes: Vec::new(),
            off_ring: false,
            visit,
            going: true,
        };
        for choice in (0..1u64 << needed.len()).filter(|choice| choice.count_ones() as usize <= level.events) {
            // Of several writes to one location, only the first few are ever chosen.
            let skips_the_one_before = |at: usize| choice >> at & 1 == 1 && choice >> (at - 1) & 1 == 0;
            if (1..needed.len()).any(|at| needed[at] == needed[at - 1] && skips_the_one_before(at)) {
                continue;
            }
            generator.extra_writes = members(choice).map(|at| needed[at]).collect();
            let events = level.events - generator.extra_writes.len();
            let takes_any_form = events <= SMALL || self.unrestricted;
            if takes_any_form && level.irregularities == 0 {
                generator.small(events);
            }
            if self.unrestricted {
                continue;
            }
            generator.off_ring = false;
            generator.piece(0, events, level.irregularities);
            let affords_access_off_ring = events > SMALL && level.irregularities >= RARE;
            if affords_access_off_ring && !self.whole {
                generator.off_ring = true;
                generator.piece(0, events - 1, level.irregularities - RARE);
            }
        }
    }

    /// Visits `layout`, and then the same with one access off its ring. Each comes without and with the writes that the target
    /// needs to read.
    pub fn around(&self, layout: Layout, visit: Visit<'_>) {
        let (class, mut choices) = (Class { threads: usize::MAX, ..*self }, vec![Vec::new(), self.needed_writes()]);
        choices.dedup();
        let mut generator =
            Generator { class: &class, layout, extra_writes: Vec::new(), off_ring: false, visit, going: true };
        for off_ring in [false, true] {
            for extra_writes in choices.clone() {
                (generator.off_ring, generator.extra_writes) = (off_ring, extra_writes);
                generator.finish(false);
            }
        }
    }

    /// The location of each write that the target reads and that cannot be an initial one, sorted.
    fn needed_writes(&self) -> Vec<usize> {
        let Shape { target, origins, outside, .. } = self.shape;
        let first_reader = |write: usize| origins.iter().position(|&origin| origin == Some(Origin::Outside(write)));
        let is_late = |&write: &usize| {
            let earlier = &target.steps[..first_reader(write).unwrap_or(0)];
            earlier.iter().any(|step| step.node.location == Some(outside[write].0))
        };
        let mut needed: Vec<usize> = (0..outside.len()).filter(is_late).map(|write| outside[write].0).collect();
        needed.sort_unstable();
        needed
    }

    fn shared(&self) -> impl Iterator<Item = usize> {
        (0..self.shape.locations.len()).filter(|&location| self.shape.is_in_play(location))
    }
}

struct Generator<'a, 'v> {
    class: &'a Class<'a>,
    layout: Layout,
    /// The locations of the writes that are there only for the fragment to read.
    extra_writes: Vec<usize>,
    /// Whether an access off the ring is to be added.
    off_ring: bool,
    visit: Visit<'v>,
    going: bool,
}

impl Generator<'_, '_> {
    fn with(&mut self, item: Item, then: impl FnOnce(&mut Self)) {
        if self.going {
            self.layout.items.push(item);
            then(self);
            self.layout.items.pop();
        }
    }

    /// Visits the layout, with the extra writes in a thread of their own.
    fn emit(&mut self) {
        let (size, thread) = (self.layout.items.len(), self.layout.threads());
        let extra_writes =
            self.extra_writes.iter().map(|&location| Item::new(thread, false, Kind::Write, Some(location)));
        self.layout.items.extend(extra_writes);
        self.layout.extra_writes = self.extra_writes.len();
        // What comes after a fragment that never ends would never run.
        let reached = self.class.shape.end == End::Done || !self.layout.items.iter().any(|item| item.late);
        if self.going && reached && self.layout.threads() <= self.class.threads {
            self.going = (self.visit)(&self.layout);
        }
        self.layout.items.truncate(size);
    }

    /// Adds any `events` events, each anywhere.
    fn small(&mut self, events: usize) {
        if events == 0 {
            return self.emit();
        }
        let (class, last) = (self.class, self.layout.items.last().map_or((0, false), |item| (item.thread, item.late)));
        let own = class.shape.locations.len()..=self.layout.locations(class.shape);
        for (thread, late) in
            [Some(last), (last == (0, false)).then_some((0, true)), Some((last.0 + 1, false))].into_iter().flatten()
        {
            for &kind in class.kinds {
                let locations: Vec<Option<usize>> = match kind {
                    // At either end of another thread, a fence orders nothing.
                    Kind::Fence => vec![None; usize::from(thread == 0 || thread == last.0 && events > 1)],
                    _ => class.shared().chain(own.clone()).map(Some).collect(),
                };
                for location in locations {
                    self.with(Item::new(thread, late, kind, location), |generator| generator.small(events - 1));
                }
            }
        }
    }

    /// Chooses the kinds of a ring's events from the piece with this number on. Piece 0 comes before the
    /// fragment, piece 1 after it, and each of the others is a thread. `spare` counts the irregularities still to spend.
    fn piece(&mut self, number: usize, events: usize, spare: usize) {
        if number < 2 && !self.class.whole {
            self.piece(number + 1, events, spare);
        }
        if number > 2 && events == 0 {
            self.ports(spare);
        } else if number <= self.class.threads {
            self.extend(number, self.layout.items.len(), events, spare);
        }
    }

    /// Adds one more event to the piece that starts at `start`.
    fn extend(&mut self, number: usize, start: usize, events: usize, spare: usize) {
        let own = &self.layout.items[start..];
        let accesses = own.iter().filter(|item| item.kind != Kind::Fence).count();
        let (first, after_fence) = (own.is_empty(), own.last().is_some_and(|item| item.kind == Kind::Fence));
        for &kind in self.class.kinds.iter().filter(|_| events > 0) {
            let fence = kind == Kind::Fence;
            // A regular piece has one access beside the fragment, or two in a thread of its own.
            let regular_accesses = if number < 2 { 1 } else { 2 };
            let inner = !fence && accesses >= regular_accesses;
            let cost = usize::from(inner) + usize::from(kind == Kind::Update) + usize::from(fence && after_fence);
            // A fence at the start of a thread orders nothing. Piece 1 does not start one.
            let is_idle_fence = fence && first && number != 1;
            let Some(spare) = spare.checked_sub(cost).filter(|_| !is_idle_fence) else { continue };
            // Only piece 0 may end in a fence. A thread of one load only repeats what `mo` says.
            let is_lone_load = number >= 2 && first && kind == Kind::Read;
            let may_end_here = (!fence || number == 0) && !is_lone_load;
            self.with(Item::new(number.saturating_sub(1), number == 1, kind, None), |generator| {
                if may_end_here {
                    generator.piece(number + 1, events - 1, spare);
                }
                if number > 0 || !generator.class.whole {
                    generator.extend(number, start, events - 1, spare);
                }
            });
        }
    }

    /// Chooses where the ring enters the fragment's thread and where it leaves, and links the threads.
    fn ports(&mut self, spare: usize) {
        let (shape, items) = (self.class.shape, self.layout.items.clone());
        let is_port = |&step: &usize| {
            let in_focus = shape.focus.is_none_or(|focus| focus.steps >> step & 1 == 1);
            in_focus && shape.target.steps[step].node.location.is_some_and(|at| shape.is_in_play(at))
        };
        let choices = |own: Option<usize>| match own {
            Some(item) => vec![Port::Context(item)],
            None => (0..shape.target.steps.len()).filter(is_port).map(Port::Fragment).collect(),
        };
        let span = |thread: usize| {
            let inside = |item: &Item| item.thread == thread;
            [items.iter().position(inside), items.iter().rposition(inside)].map(|at| Port::Context(at.unwrap_or(0)))
        };
        for entry in choices(items.iter().position(|item| item.thread == 0 && !item.late)) {
            for exit in choices(items.iter().rposition(|item| item.late)) {
                let (mut from, mut read) = (exit, false);
                self.layout.links.clear();
                for [first, last] in (1..self.layout.threads()).map(span) {
                    self.layout.links.push(Link { from, to: first, read });
                    // A thread of one store adds nothing unless the next thread reads it, so its link is `rf`.
                    (from, read) = (last, first == last);
                }
                self.layout.links.push(Link { from, to: entry, read });
                let possible = |link: &Link| match (self.kind(link.from), self.kind(link.to)) {
                    (from, Kind::Read) => from != Kind::Read,
                    (_, to) => !link.read || to == Kind::Update,
                };
                if self.layout.links.iter().all(possible) {
                    self.locate(0, spare);
                }
            }
        }
        self.layout.links.clear();
    }

    fn kind(&self, port: Port) -> Kind {
        match port {
            Port::Context(item) => self.layout.items[item].kind,
            Port::Fragment(step) if self.class.shape.target.steps[step].node.writes => {
                self.class.shape.target.steps[step].node.kind
            }
            Port::Fragment(_) => Kind::Read,
        }
    }

    fn location(&self, port: Port) -> Option<usize> {
        match port {
            Port::Context(item) => self.layout.items[item].location,
            Port::Fragment(step) => self.class.shape.target.steps[step].node.location,
        }
    }

    /// The location that the links force on an item, if any.
    fn forced(&self, item: usize) -> Option<usize> {
        let (links, own) = (&self.layout.links, Port::Context(item));
        // Threads of one access hand a location on.
        let forwards = std::iter::successors(Some(own), |&port| Some(links.iter().find(|link| link.from == port)?.to));
        let backwards = std::iter::successors(Some(own), |&port| Some(links.iter().find(|link| link.to == port)?.from));
        forwards.chain(backwards).find_map(|port| self.location(port))
    }

    /// Chooses the locations of the items from `index` on.
    fn locate(&mut self, index: usize, spare: usize) {
        let Some(&item) = self.layout.items.get(index) else {
            if self.layout.links.iter().all(|link| self.location(link.from) == self.location(link.to)) {
                self.vary(spare);
            }
            return;
        };
        if item.kind == Kind::Fence {
            return self.locate(index + 1, spare);
        }
        let forced = self.forced(index);
        let mut choices = vec![(forced.unwrap_or(self.layout.locations(self.class.shape)), spare)];
        if forced.is_none() {
            let own = (0..self.layout.items.len()).filter(|&other| self.layout.items[other].thread == item.thread);
            let own = own.filter_map(|other| self.layout.items[other].location.or_else(|| self.forced(other)));
            let mut repeated: Vec<usize> = self.class.shared().chain(own).collect();
            repeated.sort_unstable();
            repeated.dedup();
            // In the fragment's thread, only the first access to each of its locations costs an irregularity.
            let is_counted = |location: usize| {
                let mut beside = self.layout.items[..index].iter();
                item.thread == 0
                    && location < self.class.shape.locations.len()
                    && beside.any(|other| other.location == Some(location))
            };
            let spent = |location: usize| Some((location, spare.checked_sub(usize::from(!is_counted(location)))?));
            choices.extend(repeated.into_iter().filter_map(spent));
        }
        for (location, spare) in choices {
            self.layout.items[index].location = Some(location);
            self.locate(index + 1, spare);
        }
        let is_inside_another_thread = item.thread > 0 && !self.layout.is_linked(index);
        let may_be_behind_flag = is_inside_another_thread && self.layout.behind_flag.is_none();
        if self.class.races && may_be_behind_flag {
            for location in self.class.shared() {
                (self.layout.items[index].location, self.layout.behind_flag) = (Some(location), Some(location));
                self.locate(index + 1, spare);
            }
            self.layout.behind_flag = None;
        }
        self.layout.items[index].location = None;
    }

    /// Spends just the irregularities that are left, on a dependency or on a link that points backwards.
    fn vary(&mut self, spare: usize) {
        let small = self.layout.items.len() <= SMALL && !self.off_ring;
        // A link that points backwards leaves a chain, whose ends can only show a race.
        let may_turn_link = self.class.races && !self.class.whole;
        match spare {
            0 if !small => self.finish(true),
            1 => self.depend(),
            RARE if !small && may_turn_link => {
                for index in 0..self.layout.links.len() {
                    let link = self.layout.links[index];
                    self.layout.links[index] = Link { from: link.to, to: link.from, read: false };
                    self.finish(false);
                    self.layout.links[index] = link;
                }
            }
            _ => {}
        }
    }

    /// Adds one dependency: on a load of the context, or on an output of the fragment.
    fn depend(&mut self) {
        for &dependency in self.class.dependencies {
            let suits = |items: &[Item], next: Option<usize>| {
                next.is_some_and(|next| dependency != Dependency::Data || items[next].kind != Kind::Read)
            };
            for index in 0..self.layout.items.len() {
                let (items, item) = (&self.layout.items, self.layout.items[index]);
                let guards_fragment = dependency == Dependency::Ctrl && item.thread == 0 && !item.late;
                let has_dependent = guards_fragment || suits(items, next_access(items, index));
                if matches!(item.kind, Kind::Read | Kind::Update) && has_dependent {
                    self.layout.items[index].dependency = Some(dependency);
                    self.finish(true);
                    self.layout.items[index].dependency = None;
                }
            }
            for output in 0..self.class.shape.target.flows.len() {
                if suits(&self.layout.items, first_late_access(&self.layout.items)) {
                    self.layout.output_dependency = Some((output, dependency));
                    self.finish(true);
                    self.layout.output_dependency = None;
                }
            }
        }
    }

    /// Adds the access off the ring, if there is to be one: before the fragment, after it, or in a thread of its own.
    fn finish(&mut self, closed: bool) {
        self.layout.closed = closed;
        if self.off_ring {
            let (class, fresh) =
                (self.class, self.class.shape.locations.len()..self.layout.locations(self.class.shape));
            let own_thread = (self.layout.threads(), false, Kind::Write);
            let beside =
                [false, true].into_iter().flat_map(|late| [Kind::Read, Kind::Write].map(|kind| (0, late, kind)));
            for (thread, late, kind) in beside.chain([own_thread]).filter(|(.., kind)| class.kinds.contains(kind)) {
                for location in class.shared().chain(fresh.clone()) {
                    self.with(Item::new(thread, late, kind, Some(location)), Self::emit);
                }
            }
        } else {
            self.emit();
        }
        self.layout.closed = false;
    }
}
