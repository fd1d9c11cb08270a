//! Seeded random programs that use the whole language, in four styles.

use deorder_checker::Program;
use deorder_checker::generate::Shape;
use deorder_checker::program::{Kind, Mode};
use fastrand::Rng;

use crate::language::wm;

/// Programs that turn on one clause of a model, which a blind draw would seldom reach. An event is a
/// kind, a location and a mode; `|` ends a thread, and `*2` doubles it.
const SKELETONS: [&str; 14] = [
    // The three parts of `scb` beyond `po`, and the two ends of `po|≠loc; hb; po|≠loc`.
    "Wx.sc Rz.rlx Wx.rel | Rx.acq Ry.sc | Wy.sc Rx.sc",
    "Wx.sc Wx.rel | Rx.acq Ry.sc | Wy.sc Rx.sc",
    "Wx.sc Wy.rel | Ry.acq Ry.sc | Wy.sc Rx.sc",
    "Wx.sc | Rx.acq Ry.sc | Ry.acq Rx.sc | Wy.sc",
    // SC fences with SC accesses, and with each other.
    "Wx.sc | Rx.rlx F.sc Ry.rlx | Wy.sc Rx.sc",
    "Wx.sc Wz.rel | Rz.rlx F.sc Ry.rlx | Wy.sc Rx.sc",
    "Wx.rlx F.sc Ry.sc | Wy.sc Rx.sc",
    "Wx.rlx | Rx.rlx F.sc Ry.rlx | Wy.rlx F.sc Rx.rlx",
    // Release sequences.
    "Wx.na Wy.rel Wy.rlx | Uy.rlx | Ry.acq Rx.na",
    // Internal `rf`, and non-temporal stores.
    "Wx.tso Rx.tso Ry.tso | Wy.tso Ry.tso Rx.tso",
    "Wx.nt Rx.rlx Wy.rel | Ry.acq Rx.rlx",
    "Wx.nt F.sf Wy.nt | Ry.tso Rx.tso",
    // Twins whose first reads are in `mo` order one way and in `po ∪ rf` order the other.
    "Rx.rlx Wy.rlx *2 | Ry.rlx Wx.rlx | Wx.rlx",
    "Wx.rlx Rx.rlx | Wx.rlx Ux.rlx | Rx.rlx Wx.rlx",
];

/// The program that `seed` stands for, over some of `kinds`.
pub fn program(kinds: &[(Kind, Mode)], seed: u64) -> Program {
    let mut rng = Rng::with_seed(seed);
    let style = seed % 4;
    let kinds = if style == 3 { kinds.to_vec() } else { palette(kinds, &mut rng) };
    let mut draw = Draw { kinds: &kinds, rng, names: 0, locations: 1 };
    match style {
        0 => {
            let (threads, locations) = (draw.rng.usize(2..=4), draw.rng.usize(1..=3));
            Shape { threads, locations, par: draw.rng.bool(), ..Shape::new(&kinds) }.program(seed)
        }
        1 => wm(&draw.ring()),
        2 => wm(&draw.tangle()),
        _ => wm(&draw.variation()),
    }
}

/// A few kinds, a load and a store among them. An axiom comes into play only where most events are of
/// the kinds that it is about, which an even draw from all kinds would make rare.
fn palette(kinds: &[(Kind, Mode)], rng: &mut Rng) -> Vec<(Kind, Mode)> {
    let mut palette = Vec::new();
    for kind in [Kind::Read, Kind::Write] {
        let some: Vec<(Kind, Mode)> = kinds.iter().copied().filter(|&(other, _)| other == kind).collect();
        palette.extend([some[rng.usize(..some.len())]; 2]);
    }
    let strong = |&(_, mode): &(Kind, Mode)| mode == Mode::Sc;
    if rng.u8(..3) == 0 {
        palette.extend(kinds.iter().copied().filter(strong));
    }
    palette.extend((0..rng.usize(..6)).map(|_| kinds[rng.usize(..kinds.len())]));
    palette
}

struct Draw<'a> {
    kinds: &'a [(Kind, Mode)],
    rng: Rng,
    names: usize,
    locations: usize,
}

impl Draw<'_> {
    /// Threads that each go from one location to the next, as the classic litmus tests do.
    fn ring(&mut self) -> String {
        let threads = self.rng.usize(2..=4);
        self.locations = self.rng.usize(2..=threads);
        let mut text = String::new();
        for thread in 0..threads {
            let [from, to] = [thread, thread + 1].map(|index| ["x", "y", "z", "w"][index % self.locations]);
            let mut body = vec![self.access(from)];
            if self.rng.u8(..3) > 0 || threads == 2 {
                if self.rng.bool() {
                    body.push(self.event(|kind| kind == Kind::Fence, from));
                } else if self.rng.u8(..4) == 0 {
                    let middle = if self.rng.bool() { from } else { to };
                    body.push(self.access(middle));
                }
                body.push(self.access(to));
            }
            text += &format!("thread {{ {} }}\n", body.join("; "));
        }
        text
    }

    /// Threads with loops, choices, pointers and `par`, some of which run the same code.
    fn tangle(&mut self) -> String {
        self.locations = self.rng.usize(1..=2);
        let (mut text, mut left) = ("init { x = 0, y = 0, cells[2], link = &cells }\n".to_owned(), 6);
        while left > 0 {
            let size = self.rng.usize(1..=left.min(2));
            let body: Vec<String> = (0..size).map(|_| self.statement(size == 1)).collect();
            let copies = self.rng.usize(1..=(left / size).min(3));
            text += &format!("thread {{ {} }}\n", body.join("; ")).repeat(copies);
            left = left.saturating_sub(copies * size + 1);
        }
        if self.rng.u8(..8) == 0 {
            text += "filter x != 1\n";
        }
        text
    }

    /// A skeleton with its threads shuffled, some modes changed, and now and then one more event.
    fn variation(&mut self) -> String {
        let mut threads = Vec::new();
        for thread in SKELETONS[self.rng.usize(..SKELETONS.len())].split('|') {
            let (events, copies) = thread.strip_suffix("*2 ").map_or((thread, 1), |events| (events, 2));
            let mut body: Vec<String> = events.split_whitespace().map(|event| self.varied(event)).collect();
            if self.rng.u8(..6) == 0 {
                let (at, location) = (self.rng.usize(..=body.len()), ["x", "y", "z"][self.rng.usize(..3)]);
                body.insert(at, self.event(|_| true, location));
            }
            threads.extend(vec![format!("thread {{ {} }}\n", body.join("; ")); copies]);
        }
        self.rng.shuffle(&mut threads);
        threads.concat()
    }

    fn varied(&mut self, event: &str) -> String {
        let ((letter, location), mode) = event.split_once('.').map(|(head, mode)| (head.split_at(1), mode)).unwrap();
        let kind = [Kind::Read, Kind::Write, Kind::Update, Kind::Fence]["RWUF".find(letter).unwrap()];
        let own =
            Some((kind, Mode::named(mode).unwrap())).filter(|own| self.kinds.contains(own) && self.rng.u8(..6) > 0);
        let chosen = own.or_else(|| self.kind(|other| other == kind));
        self.event_of(chosen, location)
    }

    fn statement(&mut self, alone: bool) -> String {
        let [a, b] = [(); 2].map(|()| ["x", "y"][self.rng.usize(..self.locations)]);
        let (register, value) = (self.register(), self.rng.u8(..3));
        match self.rng.u8(..26) {
            0 => format!("par {{ {} }} {{ {} }}", self.access(a), self.access(b)),
            1 => format!("{}; assume {register} != {value}", self.load(&register, a)),
            2 => format!("{}; if {register} == {value} {{ {} }}", self.load(&register, a), self.access(b)),
            3 => format!("while {register} == 0 {{ {} }}", self.load(&register, a)),
            4 => format!("while {register} == 0 {{ {}; {} }}", self.load(&register, a), self.store("y", "1")),
            5 => format!("{register} := choose(0, 1, 2); {}", self.store(a, &register)),
            6 => format!("{register} := choose(0, 1); {}", self.access(&format!("cells + {register}"))),
            7 => format!("{}; {}", self.load(&register, "link"), self.access(&register)),
            8 => self.store("link", if value == 0 { "&x" } else { "&cells + 1" }),
            9 => format!("{}; {}", self.load(&register, a), self.store(b, &format!("2 / ({register} - 2)"))),
            10 if value == 0 => {
                let blocks = format!("par {{ {} }} {{ {} }}", self.access("cells"), self.event(|_| true, b));
                format!("while {register} < 2 {{ {register} := {register} + 1; {blocks} }}")
            }
            // A lock beside other statements would take the plain explorer seconds.
            11 | 12 if alone => {
                let attempt = match self.kind(|kind| kind == Kind::Update) {
                    Some((_, mode)) => written(mode, format!("{register} := cas{}([{a}], 0, 1)", suffix(mode, "_"))),
                    None => self.load(&register, a),
                };
                let (inside, unlock) = (self.access("cells"), self.store(a, "0"));
                format!("while 1 {{ {attempt}; if {register} == 0 {{ break }} }}; {inside}; {unlock}")
            }
            13 => format!("{register} := choose(0, 1, 2); assume {register} == {value}"),
            _ => self.event(|_| true, a),
        }
    }

    fn register(&mut self) -> String {
        self.names += 1;
        format!("{}{}", if self.rng.u8(..4) == 0 { "_r" } else { "r" }, self.names)
    }

    fn kind(&mut self, wanted: impl Fn(Kind) -> bool) -> Option<(Kind, Mode)> {
        self.rng.choice(self.kinds.iter().copied().filter(|&(kind, _)| wanted(kind)).collect::<Vec<_>>())
    }

    fn access(&mut self, address: &str) -> String {
        self.event(|kind| kind != Kind::Fence, address)
    }

    fn load(&mut self, register: &str, address: &str) -> String {
        load(register, address, self.kind(|kind| kind == Kind::Read).unwrap().1)
    }

    fn store(&mut self, address: &str, value: &str) -> String {
        store(address, value, self.kind(|kind| kind == Kind::Write).unwrap().1)
    }

    fn event(&mut self, wanted: impl Fn(Kind) -> bool, address: &str) -> String {
        let kind = self.kind(wanted);
        self.event_of(kind, address)
    }

    fn event_of(&mut self, kind: Option<(Kind, Mode)>, address: &str) -> String {
        let (register, value) = (self.register(), self.rng.u8(1..=3));
        match kind {
            Some((Kind::Read, mode)) => load(&register, address, mode),
            Some((Kind::Write, mode)) => store(address, &value.to_string(), mode),
            Some((Kind::Update, mode)) => {
                let (op, expected) = [("cas", "0, "), ("cas", "1, "), ("fadd", ""), ("xchg", "")][self.rng.usize(..4)];
                written(mode, format!("{register} := {op}{}([{address}], {expected}{value})", suffix(mode, "_")))
            }
            Some((_, Mode::Sf)) => "asm { sfence }".to_owned(),
            Some((_, Mode::Mf)) => "asm { mfence }".to_owned(),
            Some((_, mode)) => format!("fence_{mode}"),
            None => "skip".to_owned(),
        }
    }
}

fn load(register: &str, address: &str, mode: Mode) -> String {
    written(mode, format!("{register} := [{address}]{}", suffix(mode, "")))
}

fn store(address: &str, value: &str, mode: Mode) -> String {
    written(mode, format!("[{address}]{} :={} {value}", suffix(mode, ""), if mode == Mode::Nt { "nt" } else { "" }))
}

fn suffix(mode: Mode, separator: &str) -> String {
    if mode.is_asm() { String::new() } else { format!("{separator}{mode}") }
}

fn written(mode: Mode, statement: String) -> String {
    if mode.is_asm() { format!("asm {{ {statement} }}") } else { statement }
}
