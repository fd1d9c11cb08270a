//! Families of programs of any size, each as `.wm` and as equivalent C.

use std::collections::BTreeMap;
use std::str::FromStr;

use deorder_checker::program::Mode::{self, Acq, AcqRel, Na, Rel, Rlx, Sc};
use deorder_checker::text::did_you_mean;

/// A family's name, its usual size, and its threads at some size.
type Family = (&'static str, usize, fn(usize) -> Vec<Vec<Stmt>>);

const FAMILIES: [Family; 9] = [
    ("ainc", 9, |n| threads(n, |i| vec![add(format!("_r{i}"), "x", Rlx)])),
    ("binc", 6, |n| threads(n, |i| vec![add(format!("_r{i}"), "x", Rlx), add(format!("_s{i}"), "y", Rlx)])),
    ("casrot", 11, |n| threads(n, |i| vec![Stmt::Cas { register: format!("_r{i}"), expected: i }])),
    ("casw", 6, |n| {
        threads(n, |i| vec![Stmt::Cas { register: format!("_r{i}"), expected: 0 }, store("x", i + 3, Rel)])
    }),
    ("readers", 17, readers),
    ("lastzero", 15, last_zero),
    ("sb-sc", 17, |n| store_buffering(n, Sc, false)),
    ("sb-fences", 17, |n| store_buffering(n, Rlx, true)),
    ("mp-race-free", 7, message_passing),
];

/// Far past what any checker can finish.
const LARGEST: usize = 200;

#[derive(Clone, Copy, Debug)]
pub struct Workload {
    family: Family,
    size: usize,
}

enum Stmt {
    Load {
        register: String,
        location: String,
        mode: Mode,
    },
    Store {
        location: String,
        value: String,
        mode: Mode,
    },
    Increment {
        register: String,
        location: &'static str,
        mode: Mode,
    },
    /// A relaxed one on `x`, which adds 1.
    Cas {
        register: String,
        expected: usize,
    },
    Fence,
    If {
        condition: String,
        then: Vec<Stmt>,
    },
}

fn threads(count: usize, body: impl Fn(usize) -> Vec<Stmt>) -> Vec<Vec<Stmt>> {
    (0..count).map(body).collect()
}

fn load(register: impl ToString, location: impl ToString, mode: Mode) -> Stmt {
    Stmt::Load { register: register.to_string(), location: location.to_string(), mode }
}

fn store(location: impl ToString, value: impl ToString, mode: Mode) -> Stmt {
    Stmt::Store { location: location.to_string(), value: value.to_string(), mode }
}

fn add(register: String, location: &'static str, mode: Mode) -> Stmt {
    Stmt::Increment { register, location, mode }
}

fn readers(n: usize) -> Vec<Vec<Stmt>> {
    threads(n + 1, |i| vec![if i == 0 { store("x", 42, Rel) } else { load(format!("r{}", i - 1), "x", Acq) }])
}

/// One thread searches an array from its end for a zero, while each of the others sets a cell from the one before.
fn last_zero(n: usize) -> Vec<Vec<Stmt>> {
    let read = |i: usize| load(format!("r{i}"), format!("a{i}"), Acq);
    let search =
        || (1..=n).fold(vec![read(0)], |then, i| vec![read(i), Stmt::If { condition: format!("r{i} != 0"), then }]);
    threads(n + 1, |i| match i {
        0 => search(),
        _ => {
            vec![load(format!("_v{i}"), format!("a{}", i - 1), Acq), store(format!("a{i}"), format!("_v{i} + 1"), Rel)]
        }
    })
}

fn store_buffering(n: usize, mode: Mode, fenced: bool) -> Vec<Vec<Stmt>> {
    threads(n, |i| {
        let (first, last) = (store(format!("x{i}"), 1, mode), load(format!("r{i}"), format!("x{}", (i + 1) % n), mode));
        if fenced { vec![first, Stmt::Fence, last] } else { vec![first, last] }
    })
}

/// Each thread writes its own data and counts itself in. The last to arrive reads all the data.
fn message_passing(n: usize) -> Vec<Vec<Stmt>> {
    let mut all = threads(n, |i| {
        let then = (0..n).map(|j| load(format!("v{i}_{j}"), format!("d{j}"), Na)).collect();
        let if_last = Stmt::If { condition: format!("_r{i} == {}", n - 1), then };
        vec![store(format!("d{i}"), 1, Na), add(format!("_r{i}"), "f", AcqRel), if_last]
    });
    all.push(vec![load("a", "f", Acq), load("b", "f", Acq)]);
    all
}

impl FromStr for Workload {
    type Err = String;

    fn from_str(text: &str) -> Result<Workload, String> {
        let (name, size) = match text.rsplit_once('-') {
            Some((name, size)) if size.starts_with(|c: char| c.is_ascii_digit()) => (name, Some(size)),
            _ => (text, None),
        };
        let Some(&family) = FAMILIES.iter().find(|family| family.0 == name) else {
            return Err(format!(
                "there is no family `{name}`; {}",
                did_you_mean(name, FAMILIES.map(|family| family.0))
            ));
        };
        let size = size.map_or(Some(family.1), |size| size.parse().ok()).filter(|size| (1..=LARGEST).contains(size));
        Ok(Workload { family, size: size.ok_or(format!("the size must be a number from 1 to {LARGEST}"))? })
    }
}

impl Workload {
    pub fn usual() -> Vec<Workload> {
        FAMILIES.map(|family| Workload { family, size: family.1 }).to_vec()
    }

    pub fn name(&self) -> String {
        format!("{}-{}", self.family.0, self.size)
    }

    /// The next size up, which has about twice the executions or more.
    pub fn larger(&self) -> Workload {
        Workload { size: self.size + 1, ..*self }
    }

    /// With `asm`, every second thread has its atomic accesses and fences in inline assembly.
    pub fn wm(&self, asm: bool) -> String {
        let thread = |(index, body): (usize, &Vec<Stmt>)| format!("thread {{ {} }}\n", wm(body, asm && index % 2 == 0));
        self.family.2(self.size).iter().enumerate().map(thread).collect()
    }

    pub fn c(&self) -> String {
        let threads = self.family.2(self.size);
        let (mut locations, mut functions, mut starts) = (BTreeMap::new(), String::new(), String::new());
        for (index, body) in threads.iter().enumerate() {
            functions += &format!("void *t{index}(void *arg) {{ {} return NULL; }}\n", c(body, &mut locations));
            starts += &format!("  pthread_create(&t[{index}], NULL, t{index}, NULL);\n");
        }
        // `volatile` keeps the compiler from dropping a plain load whose value is not used.
        let declare = |(name, atomic)| format!("{} {name};\n", if atomic { "atomic_int" } else { "volatile int" });
        format!(
            "#include <pthread.h>\n#include <stdatomic.h>\n#include <stddef.h>\n{}{functions}\
             int main(void) {{\n  pthread_t t[{}];\n{starts}  return 0;\n}}\n",
            locations.into_iter().map(declare).collect::<String>(),
            threads.len(),
        )
    }
}

fn wm(block: &[Stmt], asm: bool) -> String {
    let statement = |stmt: &Stmt| {
        // The text before and after the mode.
        let (before, mode, after) = match stmt {
            Stmt::Load { register, location, mode } => (format!("{register} := [{location}]"), *mode, String::new()),
            Stmt::Store { location, value, mode } => (format!("[{location}]"), *mode, format!(" := {value}")),
            Stmt::Increment { register, location, mode } => {
                (format!("{register} := fadd_"), *mode, format!("([{location}], 1)"))
            }
            Stmt::Cas { register, expected } => {
                (format!("{register} := cas_"), Rlx, format!("([x], {expected}, {})", expected + 1))
            }
            Stmt::Fence => return if asm { "asm { mfence }" } else { "fence_sc" }.to_owned(),
            Stmt::If { condition, then } => return format!("if {condition} {{ {} }}", wm(then, asm)),
        };
        if asm && mode != Na {
            format!("asm {{ {}{after} }}", before.trim_end_matches('_'))
        } else {
            format!("{before}{mode}{after}")
        }
    };
    block.iter().map(statement).collect::<Vec<String>>().join("; ")
}

/// Also notes each location, and whether it is atomic.
fn c(block: &[Stmt], locations: &mut BTreeMap<String, bool>) -> String {
    let mut statement = |stmt: &Stmt| {
        let mut access = |location: &str, mode: Mode| {
            locations.insert(location.to_owned(), mode != Na);
            match mode {
                Acq => "memory_order_acquire",
                Rel => "memory_order_release",
                AcqRel => "memory_order_acq_rel",
                Sc => "memory_order_seq_cst",
                _ => "memory_order_relaxed",
            }
        };
        match stmt {
            Stmt::Load { register, location, mode } => match (access(location, *mode), mode) {
                (_, Na) => format!("int {register} = {location};"),
                (order, _) => format!("int {register} = atomic_load_explicit(&{location}, {order});"),
            },
            Stmt::Store { location, value, mode } => match (access(location, *mode), mode) {
                (_, Na) => format!("{location} = {value};"),
                (order, _) => format!("atomic_store_explicit(&{location}, {value}, {order});"),
            },
            Stmt::Increment { register, location, mode } => {
                format!("int {register} = atomic_fetch_add_explicit(&{location}, 1, {});", access(location, *mode))
            }
            Stmt::Cas { register, expected } => format!(
                "int {register} = {expected}; \
                 atomic_compare_exchange_strong_explicit(&x, &{register}, {}, {order}, {order});",
                expected + 1,
                order = access("x", Rlx),
            ),
            Stmt::Fence => "atomic_thread_fence(memory_order_seq_cst);".to_owned(),
            Stmt::If { condition, then } => format!("if ({condition}) {{ {} }}", c(then, locations)),
        }
    };
    block.iter().map(&mut statement).collect::<Vec<String>>().join(" ")
}
