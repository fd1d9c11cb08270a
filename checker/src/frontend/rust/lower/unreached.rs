//! Code that a constant rules out. It never runs, but rustc takes types from it, as in `if C { 1 } else { 0_u8 }`.
//!
//! So it is lowered once, in a pass that is then thrown away. Where that fails, the types that it could have
//! decided are in doubt, and it is an error to compute with one that nothing else decides.

use super::Lower;
use super::state::errors::{Exit, Flow, reached};
use super::state::facts::Survey;
use super::state::fuel::STEPS;
use super::state::value::{Ty, Val};
use crate::program::Expr;
use crate::text::Span;

/// Steps for one stretch of unreached code, beyond a few for each of its bytes.
const SURVEY_STEPS: usize = 1 << 14;

impl Lower<'_> {
    /// Doubts `result` and the types of the variables that `code` names, unless the code is read at some time.
    pub(super) fn doubt(&mut self, code: Span, result: Option<Ty>) {
        if self.facts.is_known(code) {
            return;
        }
        let mut types = Vec::from_iter(result);
        let words = self.items.source.slice(code).split(|c: char| !c.is_alphanumeric() && c != '_');
        for word in std::collections::BTreeSet::from_iter(words) {
            if let Some(variable) = self.variables.variable(word) {
                types.extend(self.variables.slots[variable.slot].ty);
                types.extend(self.type_of(&variable.reference(), code).ok());
            }
        }
        let site = self.facts.site(code);
        self.facts.doubts.unread.insert(site, types);
    }

    /// Takes the types from `code`, which `work` lowers to a value of type `result`.
    pub(super) fn unreached(&mut self, code: Span, result: Ty, work: impl FnOnce(&mut Self) -> Flow) {
        if code.is_none() || self.facts.is_known(code) {
            return;
        }
        self.facts.doubts.surveys += 1;
        let (threads, mark) = (self.code.threads.len(), self.code.thread().registers.written.len());
        let (survey, frames) = (Survey { slots: self.variables.slots.len() }, self.code.thread().frames.len());
        let spare = (STEPS + 8 * self.items.source.text().len()).saturating_sub(self.facts.doubts.spent);
        let allowed = spare.min(SURVEY_STEPS + 8 * code.range().len());
        let outer_survey = self.facts.survey.replace(survey);
        let outer_frames = self.code.thread().unreached_from.replace(frames);
        let outer_fuel = self.code.fuel.replace(allowed);
        let lowered = self.side(mark, |this| {
            let value = work(this)?;
            this.relate(&value, result, code).map(|()| value)
        });
        (self.facts.survey, self.code.thread().unreached_from) = (outer_survey, outer_frames);
        self.facts.doubts.spent += allowed - self.code.fuel.replace(outer_fuel);
        self.code.threads.split_off(threads);
        match reached(lowered) {
            Ok(_) => self.facts.mark_read(code),
            Err(_) => self.doubt(code, Some(result)),
        }
    }

    /// A branch that the code writes at `whole`, with the text of its condition and of each side.
    pub(super) fn choose(
        &mut self,
        condition: Expr,
        (whole, place): (Span, Span),
        (first, then): (Span, impl FnOnce(&mut Self) -> Flow),
        (second, otherwise): (Span, impl FnOnce(&mut Self) -> Flow),
    ) -> Flow {
        let ty = self.facts.type_at(whole);
        let (then, otherwise) = (side(first, ty, then), side(second, ty, otherwise));
        match self.code.folded(condition) {
            Expr::Int(0) => {
                self.unreached(first, ty, then);
                otherwise(self)
            }
            Expr::Int(_) => {
                self.unreached(second, ty, otherwise);
                then(self)
            }
            condition => self.branch(condition, place, then, otherwise),
        }
    }

    /// In unreached code, what a call gives if its type tells all that matters. That keeps a recursion finite.
    pub(super) fn surveyed_result(&mut self, output: &syn::ReturnType) -> Option<Flow> {
        self.facts.survey.filter(|_| !self.code.threads.current().constant)?;
        match output {
            syn::ReturnType::Default => Some(Ok(Val::UNIT)),
            syn::ReturnType::Type(_, ty) if matches!(**ty, syn::Type::Never(_)) => Some(Err(Exit::Diverged)),
            syn::ReturnType::Type(_, ty) => {
                let ty = Ty::Known(self.items.scalar_named(ty)?);
                Some(Ok(Val::Int(Expr::Register(self.code.names.hidden("t")), ty)))
            }
        }
    }
}

/// `work`, which lowers `code`, with its value given the type of the whole branch.
fn side<'a>(code: Span, ty: Ty, work: impl FnOnce(&mut Lower<'a>) -> Flow) -> impl FnOnce(&mut Lower<'a>) -> Flow {
    move |this| {
        if code.is_none() {
            return work(this);
        }
        let own = this.facts.type_at(code);
        this.facts.unify(own, ty, code)?;
        let value = reached(work(this))?;
        this.facts.mark_read(code);
        let value = value.ok_or(Exit::Diverged)?;
        this.relate(&value, ty, code).map(|()| value)
    }
}
