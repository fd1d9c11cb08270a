//! LLVM's intrinsics, by their names without `llvm.`.

use super::access::AccessFlags;
use super::path::Value;
use super::pointer::Spot;
use super::scalar::Scalar;
use super::term::Term;
use super::{Flow, Lowering};
use crate::program::Mode;

/// Those that do nothing that another thread could notice.
#[rustfmt::skip]
const INERT: [&str; 10] = [
    "dbg", "experimental.noalias.scope.decl", "donothing", "sideeffect", "prefetch", "pseudoprobe", "fake.use",
    "x86.sse2.pause", "x86.sse2.lfence", "aarch64.hint",
];
const STREAMING: [&str; 5] = ["x86.sse2.movnt", "x86.sse.movnt", "x86.sse4a.movnt", "x86.mmx.movnt", "x86.avx.movnt"];

/// Whether `name` is the intrinsic `family`, with or without the types that it is overloaded on.
fn is(name: &str, family: &str) -> bool {
    name.strip_prefix(family).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

pub fn is_inert(name: &str) -> bool {
    INERT.iter().any(|family| is(name, family))
}

impl Lowering<'_, '_> {
    /// A streaming store of each element of a vector.
    pub(super) fn stream(&mut self, pointer: Scalar, values: &[Scalar]) -> Flow {
        let spot = self.locate(pointer, values.iter().map(|value| value.size()).sum())?;
        let stores: Vec<_> =
            (0..).zip(values).map(|(index, &value)| (spot.plus(index * value.size()), value)).collect();
        self.store_all(&stores, AccessFlags::of(Mode::Nt))
    }

    /// The result of an intrinsic, unless it is none that is known.
    pub(super) fn intrinsic(&mut self, name: &str, arguments: &[Value]) -> Flow<Option<Value>> {
        if STREAMING.iter().any(|family| is(name, family)) {
            let [pointer, values] = arguments else { return Ok(None) };
            let values = if is(name, "x86.sse4a.movnt") { values.get(..1).unwrap_or_default() } else { values };
            let pointer = *pointer.first().ok_or_else(|| self.ill_typed())?;
            return self.stream(pointer, values).map(|()| Some(Vec::new()));
        }
        if arguments.iter().any(|argument| argument.len() != 1) {
            return Ok(None);
        }
        let family = name.split('.').next().unwrap_or(name);
        match (family, arguments.concat().as_slice()) {
            ("x86", []) if name == "x86.sse.sfence" => self.path.fence(&mut self.output, Mode::Sf),
            ("x86", []) if name == "x86.sse2.mfence" => self.path.fence(&mut self.output, Mode::Mf),
            // After the start of its lifetime and after the end, an `alloca` holds nothing.
            ("lifetime", &[.., pointer]) => {
                if let Some(Ok((Spot::Stack(alloca, 0), _))) =
                    self.known(pointer.term).map(|address| self.spot(address))
                {
                    self.path.stack[alloca].pieces.clear();
                }
            }
            ("assume", &[condition]) => {
                let holds = self.defined(condition)?;
                let fails = self.terms.not(holds);
                self.undefined_if(fails)?;
            }
            ("memcpy" | "memmove" | "memset", &[to, from, length, volatile]) if !name.contains("element") => {
                let flags =
                    AccessFlags { volatile: volatile.term != Term::ZERO, copies: true, ..AccessFlags::of(Mode::Na) };
                self.as_a_whole(|this| this.copy(family, [to, from, length], flags))?;
            }
            (_, scalars) => return Ok(self.terms.pure_intrinsic(&self.path.facts, name, family, scalars)),
        }
        Ok(Some(Vec::new()))
    }
}
