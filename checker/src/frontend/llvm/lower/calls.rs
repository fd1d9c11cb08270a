//! Calls: to the module's functions, to intrinsics, and to the few library functions that have a meaning here.

use super::access::Manner;
use super::pointer::Spot;
use super::private::Bytes;
use super::scalar::Scalar;
use super::term::Term;
use super::{Flow, Lowering, Value};
use crate::frontend::llvm::read::ir::{Call, Callee, Flags, Operand};
use crate::frontend::llvm::world::{Object, Origin};
use crate::program::{BinaryOp, Mode, UpdateOp};

/// Intrinsics that do nothing that another thread could notice.
#[rustfmt::skip]
const INERT: [&str; 11] = [
    "dbg", "lifetime", "experimental.noalias.scope.decl", "donothing", "sideeffect", "prefetch", "pseudoprobe",
    "fake.use", "x86.sse2.pause", "x86.sse2.lfence", "aarch64.hint",
];
const STREAMING: [&str; 5] = ["x86.sse2.movnt", "x86.sse.movnt", "x86.sse4a.movnt", "x86.mmx.movnt", "x86.avx.movnt"];
const LONGEST_COPY: i64 = 1024;

/// Whether `name` is the intrinsic `family`, with or without the types that it is overloaded on.
fn is(name: &str, family: &str) -> bool {
    name.strip_prefix(family).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// Whether it is a library's way to end the program or to panic.
fn aborts(name: &str) -> bool {
    matches!(name, "abort" | "__assert_fail" | "llvm.trap" | "llvm.ubsantrap")
        || ["4core9panicking", "4core6option13unwrap_failed", "3std7process5abort"]
            .iter()
            .any(|path| name.contains(path))
}

impl<'a> Lowering<'_, 'a> {
    /// The result of a call, or nothing if it has entered a function of the module.
    pub(super) fn call(&mut self, call: &Call<'a>) -> Flow<Option<Value>> {
        let name = match &call.callee {
            Callee::Assembly { template, constraints, intel } => {
                return self.as_a_whole(|this| this.assembly(call, template, constraints, *intel)).map(Some);
            }
            Callee::Pointer(pointer) => match pointer.value {
                Operand::Global(name) if self.module.variable(name)?.is_none() => name,
                _ => self.scalar(pointer).and_then(|pointer| self.callee(pointer))?,
            },
        };
        if aborts(name) {
            self.note("`aborted` is 1 if the function aborts or panics");
            return self.finish(vec![("aborted".to_owned(), Scalar::defined(1, Term::ONE))]).map(|()| None);
        }
        let intrinsic = name.strip_prefix("llvm.");
        if intrinsic.is_some_and(|name| INERT.iter().any(|family| is(name, family))) {
            return Ok(Some(Vec::new()));
        }
        let function = self.module.function(name)?;
        if function.is_none() && intrinsic.is_none() && name != "malloc" {
            return Err(self.unsupported(format!("a call to `@{name}`, whose body is not in the module")));
        }
        let arguments = call.arguments.iter().map(|argument| self.value(argument)).collect::<Flow<Vec<Value>>>()?;
        let result = match (function, intrinsic) {
            (Some(function), _) => return self.push_frame(function, arguments).map(|()| None),
            (_, Some(intrinsic)) => self.intrinsic(intrinsic, &arguments)?,
            _ => Some(vec![self.allocate()?]),
        };
        result.map(Some).ok_or_else(|| self.unsupported(format!("the intrinsic `@{name}`")))
    }

    /// `malloc`, for a function that returns what it allocates.
    fn allocate(&mut self) -> Flow<Scalar> {
        if self.path.fresh.is_some() {
            return Err(self.unsupported("a second call to `@malloc`"));
        }
        self.note("the context may reach the memory from `malloc`, as it can once the pointer is published");
        let object = self
            .world
            .add(Object { exclusive: true, ..Object::new(Origin::Fresh, "heap", "the result of malloc".to_owned()) });
        self.path.fresh = Some((object, Some(Bytes::default())));
        Ok(self.terms.literal(self.pointer_bits(), self.world.address(object)))
    }

    fn intrinsic(&mut self, name: &str, arguments: &[Value]) -> Flow<Option<Value>> {
        if STREAMING.iter().any(|family| is(name, family)) {
            let [pointer, values] = arguments else { return Ok(None) };
            let values = if is(name, "x86.sse4a.movnt") { values.get(..1).unwrap_or_default() } else { values };
            let pointer = *pointer.first().ok_or_else(|| self.ill_typed())?;
            let spot = self.locate(pointer, values.iter().map(|value| value.size()).sum())?;
            let stores: Vec<_> =
                (0..).zip(values).map(|(index, &value)| (spot.plus(index * value.size()), value)).collect();
            return self.store_all(&stores, Manner::of(Mode::Nt)).map(|()| Some(Vec::new()));
        }
        if arguments.iter().any(|argument| argument.len() != 1) {
            return Ok(None);
        }
        let family = name.split('.').next().unwrap_or(name);
        match (family, arguments.concat().as_slice()) {
            ("x86", []) if name == "x86.sse.sfence" => self.fence(Mode::Sf),
            ("x86", []) if name == "x86.sse2.mfence" => self.fence(Mode::Mf),
            ("assume", &[condition]) => {
                let holds = self.defined(condition)?;
                let fails = self.terms.not(holds);
                self.undefined_if(fails)?;
            }
            ("memcpy" | "memmove" | "memset", &[to, from, length, volatile]) if !name.contains("element") => {
                let manner = Manner { volatile: volatile.term != Term::ZERO, ..Manner::of(Mode::Na) };
                self.as_a_whole(|this| this.copy(family, [to, from, length], manner))?;
            }
            (_, scalars) => return Ok(self.pure_intrinsic(name, family, scalars)),
        }
        Ok(Some(Vec::new()))
    }

    fn pure_intrinsic(&mut self, name: &str, family: &str, arguments: &[Scalar]) -> Option<Value> {
        let (none, signed) = (Flags::default(), family.starts_with('s'));
        let bits = arguments.first()?.bits;
        let zero = Scalar::defined(bits, Term::ZERO);
        Some(vec![match (family, arguments) {
            ("expect" | "threadlocal" | "launder" | "strip", &[value, ..]) => value,
            ("abs", &[value, strict]) => {
                let negative = self.terms.compare("slt", none, value, zero);
                let negated =
                    self.terms.arithmetic("sub", Flags { nsw: strict.term != Term::ZERO, ..none }, zero, value);
                self.terms.choose(negative, negated, value)
            }
            ("ctpop", &[value]) => {
                let number = self.terms.number(value, false);
                let count = self.terms.int(self.known(number)?.count_ones().into());
                self.terms.derived(bits, count, &[value])
            }
            _ if arguments.iter().any(|argument| argument.bits != bits) => return None,
            ("smin", &[a, b]) => self.extreme(UpdateOp::Min, a, b),
            ("smax", &[a, b]) => self.extreme(UpdateOp::Max, a, b),
            ("umin", &[a, b]) => self.extreme(UpdateOp::UMin, a, b),
            ("umax", &[a, b]) => self.extreme(UpdateOp::UMax, a, b),
            ("fshl" | "fshr", &[high, low, count]) => {
                let size = self.terms.literal(bits, bits.into());
                let count = self.plain("urem", count, size);
                let rest = self.plain("sub", size, count);
                let (up, down, unshifted) = if family == "fshl" { (count, rest, high) } else { (rest, count, low) };
                let parts = [self.plain("shl", high, up), self.plain("lshr", low, down)];
                let (joined, stays) =
                    (self.plain("or", parts[0], parts[1]), self.terms.compare("eq", none, count, zero));
                self.terms.choose(stays, unshifted, joined)
            }
            ("sadd" | "uadd" | "ssub" | "usub" | "smul" | "umul", &[a, b]) => {
                let op = [("add", BinaryOp::Add), ("sub", BinaryOp::Sub), ("mul", BinaryOp::Mul)]
                    .into_iter()
                    .find(|it| it.0 == &family[1..])?;
                let (result, overflow) = (self.plain(op.0, a, b), self.terms.overflows(op.1, signed, a, b));
                let overflow = self.terms.derived(1, overflow, &[a, b]);
                if name.contains(".with.overflow") {
                    return Some(vec![result, overflow]);
                }
                let limit = match (signed, name.contains(".sat.")) {
                    (_, false) => return None,
                    (false, _) => self.terms.literal(bits, if op.0 == "add" { -1 } else { 0 }),
                    (true, _) => {
                        let [least, most] =
                            [-1 << (bits - 1), !(-1 << (bits - 1))].map(|it| self.terms.literal(bits, it));
                        let negative = self.terms.compare("slt", none, a, zero);
                        self.terms.choose(negative, least, most)
                    }
                };
                self.terms.choose(overflow, limit, result)
            }
            _ => return None,
        }])
    }

    /// A minimum or a maximum, which unlike a `select` is poison if either operand is.
    fn extreme(&mut self, op: UpdateOp, a: Scalar, b: Scalar) -> Scalar {
        let chosen = self.updated(op, a, b).term;
        self.terms.derived(a.bits, chosen, &[a, b])
    }

    /// `memcpy`, `memmove` or `memset`, as a plain access to each cell.
    fn copy(&mut self, family: &str, [to, from, length]: [Scalar; 3], manner: Manner<'a>) -> Flow {
        let length = match self.known(length.term) {
            Some(0) => return Ok(()),
            Some(length @ 1..=LONGEST_COPY) => length,
            _ => {
                return Err(
                    self.unsupported(format!("a `{family}` whose length is variable or over {LONGEST_COPY} bytes"))
                );
            }
        };
        let (to, origin) =
            (self.locate(to, length)?, (family != "memset").then(|| self.locate(from, length)).transpose()?);
        let (mut stores, mut done) = (Vec::new(), 0);
        while done < length {
            let sizes = origin.into_iter().chain([to]).map(|spot| self.chunk(spot.plus(done), length, length - done));
            let Some((_, size)) = sizes
                .collect::<Option<Vec<_>>>()
                .and_then(|sizes| sizes.into_iter().max_by_key(|&(shared, size)| (shared, -size)))
            else {
                return Err(self.unsupported(format!(
                    "a `{family}` of shared memory that is not otherwise accessed field by field"
                )));
            };
            let bits = size as u8 * 8;
            let value = match origin {
                Some(origin) => self.load(origin.plus(done), bits, manner)?,
                None => {
                    let (byte, ones) =
                        (self.terms.resized(from, bits, false), self.terms.literal(bits, i64::from_le_bytes([1; 8])));
                    self.plain("mul", byte, ones)
                }
            };
            stores.push((to.plus(done), value));
            done += size;
        }
        stores.into_iter().try_for_each(|(spot, value)| self.store(spot, value, manner))
    }

    /// Whether `spot` is shared, and how many of the `left` bytes of a copy of `length` to move there at once.
    fn chunk(&self, spot: Spot, length: i64, left: i64) -> Option<(bool, i64)> {
        match spot {
            Spot::Stack(alloca, offset) => {
                let next = self.path.stack[alloca].pieces.range(offset..).next();
                let size = next.map_or(8, |(&at, piece)| if at == offset { piece.size() } else { at - offset });
                Some((false, size.min(left).min(8)))
            }
            Spot::Object(object, offset) => match &self.world.objects[object] {
                Object { invariant: true, origin: Origin::Global(_), .. } => Some((false, left.min(8))),
                object => {
                    let whole = matches!(length, 1 | 2 | 4 | 8).then_some(length);
                    object
                        .cells
                        .get(&offset)
                        .map(|cell| cell.size)
                        .or(whole)
                        .filter(|&size| size <= left)
                        .map(|size| (true, size))
                }
            },
        }
    }
}
