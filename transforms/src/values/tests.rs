//! Random expressions, held against arithmetic on machine integers.

use deorder_checker::explore::Budget;
use fastrand::Rng;

use super::*;

/// Builds a random term, and computes its value alongside without looking at any term.
struct Generator<'a> {
    terms: &'a Terms,
    random: Rng,
    variables: Vec<(Term, u128)>,
    made: Vec<(Term, u128)>,
    widths: &'a [u32],
}

impl Generator<'_> {
    fn number(&mut self, width: u32) -> u128 {
        let place = self.random.u32(..width);
        let choices = [0, 1, u128::MAX, 1 << place, ones(place), !ones(place), self.random.u128(..), place.into()];
        choices[self.random.usize(..choices.len())] & ones(width)
    }

    fn term(&mut self, width: u32, depth: u32) -> (Term, u128) {
        let t = self.terms;
        let old: Vec<(Term, u128)> = self.made.iter().copied().filter(|made| t.width(made.0) == width).collect();
        let (term, value) = match self.random.u32(..if depth == 0 { 4 } else { 16 }) {
            0 | 1 if !old.is_empty() => old[self.random.usize(..old.len())],
            0..=2 => {
                let variable = (t.variable(width), self.number(width));
                self.variables.push(variable);
                variable
            }
            3 => {
                let value = self.number(width);
                (t.constant(value, width), value)
            }
            _ => self.operation(width, depth - 1),
        };
        self.made.push((term, value & ones(width)));
        (term, value & ones(width))
    }

    fn operation(&mut self, width: u32, depth: u32) -> (Term, u128) {
        let (t, other) = (self.terms, self.widths[self.random.usize(..self.widths.len())]);
        if width == 1 && self.random.bool() {
            let ((a, x), (b, y)) = (self.term(other, depth), self.term(other, depth));
            return match self.random.u32(..3) {
                0 => (t.eq(a, b), (x == y).into()),
                1 => (t.ult(a, b), (x < y).into()),
                _ => (t.slt(a, b), (signed(x, other) < signed(y, other)).into()),
            };
        }
        if self.random.u32(..4) == 0 {
            let (a, x) = self.term(other, depth);
            let low = self.random.u32(..=other.saturating_sub(width));
            return match self.random.u32(..3) {
                _ if other >= width => (t.extract(a, low, width), x >> low),
                0 => (t.zext(a, width), x),
                1 => (t.sext(a, width), signed(x, other) as u128),
                _ => {
                    let (b, y) = self.term(width - other, depth);
                    (t.concat(&[a, b]), x | y << other)
                }
            };
        }
        let ((a, x), (b, y)) = (self.term(width, depth), self.term(width, depth));
        let (sx, sy, far) = (signed(x, width), signed(y, width), y >= width.into());
        match self.random.u32(..19) {
            0 | 1 => (t.add(a, b), x.wrapping_add(y)),
            2 => (t.sub(a, b), x.wrapping_sub(y)),
            3 => (t.mul(a, b), x.wrapping_mul(y)),
            4 => (t.udiv(a, b), x.checked_div(y).unwrap_or(u128::MAX)),
            5 => (t.urem(a, b), x.checked_rem(y).unwrap_or(x)),
            6 if y != 0 => (t.sdiv(a, b), sx.wrapping_div(sy) as u128),
            7 if y != 0 => (t.srem(a, b), sx.wrapping_rem(sy) as u128),
            8 => (t.shl(a, b), if far { 0 } else { x << y }),
            9 => (t.lshr(a, b), if far { 0 } else { x >> y }),
            10 => (t.ashr(a, b), (sx >> y.min(127)) as u128),
            11 | 12 => (t.and(a, b), x & y),
            13 | 14 => (t.or(a, b), x | y),
            15 => (t.xor(a, b), x ^ y),
            16 => (t.not(a), !x),
            _ => {
                let (condition, holds) = self.term(1, depth);
                (t.ite(condition, a, b), if holds == 1 { x } else { y })
            }
        }
    }
}

fn generator<'a>(terms: &'a Terms, seed: u64, widths: &'a [u32]) -> Generator<'a> {
    Generator { terms, random: Rng::with_seed(seed), variables: Vec::new(), made: Vec::new(), widths }
}

#[test]
fn normal_forms_keep_values() {
    const WIDTHS: [u32; 9] = [1, 1, 2, 3, 8, 16, 32, 64, 128];
    for seed in 0..30_000 {
        let terms = Terms::default();
        let mut generator = generator(&terms, seed, &WIDTHS);
        let (root, expected) = generator.term(WIDTHS[seed as usize % WIDTHS.len()], 5);
        let (mut model, mut constants) = (Assignment::default(), FxHashMap::default());
        for &(variable, value) in &generator.variables {
            model.set(&terms, variable, value);
            constants.insert(variable, terms.constant(value, terms.width(variable)));
        }
        for &(term, value) in &generator.made {
            assert_eq!(model.value(&terms, term), value, "seed {seed}: {}", terms.show(term, 6));
        }
        assert_eq!(terms.value(terms.substitute(root, &mut constants)), Some(expected), "seed {seed}");
    }
}

#[test]
fn circuits_compute_the_same_values() {
    for seed in 0..1500 {
        let widths: &[u32] = if seed % 50 == 0 { &[1, 64, 128] } else { &[1, 2, 3, 5, 8, 13] };
        let terms = Terms::default();
        let mut generator = generator(&terms, seed, widths);
        let width = widths[seed as usize % widths.len()];
        let (root, expected) = generator.term(width, 3);
        // One condition, so that the values reach the term only through its circuit.
        let fixed = terms.all(generator.variables.iter().map(|&(v, x)| terms.eq(v, terms.constant(x, terms.width(v)))));
        let right = terms.eq(root, terms.constant(expected, width));
        let mut solver = Solver::new(&Budget::default());
        assert!(solver.proves(&terms, &[], terms.implies(fixed, right)), "seed {seed}");
        assert!(matches!(solver.solve(&terms, &[fixed], right), Answer::Satisfiable(_)), "seed {seed}");
    }
}

#[test]
fn functions_are_congruent_and_nothing_more() {
    let t = Terms::default();
    let (f, [x, y, z]) = (t.symbol(), [64; 3].map(|width| t.variable(width)));
    let same = t.eq(t.apply(f, &[t.mul(x, z)], 8), t.apply(f, &[t.mul(z, y)], 8));
    let mut solver = Solver::new(&Budget::default());
    assert!(solver.proves(&t, &[t.ule(x, y), t.ule(y, x)], same));
    let Answer::Satisfiable(mut model) = solver.solve(&t, &[t.ule(x, y)], t.not(same)) else { panic!("no model") };
    assert!(model.value(&t, x) < model.value(&t, y));
}

#[test]
fn a_spent_budget_proves_nothing() {
    let t = Terms::default();
    let [x, y, z] = [32; 3].map(|width| t.variable(width));
    let distributes = t.eq(t.mul(x, t.add(y, z)), t.add(t.mul(x, y), t.mul(x, z)));
    let mut solver = Solver::new(&Budget::default());
    solver.conflicts = 200;
    assert!(matches!(solver.solve(&t, &[], t.not(distributes)), Answer::Unknown));
}

#[test]
fn equal_values_are_often_one_term() {
    let t = Terms::default();
    let ([x, y], [g, c]) = ([64; 2].map(|width| t.variable(width)), [1; 2].map(|width| t.variable(width)));
    let (field, number) = (t.variable(32), |value| t.constant(value, 64));
    assert_eq!(t.sub(x, number(u128::MAX)), t.add(number(1), x));
    assert_eq!(t.sub(t.add(y, t.shl(t.offset(x, 1), number(2))), t.add(t.mul(x, number(4)), y)), number(4));
    assert_eq!(t.eq(t.offset(x, 1), t.offset(y, 3)), t.eq(y, t.offset(x, -2)));
    assert_eq!(t.or(t.and(g, c), t.and(g, t.not(c))), g);
    let packed = t.or(t.and(x, number(0xFFFF_FFFF)), t.shl(t.zext(field, 64), number(32)));
    assert_eq!(t.extract(t.lshr(packed, number(32)), 0, 32), field);
}
