//! A model's data races, taken apart into conflict and order.
//!
//! The prover reads `conflict \ (hb | hb^-1)`, in any arrangement of `\`, `&`, `|` and tests that comes to that.

use deorder_checker::model::dag::{Id, Op};

use super::probe::{Matrix, Table, is_test};
use super::regex::{Com, Direction, Edges, Regex};
use super::translate::{Translator, Unsupported, between};
use crate::prove::label::{Labels, has};

/// Which pairs of accesses to one location race unless they are ordered. Both matrices are symmetric.
#[derive(Clone, Debug)]
pub struct Conflict {
    internal: Matrix,
    external: Matrix,
    /// The node that orders them, if it is a single one.
    order: Option<Id>,
}

impl Conflict {
    /// The labels that conflict with this one, where program order relates the two or where it does not.
    pub fn of(&self, label: usize, internal: bool) -> Labels {
        if internal { self.internal[label] } else { self.external[label] }
    }

    /// The node that orders conflicting accesses, and more walks that it holds where there is no race: a write comes before
    /// each conflicting access that reads from it, directly or through updates.
    pub fn ordered_by_rf(&self) -> Option<(Id, Regex)> {
        let always: Matrix = self.internal.iter().zip(&self.external).map(|(a, b)| a & b).collect();
        Some((self.order?, between(&always, &Regex::Step(Edges::of(Com::Rf)).plus())))
    }

    pub fn between(&self, first: usize, second: usize, internal: bool) -> bool {
        has(self.of(first, internal), second)
    }
}

/// A relation of the form `table \ (order | order^-1)`, as it is being read.
struct Parts {
    table: Table,
    forward: Vec<Id>,
    backward: Vec<Id>,
}

const NOT_A_RACE: &str = "undefined behaviour that is not of the form `conflict \\ (hb | hb^-1)`";

/// The conflict, and the relation that orders conflicting accesses.
pub fn read(translator: &mut Translator<'_>, id: Id) -> Result<(Conflict, Regex), Unsupported> {
    let Parts { table, mut forward, mut backward } = parts(translator, id)?;
    forward.sort_unstable();
    backward.sort_unstable();
    let symmetric = |directions: &[Direction]| -> Matrix {
        let mut both = vec![0; table.matrix(Direction::Along, true).len()];
        for &direction in directions {
            for (first, &row) in table.matrix(direction, true).iter().enumerate() {
                both[first] |= row;
                (0..both.len()).filter(|&second| has(row, second)).for_each(|second| both[second] |= 1 << first);
            }
        }
        both
    };
    let (along, against) = (symmetric(&[Direction::Along]), symmetric(&[Direction::Against]));
    let needs_one_location = Direction::ALL.iter().all(|&way| table.matrix(way, false).iter().all(|&row| row == 0));
    let ignores_direction =
        along == against && *table.matrix(Direction::Along, true) == *table.matrix(Direction::Against, true);
    let is_symmetric = forward == backward && ignores_direction;
    let is_irreflexive = table.reflexive == 0;
    if !(is_symmetric && is_irreflexive && needs_one_location) {
        return Err(NOT_A_RACE.to_owned());
    }
    let orders: Result<Vec<Regex>, Unsupported> = forward.iter().map(|&order| translator.regex(order)).collect();
    let order = if let [only] = forward[..] { Some(only) } else { None };
    Ok((Conflict { internal: along, external: symmetric(&[Direction::External]), order }, Regex::union(orders?)))
}

fn parts(translator: &mut Translator<'_>, id: Id) -> Result<Parts, Unsupported> {
    if let Some(table) = translator.probe.table(id) {
        return Ok(Parts { table, forward: Vec::new(), backward: Vec::new() });
    }
    match translator.dag.nodes[id].op {
        Op::Difference(a, b) => {
            let mut parts = parts(translator, a)?;
            subtract(translator, &mut parts, b);
            Ok(parts)
        }
        Op::Intersection(a, b) => {
            let (a, b) = (parts(translator, a)?, parts(translator, b)?);
            let table = a.table.combine(&b.table, |a, b| a & b);
            Ok(Parts { table, forward: [a.forward, b.forward].concat(), backward: [a.backward, b.backward].concat() })
        }
        Op::Union(a, b) => {
            let (a, b) = (parts(translator, a)?, parts(translator, b)?);
            let same_order = a.forward == b.forward && a.backward == b.backward;
            let table = a.table.combine(&b.table, |a, b| a | b);
            if same_order { Ok(Parts { table, ..a }) } else { Err(NOT_A_RACE.to_owned()) }
        }
        Op::Sequence(a, b) if is_test(translator.dag, a) || is_test(translator.dag, b) => {
            let leads = is_test(translator.dag, a);
            let (test, rest) = if leads { (a, b) } else { (b, a) };
            let labels = translator.probe.table(test).ok_or(NOT_A_RACE)?.reflexive;
            let parts = parts(translator, rest)?;
            let ends = if leads { (labels, Labels::MAX) } else { (Labels::MAX, labels) };
            Ok(Parts { table: parts.table.between(ends), ..parts })
        }
        _ => Err(NOT_A_RACE.to_owned()),
    }
}

fn subtract(translator: &mut Translator<'_>, parts: &mut Parts, id: Id) {
    match (translator.probe.table(id), translator.dag.nodes[id].op) {
        (Some(table), _) => parts.table = parts.table.combine(&table, |own, other| own & !other),
        (_, Op::Union(a, b)) => [a, b].into_iter().for_each(|part| subtract(translator, parts, part)),
        (_, Op::Inverse(order)) => parts.backward.push(order),
        _ => parts.forward.push(id),
    }
}
