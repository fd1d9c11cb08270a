//! What one condition decides on: every binding of its variables, with the instances that each stands for.

use deorder_checker::Model;
use deorder_checker::program::{Kind, Mode};
use deorder_checker::text::Result;

use crate::rule::{Binding, Body, Bound, Case, Event, Guard, Range, Rule, Table, Variable, pairs};
use crate::verify::{Instance, choices, instances};

/// Where in a rule a condition stands.
pub enum Place {
    Case(Box<Case>),
    /// The cells of a table whose statements are of these kinds.
    Block([Kind; 2]),
    Strengthen,
}

pub struct Space {
    pub place: Place,
    pub variables: Vec<Variable>,
    pub points: Vec<Point>,
}

pub struct Point {
    pub binding: Binding,
    /// All must be proved for the binding to be admitted. Only `strengthen` has several: one for each kind.
    pub instances: Vec<Instance>,
}

/// Whether the rule's variables stand for the modes of assembly.
pub fn has_asm(rule: &Rule, model: &Model) -> bool {
    match &rule.body {
        Body::Rewrite(cases) => cases.iter().any(|case| case.range.contains(Mode::Tso)),
        Body::Deorder { table, .. } => pairs(model).any(|pair| is_asm(pair) && table.speaks_of(pair.0, pair.1)),
        Body::Strengthen { range, .. } => range.contains(Mode::Tso),
        Body::Promote { .. } | Body::Sequentialize(_) | Body::Mapping { .. } => false,
    }
}

fn is_asm((first, second): (Event, Event)) -> bool {
    first.1.is_asm() || second.1.is_asm()
}

/// One for each condition of the rule. `range` has the modes that variables may stand for.
pub fn of(rule: &Rule, model: &Model, range: Range) -> Result<Vec<Space>> {
    Ok(match &rule.body {
        Body::Rewrite(cases) => {
            let mut cases: Vec<Case> = cases.iter().map(|case| Case { range, ..case.clone() }).collect();
            let mut seen = std::collections::BTreeSet::new();
            cases.retain(|case| seen.insert((case.from.text.clone(), case.to.text.clone())));
            choices::are_few_enough(rule, &cases, model)?;
            cases.into_iter().map(|case| Space::of_case(case, model)).collect()
        }
        Body::Deorder { table, reorder } => {
            let mut cells: Vec<_> =
                pairs(model).filter(|(first, second)| range.contains(first.1) && range.contains(second.1)).collect();
            cells.sort_by_key(|&cell| block(cell));
            let blocks = cells.chunk_by(|&first, &second| block(first) == block(second));
            let listed = blocks.filter(|cells| table.has_block(block(cells[0])));
            listed.map(|cells| Space::of_block(cells, *reorder)).collect()
        }
        Body::Strengthen { .. } => vec![Space::of_strengthening(model, range)?],
        Body::Promote { .. } | Body::Sequentialize(_) | Body::Mapping { .. } => Vec::new(),
    })
}

pub fn block((first, second): (Event, Event)) -> [Kind; 2] {
    [first.0, second.0]
}

impl Space {
    pub fn of_case(case: Case, model: &Model) -> Space {
        let point = |choice: choices::Choice| Point {
            instances: vec![Instance::of_choice(&case, &choice, None)],
            binding: choice.binding,
        };
        let points = choices::of(&case, model).into_iter().map(point).collect();
        Space { variables: case.variables.clone(), points, place: Place::Case(Box::new(case)) }
    }

    fn of_block(cells: &[(Event, Event)], reorder: bool) -> Space {
        let point = |&cell: &(Event, Event)| Point {
            binding: Table::binding(cell.0, cell.1),
            instances: vec![instances::of_cell(cell, reorder, true)],
        };
        let kinds = block(cells[0]);
        Space {
            place: Place::Block(kinds),
            variables: Table::variables(kinds).to_vec(),
            points: cells.iter().map(point).collect(),
        }
    }

    fn of_strengthening(model: &Model, range: Range) -> Result<Space> {
        let variables = ["$from", "$to"].map(|name| Variable::mode(name, Mode::all()));
        let modes: Vec<Mode> = Mode::all().filter(|mode| model.kinds().iter().any(|(_, own)| own == mode)).collect();
        let mut points = Vec::new();
        for (from, to) in modes.iter().flat_map(|&from| modes.iter().map(move |&to| (from, to))) {
            // What needs this change of mode is what a rule without it refuses.
            let without = Guard::of(&format!("$from != {from} || $to != {to}"), &variables)?;
            let mut instances = instances::strengthened(&without, range, model);
            instances.retain(|instance| !instance.admitted);
            let binding = variables.iter().map(|own| own.name.clone()).zip([from, to].map(Bound::Mode)).collect();
            points.extend((!instances.is_empty()).then_some(Point { binding, instances }));
        }
        Ok(Space { place: Place::Strengthen, variables: variables.to_vec(), points })
    }

    pub fn case(&self) -> Option<&Case> {
        if let Place::Case(case) = &self.place { Some(case) } else { None }
    }

    pub fn bindings(&self) -> Vec<&Binding> {
        self.points.iter().map(|point| &point.binding).collect()
    }
}
