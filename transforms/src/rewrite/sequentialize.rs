//! Sequentialization: two threads become one.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use deorder_checker::Program;
use deorder_checker::program::{Expr, Kind, Mode, Name, Names, Observed, Resolved, Stmt, StmtKind, walk, walk_mut};
use deorder_checker::text::{Error, Result};

use super::scene::Scene;
use super::{Change, Places, Refusal, Rewrite};
use crate::rule::{Class, Event, Joining};

/// The most ways to join threads that are listed. They grow exponentially with the threads' lengths.
const MOST_WAYS: usize = 4096;
/// The most pairs of threads that are looked at.
const MOST_PAIRS: usize = 1 << 16;

/// One way to join two threads.
#[derive(Clone, Debug)]
pub struct Merge {
    /// The one that starts comes first.
    pub threads: [usize; 2],
    /// For each outermost statement of the result, whether it is the second thread's. Empty if that thread just follows.
    order: Vec<bool>,
    fence: Option<Mode>,
    in_turn: bool,
}

impl fmt::Display for Merge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [first, second] = self.threads;
        let order: Vec<String> = self.order.iter().map(|&late| self.threads[usize::from(late)].to_string()).collect();
        match self.fence {
            Some(mode) => write!(f, "thread {first}, then {}, then thread {second}", Stmt::from(StmtKind::Fence(mode))),
            None if order.is_empty() => write!(f, "thread {first}, then thread {second}"),
            None => write!(f, "threads {first} and {second}, interleaved as {}", order.join(",")),
        }
    }
}

/// One thread's accesses to memory, as NITIA tells them apart.
#[derive(Default)]
struct Accesses<'a> {
    cells: BTreeMap<(&'a Name, i64), &'a Stmt>,
    /// One whose address is not statically known.
    unknown: Option<&'a Stmt>,
}

impl<'a> Accesses<'a> {
    fn of(body: &'a [Stmt], wanted: impl Fn(Event) -> bool) -> Accesses<'a> {
        let mut accesses = Accesses::default();
        walk(
            body,
            &mut |stmt| match stmt.address().filter(|_| stmt.event().is_some_and(&wanted)).map(Expr::static_cell) {
                Some(Some(cell)) => _ = accesses.cells.entry(cell).or_insert(stmt),
                Some(None) => accesses.unknown = accesses.unknown.or(Some(stmt)),
                None => {}
            },
        );
        accesses
    }

    fn any(&self) -> Option<&'a Stmt> {
        self.unknown.or(self.cells.values().next().copied())
    }

    /// Why these reads may read from those `writes`.
    fn objection(&self, writes: &Accesses<'a>, scene: &Scene<'_>) -> Option<Refusal> {
        let (read, write) = (self.any()?, writes.any()?);
        let (stmt, reason) = match (self.unknown, writes.unknown) {
            (None, None) => {
                let (read, write) =
                    self.cells.iter().find_map(|(cell, read)| Some((*read, writes.cells.get(cell)?)))?;
                (read, format!("`{read}` may read from {} through inline assembly", scene.cite(write)))
            }
            (Some(_), _) => {
                (read, format!("the address in `{read}` is not statically known, beside {}", scene.cite(write)))
            }
            _ => (write, format!("the address in `{write}` is not statically known, beside {}", scene.cite(read))),
        };
        Some(Refusal { span: stmt.span, reason: format!("it requires `nitia`, but {reason}") })
    }
}

/// The two clauses of NITIA (OOPSLA 2024, §4.4.4): a thread's plain reads and assembly writes, then its assembly reads and all writes.
fn clauses<'a>(body: &'a [Stmt], ignored: &[Class]) -> [[Accesses<'a>; 2]; 2] {
    let counts = |event: Event| !ignored.iter().any(|class| class.contains(event));
    [false, true].map(|asm| {
        let reads = Accesses::of(body, |event| counts(event) && event.0 != Kind::Write && event.1.is_asm() == asm);
        [reads, Accesses::of(body, |event| counts(event) && event.0 != Kind::Read && (asm || event.1.is_asm()))]
    })
}

impl Joining {
    /// The mode of the fence that goes between the two threads, in a model with these kinds.
    pub fn fence_among(&self, kinds: &[Event]) -> Option<Mode> {
        let mut full = [Mode::Sc, Mode::Mf, Mode::Sync, Mode::Dmb].into_iter();
        self.fence.then(|| full.find(|&mode| kinds.contains(&(Kind::Fence, mode))).unwrap_or(Mode::Sc))
    }
}

pub(super) fn find(scene: &Scene<'_>, joining: &Joining, kinds: &[Event], places: &mut Places) {
    let threads = &scene.program.threads;
    let Joining { nitia, in_turn, .. } = joining;
    let fence = joining.fence_among(kinds);
    let summaries: Vec<_> =
        nitia.iter().flat_map(|ignored| threads.iter().map(|thread| clauses(&thread.body, ignored))).collect();
    let objection = |reader: usize, writer: usize| {
        let mut both = summaries.get(reader)?.iter().zip(&summaries[writer]);
        both.find_map(|([reads, _], [_, writes])| reads.objection(writes, scene))
    };
    let mut all = (0..threads.len()).flat_map(|first| (first + 1..threads.len()).map(move |second| [first, second]));
    let mut pairs = Vec::new();
    for [first, second] in all.by_ref().take(MOST_PAIRS) {
        match objection(first, second).or_else(|| objection(second, first)) {
            Some(refusal) => places.add(Err(refusal)),
            None => pairs.push([first, second]),
        }
    }
    let whole = pairs.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).map(|threads| Merge {
        threads,
        order: Vec::new(),
        fence,
        in_turn: *in_turn,
    });
    let interleaved = pairs.iter().filter(|_| !in_turn).flat_map(|&pair| {
        let [early, late] = pair.map(|thread| threads[thread].body.len());
        let first = [vec![false; early], vec![true; late]].concat();
        // The first and the last are the two threads in turn.
        let orders = std::iter::successors(next_order(&first), |order| next_order(order));
        orders.filter(|order| !order.is_sorted_by(|a, b| a >= b)).map(move |order| Merge {
            threads: pair,
            order,
            fence,
            in_turn: false,
        })
    });
    // Each order takes room, so long threads list fewer of them.
    let most = (2 * pairs.len()).clamp((MOST_WAYS * 256 / scene.sites.len().max(256)).max(1), MOST_WAYS);
    let mut ways = whole.chain(interleaved);
    for merge in ways.by_ref().take(most) {
        places.add(Ok(Rewrite {
            span: threads[merge.threads[0]].span,
            edits: Vec::new(),
            change: Change::Merge(merge),
        }));
    }
    places.complete = all.next().is_none() && ways.next().is_none();
}

/// The next permutation in lexicographic order.
fn next_order(order: &[bool]) -> Option<Vec<bool>> {
    let rise = order.windows(2).rposition(|pair| !pair[0] && pair[1])?;
    let mut next = order.to_vec();
    next.swap(rise, rise + 1);
    next[rise + 1..].sort_unstable();
    Some(next)
}

impl Merge {
    /// The same two threads with their outermost statements in this order, which names the thread of each.
    pub fn interleaved(&self, program: &Program, order: &[usize]) -> Result<Merge> {
        let lengths = self.threads.map(|thread| program.threads[thread].body.len());
        let counts = self.threads.map(|thread| order.iter().filter(|&&own| own == thread).count());
        if self.in_turn {
            return Err(Error::new("the rule puts one thread after the other, and does not interleave them")
                .help("choose a place with --at"));
        }
        if counts != lengths {
            let ([first, second], [early, late]) = (self.threads, lengths);
            let error =
                Error::new(format!("thread {first} has {early} outermost statements, and thread {second} has {late}"));
            return Err(error.help("name each thread once for each of its statements"));
        }
        Ok(Merge { order: order.iter().map(|&thread| thread == self.threads[1]).collect(), ..self.clone() })
    }

    /// The joined thread takes the lower number, and the threads after the higher one move down.
    pub(super) fn apply(&self, program: &Program) -> Program {
        let (kept, gone) = (self.threads[0].min(self.threads[1]), self.threads[0].max(self.threads[1]));
        let (names, mut result) = (Names::of(program), program.clone());
        let (mut taken, mut renamed) = (names.clone(), BTreeMap::new());
        for (name, _) in names.registers.iter().filter(|(_, owners)| owners.contains(&kept) && owners.contains(&gone)) {
            let fresh = taken.fresh(&format!("{name}_{gone}"));
            taken.registers.insert(fresh.clone(), BTreeSet::new());
            renamed.insert(name.clone(), fresh);
        }
        walk_mut(&mut result.threads[gone].body, &mut |stmt| {
            let rename = |name: &mut Name| *name = renamed.get(name).unwrap_or(name).clone();
            stmt.register_mut().into_iter().for_each(rename);
            stmt.expressions_mut().into_iter().for_each(|expr| rename_in(expr, rename));
        });
        let mut bodies = self.threads.map(|thread| std::mem::take(&mut result.threads[thread].body).into_iter());
        let mut body: Vec<Stmt> = self.order.iter().filter_map(|&late| bodies[usize::from(late)].next()).collect();
        let [early, late] = bodies;
        body.extend(early.chain(self.fence.map(|mode| StmtKind::Fence(mode).into())).chain(late));
        result.threads[kept].body = body;
        result.threads.remove(gone);

        let new_names = Names::of(&result);
        let moved = |name: &Name| match names.resolve(name) {
            Some(Resolved::Register { thread, name }) => {
                let name = renamed.get(&name).filter(|_| thread == gone).unwrap_or(&name);
                let thread = if thread == gone { kept } else { thread - usize::from(thread > gone) };
                if new_names.resolve(name).is_some() { name.clone() } else { format!("{thread}:{name}").into() }
            }
            _ => name.clone(),
        };
        let before = program.observed(&names);
        let observed: Vec<Observed> =
            before.iter().map(|own| Observed { name: moved(&own.name), ..own.clone() }).collect();
        if observed != before {
            result.observe = Some(observed);
        }
        let keys: BTreeSet<&Name> = before.iter().map(|own| &own.key).collect();
        if let Some(filter) = &mut result.filter {
            rename_in(filter, |name| *name = moved(name));
        }
        if let Some(question) = &mut result.question {
            // A key goes on meaning what it did. Any other name must not come to look like a key.
            rename_in(&mut question.condition, |name| {
                let key =
                    before.iter().find(|own| !keys.contains(name) && names.resolve(&own.name) == names.resolve(name));
                *name = if keys.contains(name) {
                    name.clone()
                } else {
                    key.map_or_else(|| moved(name), |own| own.key.clone())
                };
            });
        }
        result
    }
}

fn rename_in(expr: &mut Expr, rename: impl Fn(&mut Name)) {
    expr.walk_mut(&mut |part| {
        if let Expr::Register(name) = part {
            rename(name);
        }
    });
}
