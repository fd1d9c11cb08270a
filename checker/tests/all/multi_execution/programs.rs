//! Random programs that are rich in load buffering, with values from 0 to 2.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
pub enum Modes {
    /// Relaxed loads and stores.
    Relaxed,
    /// Also acquires, releases, fences and read-modify-writes.
    Atomic,
}

struct Draw {
    rng: Rng,
    modes: Modes,
    threads: usize,
    registers: usize,
}

/// A program of which no execution has more than `accesses` events. Most of its threads read one location and write the next.
pub fn ring(seed: u64, accesses: usize, modes: Modes) -> String {
    let mut rng = Rng::with_seed(seed);
    let threads = rng.usize(2..=(accesses.div_ceil(2)).clamp(2, 4));
    let mut sizes = vec![0; threads];
    (0..accesses).for_each(|turn| sizes[if turn < 4 { turn % 2 } else { turn % threads }] += 1);
    sizes.retain(|&size| size > 0);
    let mut draw = Draw { threads: rng.usize(2..=threads.min(3)), rng, modes, registers: 0 };
    let mut threads: Vec<String> = (sizes.iter().enumerate())
        .map(|(thread, &size)| format!("thread {{ {} }}\n", draw.block(thread, size, None)))
        .collect();
    draw.rng.shuffle(&mut threads);
    threads.concat()
}

/// A program of `accesses` accesses to two locations, many of them read-modify-writes. Unlike in a ring, a thread may
/// have a single read.
pub fn pairs(seed: u64, accesses: usize) -> String {
    let mut rng = Rng::with_seed(seed);
    let (mut threads, updates) = (vec![Vec::new(); rng.usize(3..=accesses - 2)], [2, 5, 10][rng.usize(..3)]);
    let mut draw =
        Draw { modes: if rng.bool() { Modes::Relaxed } else { Modes::Atomic }, rng, threads: 2, registers: 0 };
    for register in 0..accesses {
        let thread = if register < 4 { register % 2 } else { 2 + register % (threads.len() - 2) };
        let (location, value) = (draw.location(thread + threads[thread].len()), draw.rng.u8(1..3));
        let stmt = if draw.rng.u8(..10) < updates {
            let (mode, expected) = (draw.mode(&["acq", "rel", "acqrel"]), draw.rng.u8(..4));
            match expected {
                0 | 1 => format!("r{register} := cas_{mode}([{location}], {expected}, {value})"),
                _ => format!("r{register} := xchg_{mode}([{location}], {value})"),
            }
        } else if draw.rng.u8(..4) < if threads[thread].is_empty() { 3 } else { 1 } {
            format!("r{register} := [{location}]{}", draw.mode(&["acq"]))
        } else {
            format!("[{location}]{} := {value}", draw.mode(&["rel"]))
        };
        threads[thread].push(stmt);
    }
    draw.rng.shuffle(&mut threads);
    threads.iter().map(|body| format!("thread {{ {} }}\n", body.join("; "))).collect()
}

impl Draw {
    fn location(&mut self, usual: usize) -> &'static str {
        ["x", "y", "z"][if self.rng.u8(..5) == 0 { self.rng.usize(..3) } else { usual % self.threads }]
    }

    fn mode(&mut self, strong: &[&'static str]) -> &'static str {
        if self.modes == Modes::Atomic && self.rng.u8(..4) == 0 {
            strong[self.rng.usize(..strong.len())]
        } else {
            "rlx"
        }
    }

    fn block(&mut self, thread: usize, size: usize, loaded: Option<usize>) -> String {
        if size == 0 {
            return "skip".to_owned();
        }
        if let Some(register) = loaded.filter(|_| self.rng.u8(..4) == 0) {
            let (value, other) = (self.rng.u8(..2), if self.rng.bool() { size } else { 0 });
            let (then, otherwise) = (self.block(thread, size, loaded), self.block(thread, other, loaded));
            return format!("if r{register} == {value} {{ {then} }} else {{ {otherwise} }}");
        }
        let value = match loaded.filter(|_| self.rng.u8(..3) == 0) {
            Some(register) => format!("r{register}"),
            None => (1 + u8::from(self.rng.u8(..4) == 0)).to_string(),
        };
        let reads = self.rng.u8(..10)
            < if size == 1 {
                1
            } else if loaded.is_none() {
                9
            } else {
                4
            };
        let (location, register) = (self.location(thread + usize::from(!reads)), self.registers);
        self.registers += 1;
        let (stmt, loaded) = match self.rng.u8(..if self.modes == Modes::Atomic { 10 } else { 8 }) {
            8 if size > 1 && loaded.is_some() => {
                (format!("fence_{}", ["acq", "rel", "acqrel"][self.rng.usize(..3)]), loaded)
            }
            9 => {
                let (mode, expected) = (self.mode(&["acq", "rel", "acqrel"]), self.rng.u8(..2));
                let call = if self.rng.bool() {
                    format!("xchg_{mode}([{location}]")
                } else {
                    format!("cas_{mode}([{location}], {expected}")
                };
                (format!("r{register} := {call}, {value})"), Some(register))
            }
            _ if reads => (format!("r{register} := [{location}]{}", self.mode(&["acq"])), Some(register)),
            _ => (format!("[{location}]{} := {value}", self.mode(&["rel"])), loaded),
        };
        if size == 1 { stmt } else { format!("{stmt}; {}", self.block(thread, size - 1, loaded)) }
    }
}
