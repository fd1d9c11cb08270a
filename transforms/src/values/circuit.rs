//! Terms as circuits of shared gates.
//!
//! Functions, wide comparisons, products and quotients are left as inputs. The solver says what one
//! must be only when a model gets it wrong, and a proof seldom needs them all.

use std::ops::Not;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Assignment, Binary, Node, Term, Terms, ones, signed};

/// The output of a gate, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Wire(u32);

impl Wire {
    pub const FALSE: Wire = Wire(0);
    pub const TRUE: Wire = Wire(1);

    pub fn gate(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    fn negated_if(self, negate: bool) -> Wire {
        Wire(self.0 ^ u32::from(negate))
    }
}

impl Not for Wire {
    type Output = Wire;

    fn not(self) -> Wire {
        self.negated_if(true)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    False,
    /// This bit of a term that has no circuit.
    Input(Term, u32),
    And(Wire, Wire),
    Xor(Wire, Wire),
    /// The condition, and what to give if it holds and if not.
    Choose(Wire, Wire, Wire),
}

pub struct Circuit {
    pub gates: Vec<Gate>,
    /// The output of each gate when every variable and function has its arbitrary value.
    pub usual: Vec<bool>,
    arbitrary: Assignment,
    known: FxHashMap<Gate, Wire>,
    /// The lowest bit comes first.
    bits: FxHashMap<Term, Rc<[Wire]>>,
}

impl Default for Circuit {
    fn default() -> Circuit {
        let (arbitrary, known, bits) = Default::default();
        Circuit { gates: vec![Gate::False], usual: vec![false], arbitrary, known, bits }
    }
}

fn constant(value: u128, width: u32) -> Vec<Wire> {
    (0..width).map(|bit| Wire::FALSE.negated_if(value >> bit & 1 == 1)).collect()
}

fn inverted(bits: &[Wire]) -> Vec<Wire> {
    bits.iter().map(|&bit| !bit).collect()
}

impl Circuit {
    fn gate(&mut self, gate: Gate) -> Wire {
        *self.known.entry(gate).or_insert_with(|| {
            let of = |wire: Wire| self.usual[wire.gate()] != wire.is_negated();
            self.usual.push(match gate {
                Gate::False => false,
                Gate::Input(term, bit) => self.arbitrary.values[&term] >> bit & 1 == 1,
                Gate::And(a, b) => of(a) && of(b),
                Gate::Xor(a, b) => of(a) != of(b),
                Gate::Choose(condition, a, b) => of(if of(condition) { a } else { b }),
            });
            self.gates.push(gate);
            Wire((self.gates.len() as u32 - 1) << 1)
        })
    }

    fn and(&mut self, a: Wire, b: Wire) -> Wire {
        match (a.min(b), a.max(b)) {
            (Wire::FALSE, _) => Wire::FALSE,
            (Wire::TRUE, other) => other,
            _ if a == b => a,
            _ if a == !b => Wire::FALSE,
            (a, b) => self.gate(Gate::And(a, b)),
        }
    }

    fn xor(&mut self, a: Wire, b: Wire) -> Wire {
        let negate = a.is_negated() != b.is_negated();
        let (a, b) = (Wire(a.0 & !1), Wire(b.0 & !1));
        let plain = match (a.min(b), a.max(b)) {
            (Wire::FALSE, other) => other,
            _ if a == b => Wire::FALSE,
            (a, b) => self.gate(Gate::Xor(a, b)),
        };
        plain.negated_if(negate)
    }

    fn choose(&mut self, condition: Wire, a: Wire, b: Wire) -> Wire {
        match (condition, a, b) {
            (Wire::FALSE, ..) => b,
            _ if a == b => a,
            _ if condition.is_negated() => self.choose(!condition, b, a),
            (_, Wire::FALSE, _) => self.and(!condition, b),
            (_, _, Wire::FALSE) => self.and(condition, a),
            (_, Wire::TRUE, _) => !self.and(!condition, !b),
            (_, _, Wire::TRUE) => !self.and(condition, !a),
            _ if a.is_negated() => !self.choose(condition, !a, !b),
            _ => self.gate(Gate::Choose(condition, a, b)),
        }
    }

    fn each(&mut self, a: &[Wire], b: &[Wire], op: impl Fn(&mut Circuit, Wire, Wire) -> Wire) -> Vec<Wire> {
        a.iter().zip(b).map(|(&a, &b)| op(self, a, b)).collect()
    }

    /// The sum, and the carry out of it.
    fn add(&mut self, a: &[Wire], b: &[Wire], mut carry: Wire) -> (Vec<Wire>, Wire) {
        let mut sum = Vec::with_capacity(a.len());
        for (&a, &b) in a.iter().zip(b) {
            let odd = self.xor(a, b);
            sum.push(self.xor(odd, carry));
            carry = self.majority(a, b, carry);
        }
        (sum, carry)
    }

    fn majority(&mut self, a: Wire, b: Wire, c: Wire) -> Wire {
        let mut sorted = [a, b, c];
        sorted.sort_unstable();
        match sorted {
            [Wire::FALSE, x, y] => self.and(x, y),
            [Wire::TRUE, x, y] => !self.and(!x, !y),
            _ => {
                let odd = self.xor(a, b);
                self.choose(odd, c, a.min(b))
            }
        }
    }

    fn less(&mut self, a: &[Wire], b: &[Wire]) -> Wire {
        a.iter().zip(b).fold(Wire::FALSE, |less, (&a, &b)| self.majority(!a, b, less))
    }

    fn equal(&mut self, a: &[Wire], b: &[Wire]) -> Wire {
        let differences = self.each(a, b, Circuit::xor);
        differences.into_iter().rev().fold(Wire::TRUE, |same, differs| self.and(same, !differs))
    }

    /// `total + a * b`.
    fn multiply_add(&mut self, mut total: Vec<Wire>, a: &[Wire], b: &[Wire]) -> Vec<Wire> {
        for (shift, &bit) in b.iter().enumerate().filter(|&(_, &bit)| bit != Wire::FALSE) {
            let row: Vec<Wire> = a[..a.len() - shift].iter().map(|&a| self.and(a, bit)).collect();
            let high = self.add(&total[shift..], &row, Wire::FALSE).0;
            total[shift..].copy_from_slice(&high);
        }
        total
    }

    /// The quotient and the remainder, by long division.
    fn divide(&mut self, a: &[Wire], b: &[Wire]) -> (Vec<Wire>, Vec<Wire>) {
        let (mut quotient, mut rest) = (a.to_vec(), vec![Wire::FALSE; a.len()]);
        let minus = inverted(&[b, &[Wire::FALSE]].concat());
        for place in (0..a.len()).rev() {
            rest.insert(0, a[place]);
            let (smaller, fits) = self.add(&rest, &minus, Wire::TRUE);
            rest = self.each(&smaller[..a.len()], &rest, |circuit, a, b| circuit.choose(fits, a, b));
            quotient[place] = fits;
        }
        (quotient, rest)
    }

    fn shift_right(&mut self, mut a: Vec<Wire>, by: &[Wire], fill: Wire) -> Vec<Wire> {
        for (place, &bit) in by.iter().enumerate() {
            let step = 1_usize << place.min(8);
            let moved: Vec<Wire> = (0..a.len()).map(|index| a.get(index + step).copied().unwrap_or(fill)).collect();
            a = self.each(&moved, &a, |circuit, a, b| circuit.choose(bit, a, b));
        }
        a
    }

    fn binary(&mut self, op: Binary, a: &[Wire], b: &[Wire]) -> Vec<Wire> {
        match op {
            Binary::Mul => self.multiply_add(vec![Wire::FALSE; a.len()], a, b),
            Binary::Udiv => self.divide(a, b).0,
            Binary::Urem => self.divide(a, b).1,
            Binary::Lshr => self.shift_right(a.to_vec(), b, Wire::FALSE),
            Binary::Ashr => self.shift_right(a.to_vec(), b, a[a.len() - 1]),
            Binary::Shl => {
                self.shift_right(a.iter().rev().copied().collect(), b, Wire::FALSE).into_iter().rev().collect()
            }
        }
    }

    pub fn bits(&mut self, terms: &Terms, root: Term) -> Rc<[Wire]> {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            let node = terms.node(term);
            let before = pending.len();
            if !is_input(terms, &node) {
                pending.extend(node.operands().into_iter().filter(|operand| !self.bits.contains_key(operand)));
            }
            if pending.len() == before {
                pending.pop();
                if !self.bits.contains_key(&term) {
                    if is_input(terms, &node) {
                        self.arbitrary.value(terms, term);
                    }
                    let width = terms.width(term);
                    let bits = match is_input(terms, &node) {
                        true => (0..width).map(|bit| self.gate(Gate::Input(term, bit))).collect(),
                        false => self.build(&node, width),
                    };
                    self.bits.insert(term, bits.into());
                }
            }
        }
        self.bits[&root].clone()
    }

    /// Whether an input has the value that its operation gives.
    pub fn is_right(&mut self, terms: &Terms, input: Term) -> Wire {
        let (node, own) = (terms.node(input), self.bits(terms, input));
        node.operands().into_iter().for_each(|operand| _ = self.bits(terms, operand));
        let exact = self.build(&node, terms.width(input));
        self.equal(&own, &exact)
    }

    /// The circuit of an operation whose operands have theirs.
    fn build(&mut self, node: &Node, width: u32) -> Vec<Wire> {
        let all: Vec<Rc<[Wire]>> = node.operands().into_iter().map(|operand| self.bits[&operand].clone()).collect();
        match node {
            &Node::Constant(value) => constant(value, width),
            &Node::Binary(op, ..) => self.binary(op, &all[0], &all[1]),
            Node::Apply(..) => unreachable!("a function has no circuit"),
            Node::Not(_) => inverted(&all[0]),
            Node::And(_) => all[1..].iter().fold(all[0].to_vec(), |bits, next| self.each(&bits, next, Circuit::and)),
            Node::Xor(..) => self.each(&all[0], &all[1], Circuit::xor),
            Node::Ite(..) => self.each(&all[1], &all[2], |circuit, a, b| circuit.choose(all[0][0], a, b)),
            Node::Sum(value, parts) => {
                let mut total = constant(0, width);
                for (bits, &(_, factor)) in all.iter().zip(parts.iter()) {
                    total = if signed(factor, width) < 0 {
                        // t - x is !(!t + x).
                        let factor = constant(factor.wrapping_neg() & ones(width), width);
                        inverted(&self.multiply_add(inverted(&total), bits, &factor))
                    } else {
                        self.multiply_add(total, bits, &constant(factor, width))
                    };
                }
                self.add(&total, &constant(*value, width), Wire::FALSE).0
            }
            &Node::Extract(_, low) => all[0][low as usize..(low + width) as usize].to_vec(),
            Node::Concat(_) => all.concat(),
            Node::Repeat(_) => vec![all[0][0]; width as usize],
            Node::Eq(..) => vec![self.equal(&all[0], &all[1])],
            Node::Ult(..) => vec![self.less(&all[0], &all[1])],
            Node::Slt(..) => {
                let (mut a, mut b, top) = (all[0].to_vec(), all[1].to_vec(), all[0].len() - 1);
                std::mem::swap(&mut a[top], &mut b[top]);
                vec![self.less(&a, &b)]
            }
        }
    }
}

/// Whether the circuit leaves the result of this operation open.
fn is_input(terms: &Terms, node: &Node) -> bool {
    match node {
        Node::Eq(a, _) | Node::Ult(a, _) | Node::Slt(a, _) => terms.width(*a) > 8,
        _ => matches!(node, Node::Apply(..) | Node::Binary(Binary::Mul | Binary::Udiv | Binary::Urem, ..)),
    }
}
