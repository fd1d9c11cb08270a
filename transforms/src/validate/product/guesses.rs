//! What to try for a slot whose last guess has been refuted.

use super::invariant::{Head, covers};
use super::joint::Joint;
use super::template::{Cast, Guess, Home, Slot, Template};
use crate::validate::Side;
use crate::validate::session::Run;
use crate::validate::state::scalar::Scalar;
use crate::values::Term;

impl<'a> Head<'a> {
    /// The strongest guess for a slot that is true on entry and in this state.
    pub fn next_guess(
        &self,
        run: &Run<'_, 'a>,
        template: &Template,
        slot: Slot,
        refuted: &[Guess],
        joint: &Joint<'a>,
        is_back: bool,
    ) -> Guess {
        let (t, objects, states) = (run.t, &run.memory.objects, [&self.entry, joint]);
        let values = states.map(|state| state.get(run, slot).expect("a slot is there"));
        let width = values[0].width(t);
        let mut others = template.slots(run, &self.entry, Side::Target);
        if slot.0 == Side::Source {
            let mut formulas: Vec<_> = self
                .entry
                .registers(Side::Target)
                .filter(|it| run.graph(Side::Target).formula(it.0).is_some())
                .collect();
            formulas.sort_unstable();
            others.extend(formulas.into_iter().map(|it| (Side::Target, Home::Register(it.0, it.1))));
            others.extend(template.slots(run, &self.entry, Side::Source));
        }
        others.retain(|other| other.0 != slot.0 || *other < slot);
        let mut guesses = Vec::new();
        for other in others {
            let distance = |state: usize| {
                states[state]
                    .get(run, other)
                    .filter(|it| it.width(t) == width)
                    .map(|it| t.sub(values[state].bits, it.bits))
            };
            if let Some(by) = distance(0)
                .filter(|&by| slot.0 != other.0 && t.value(by).is_some_and(|by| by != 0) && distance(1) == Some(by))
            {
                guesses.push(((false, true), Guess::Beside(other, by)));
            }
            let casts = match self.entry.get(run, other).map_or(width, |it| it.width(t)) {
                own if own < width => vec![Cast::From(0), Cast::Signed],
                own => (0..=own - width).step_by(width.max(8) as usize).map(Cast::From).collect(),
            };
            let is_cast = self.entry.get(run, other).is_some_and(|it| it.width(t) != width);
            guesses.extend(
                casts
                    .into_iter()
                    .map(|cast| ((other.0 == slot.0 && slot.0 == Side::Source, is_cast), Guess::Copy(other, cast))),
            );
        }
        guesses.sort_by_key(|guess| guess.0);
        let constant =
            t.value(values[1].bits).filter(|_| slot.0 == Side::Source).map(|_| Guess::Constant(values[1].bits));
        let guesses: Vec<Guess> =
            guesses.into_iter().map(|guess| guess.1).chain(constant).filter(|guess| !refuted.contains(guess)).collect();
        let fit = |guess: &Guess, index: usize| {
            guessed(run, states[index], *guess, width).map(|it| {
                // An undefined slot would cover any of the target's, and be of no use.
                let is_tight = if slot.0 == Side::Target { values[index].allows(t, it) } else { Term::TRUE };
                (it, t.and(is_tight, covers(t, slot.0, it, values[index])))
            })
        };
        let is_plain = |guess: &&Guess| {
            (0..2).all(|index| {
                fit(guess, index).is_some_and(|(it, holds)| it.bits == values[index].bits || holds == Term::TRUE)
            })
        };
        let is_true = |guess: &&Guess| {
            (0..2).rev().all(|index| fit(guess, index).is_some_and(|it| run.session.sees(&states[index].facts, it.1)))
        };
        let changes = |guess: &&Guess| {
            !is_back || guessed(run, states[0], **guess, width) != guessed(run, states[1], **guess, width)
        };
        let found =
            guesses.iter().filter(is_plain).find(is_true).or_else(|| guesses.iter().filter(changes).find(is_true));
        let root = (width == run.session.width).then(|| objects.place(values[0].bits).root);
        let walks = root.is_some_and(|root| {
            objects.cases(values[1].bits).iter().all(|case| case.1.root == root && objects.is_step(case.1.address(t)))
        });
        found.copied().unwrap_or(if walks && !refuted.contains(&Guess::Inside) {
            Guess::Inside
        } else {
            Guess::Anything
        })
    }
}

/// The value that a guess gives in a state, unless it is a variable.
pub fn guessed(run: &Run<'_, '_>, joint: &Joint<'_>, guess: Guess, width: u32) -> Option<Scalar> {
    match guess {
        Guess::Copy(other, cast) => joint.get(run, other).map(|value| cast.apply(run.t, value, width)),
        Guess::Beside(other, by) => joint.get(run, other).filter(|it| it.width(run.t) == width).map(|value| {
            let (t, is_address) = (run.t, width == run.session.width);
            let bits = if is_address { run.memory.objects.step(value.bits, by) } else { t.add(value.bits, by) };
            Scalar {
                poison: value.poison,
                drift: value.drift,
                taint: t.repeat(t.nonzero(value.indeterminate(t)), width),
                ..Scalar::defined(t, bits)
            }
        }),
        Guess::Constant(bits) => Some(Scalar::defined(run.t, bits)),
        Guess::Inside | Guess::Anything => None,
    }
}
