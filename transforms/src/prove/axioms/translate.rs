//! From the nodes of a compiled cat model to regular expressions.
//!
//! The translation is exact, or else it fails. A filter such as `\ int` is pushed inwards until it meets a single
//! edge: `(rf | mo) \ int` becomes the external `rf` and `mo` edges. Around a longer walk, only `& loc` and products of
//! sets are regular enough.

use deorder_checker::model::dag::{Base, Dag, Id, Op};

use super::probe::{Matrix, Probe, Table, is_test};
use super::regex::{Com, Direction, Edge, Edges, Regex};
use crate::prove::label::{Label, Labels, has};

/// What has no automaton, as a noun phrase.
pub type Unsupported = String;

/// The most nodes that one axiom may visit. A model that shares its definitions can unfold into far more than its size.
const MOST_NODES: usize = 20_000;

pub struct Translator<'a> {
    pub dag: &'a Dag,
    pub probe: Probe<'a>,
    labels: &'a [Label],
    visited: usize,
}

/// The pairs that are let through. Without a table, all are.
#[derive(Clone, Default)]
struct Filter {
    kept: Option<Table>,
    dropped: Option<Table>,
}

impl Filter {
    fn is_trivial(&self) -> bool {
        self.kept.is_none() && self.dropped.is_none()
    }

    fn keeping(&self, table: Table) -> Filter {
        let kept = self.kept.as_ref().map(|own| own.combine(&table, |a, b| a & b)).unwrap_or(table);
        Filter { kept: Some(kept), dropped: self.dropped.clone() }
    }

    fn dropping(&self, table: Table) -> Filter {
        let dropped = self.dropped.as_ref().map(|own| own.combine(&table, |a, b| a | b)).unwrap_or(table);
        Filter { kept: self.kept.clone(), dropped: Some(dropped) }
    }

    fn select(&self, all: Labels, part: impl Fn(&Table) -> Labels) -> Labels {
        self.kept.as_ref().map_or(all, &part) & !self.dropped.as_ref().map_or(0, &part)
    }
}

impl<'a> Translator<'a> {
    pub fn new(dag: &'a Dag, probe: Probe<'a>, labels: &'a [Label]) -> Translator<'a> {
        Translator { dag, probe, labels, visited: 0 }
    }

    pub fn regex(&mut self, id: Id) -> Result<Regex, Unsupported> {
        self.visited = 0;
        self.named(id, &Filter::default())
    }

    fn those(&self, keep: impl Fn(Label) -> bool) -> Labels {
        self.labels.iter().enumerate().map(|(index, &label)| Labels::from(keep(label)) << index).sum()
    }

    fn matrix(&self, filter: &Filter, direction: Direction, same_location: bool) -> Matrix {
        let all = self.those(|_| true);
        let row = |from: usize| filter.select(all, |table| table.matrix(direction, same_location)[from]);
        (0..self.labels.len()).map(row).collect()
    }

    fn reflexive(&self, filter: &Filter) -> Labels {
        filter.select(self.those(|_| true), |table| table.reflexive)
    }

    fn named(&mut self, id: Id, filter: &Filter) -> Result<Regex, Unsupported> {
        self.visited += 1;
        if self.visited > MOST_NODES {
            return Err(format!("definitions that unfold into more than {MOST_NODES} operations"));
        }
        let regex = self.unnamed(id, filter)?;
        let name = self.dag.definitions[self.dag.standard_names..].iter().rfind(|(_, node)| *node == id);
        Ok(match name {
            Some((name, _)) => regex.inside(|inner| Regex::Named(name.as_str().into(), inner)),
            None => regex,
        })
    }

    fn unnamed(&mut self, id: Id, filter: &Filter) -> Result<Regex, Unsupported> {
        let dag = self.dag;
        if let Some(table) = self.probe.table(id) {
            if table.enters_initial {
                return Err("a step that leads to an initial write".to_owned());
            }
            return self.within_po(&filter.keeping(table));
        }
        let is_inverse_rf =
            |id: Id| matches!(dag.nodes[id].op, Op::Inverse(a) if dag.nodes[a].op == Op::Base(Base::Rf));
        Ok(match dag.nodes[id].op {
            Op::Base(Base::Rf) => self.communication(Com::Rf, filter),
            Op::Base(Base::Mo) => self.communication(Com::Mo, filter),
            // An update reads from the write before it in `mo`, so `rf^-1; mo` relates it to itself.
            Op::Sequence(a, b) if is_inverse_rf(a) && dag.nodes[b].op == Op::Base(Base::Mo) => {
                let updates = self.those(|label| label.reads() && label.writes) & self.reflexive(filter);
                Regex::union([self.communication(Com::Rb, filter), Regex::Test(updates)])
            }
            Op::Union(a, b) => Regex::union([self.named(a, filter)?, self.named(b, filter)?]),
            Op::Optional(a) => Regex::union([Regex::Test(self.reflexive(filter)), self.named(a, filter)?]),
            Op::Intersection(a, b) => match (self.probe.table(a), self.probe.table(b)) {
                (_, Some(table)) => self.named(a, &filter.keeping(table))?,
                (Some(table), _) => self.named(b, &filter.keeping(table))?,
                _ => return Err("an intersection of two paths".to_owned()),
            },
            Op::Difference(a, b) => {
                let table = self.probe.table(b).ok_or("a difference with a path")?;
                self.named(a, &filter.dropping(table))?
            }
            Op::Sequence(a, b) if is_test(dag, a) || is_test(dag, b) => {
                let none = Filter::default();
                let (first, second) = if is_test(dag, a) { (&none, filter) } else { (filter, &none) };
                Regex::sequence([self.named(a, first)?, self.named(b, second)?])
            }
            Op::Sequence(..) | Op::Plus(_) if !filter.is_trivial() => self.filtered_path(id, filter)?,
            Op::Sequence(a, b) => Regex::sequence([self.named(a, filter)?, self.named(b, filter)?]),
            Op::Plus(a) => self.named(a, filter)?.inside(|inner| Regex::Plus(inner, Some(id))),
            Op::Base(base) => return Err(format!("`{}`", base.name())),
            Op::Inverse(_) => return Err("an inverse".to_owned()),
            Op::Complement(_) => return Err("the complement of a path".to_owned()),
            Op::Variable { .. } | Op::Solution { .. } => return Err("`let rec`".to_owned()),
            Op::Order { .. } => return Err("a choice of order".to_owned()),
            _ => return Err("a set that hangs on a relation".to_owned()),
        })
    }

    /// A relation that has a table is a step of a walk only if it lies within `po?`.
    fn within_po(&self, filter: &Filter) -> Result<Regex, Unsupported> {
        let outside = [Direction::Against, Direction::External].map(|way| [false, true].map(|same| (way, same)));
        if outside.iter().flatten().any(|&(way, same)| self.matrix(filter, way, same).iter().any(|&row| row != 0)) {
            return Err("a step between events that no edge joins".to_owned());
        }
        let [other, same] = [false, true].map(|same| self.matrix(filter, Direction::Along, same));
        let accesses = self.those(Label::is_access);
        let same_for_accesses: Matrix =
            same.iter().enumerate().map(|(from, row)| if has(accesses, from) { row & accesses } else { 0 }).collect();
        // A pair with a fence is in `same` just if it is in `other`, and may be filed where it costs no more states.
        let same = if same_for_accesses.iter().all(|&row| row == 0) { same_for_accesses } else { same };
        let steps = [
            (Edges::PO, zip(&same, &other, |same, other| same & other)),
            (Edges::PO_LOC, zip(&same, &other, |same, other| same & !other)),
            (Edges::PO_OTHER, zip(&same, &other, |same, other| other & !same)),
        ];
        let steps = steps.iter().map(|(edges, matrix)| between(matrix, &Regex::Step(*edges)));
        Ok(Regex::union(steps.chain([Regex::Test(self.reflexive(filter))])))
    }

    fn communication(&self, com: Com, filter: &Filter) -> Regex {
        let (reads, writes) = (self.those(Label::reads), self.those(|label| label.writes));
        let (from, to) = match com {
            Com::Rf => (writes, reads),
            Com::Mo => (writes, writes),
            Com::Rb => (reads, writes),
        };
        let mut steps: Vec<(Edges, Matrix)> = Vec::new();
        for direction in Direction::ALL {
            let rows = self.matrix(filter, direction, true).into_iter().enumerate();
            let matrix: Matrix = rows.map(|(label, row)| if has(from, label) { row & to } else { 0 }).collect();
            let edge = Edges::from(Edge::Com(com, direction));
            match steps.iter_mut().find(|(_, known)| *known == matrix) {
                Some((edges, _)) => *edges = *edges | edge,
                None => steps.push((edge, matrix)),
            }
        }
        Regex::union(steps.iter().map(|(edges, matrix)| between(matrix, &Regex::Step(*edges))))
    }

    fn filtered_path(&mut self, id: Id, filter: &Filter) -> Result<Regex, Unsupported> {
        let [other, same] = [false, true].map(|same| self.matrix(filter, Direction::Along, same));
        let diagonal: Labels = same.iter().enumerate().map(|(label, row)| row & 1 << label).sum();
        let ignores_order = Direction::ALL
            .into_iter()
            .all(|way| self.matrix(filter, way, false) == other && self.matrix(filter, way, true) == same);
        if !ignores_order || diagonal != self.reflexive(filter) {
            return Err("`int`, `ext`, `po` or `id` as a filter on a path of several edges".to_owned());
        }
        if zip(&same, &other, |same, other| other & !same).iter().any(|&row| row != 0) {
            return Err("`\\ loc` on a path of several edges".to_owned());
        }
        let path = self.unnamed(id, &Filter::default())?;
        let same_only =
            between(&zip(&same, &other, |same, other| same & !other), &path.clone().inside(Regex::SameLocation));
        if !same_only.is_empty() && !path.all(&mut |part| !matches!(part, Regex::SameLocation(_))) {
            return Err("`& loc` on a path inside another".to_owned());
        }
        Ok(Regex::union([between(&other, &path), same_only]))
    }
}

fn zip(first: &Matrix, second: &Matrix, op: impl Fn(Labels, Labels) -> Labels) -> Matrix {
    first.iter().zip(second).map(|(&first, &second)| op(first, second)).collect()
}

/// The walks of `path` whose ends `matrix` relates: one `[A]; path; [B]` for each distinct row. `A` has every label that
/// is related to all of `B`, so that a stronger label passes every test that a weaker one does.
pub fn between(matrix: &Matrix, path: &Regex) -> Regex {
    let is_first = |&(label, row): &(usize, &Labels)| *row != 0 && !matrix[..label].contains(row);
    let rectangle = |(_, &to): (usize, &Labels)| {
        let from = matrix.iter().enumerate().map(|(label, row)| Labels::from(row & to == to) << label).sum();
        Regex::sequence([Regex::Test(from), path.clone(), Regex::Test(to)])
    };
    Regex::union(matrix.iter().enumerate().filter(is_first).map(rectangle))
}
