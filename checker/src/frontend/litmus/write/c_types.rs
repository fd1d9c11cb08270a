//! Chooses C types that hold a program's values.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::super::pointers::{Pointers, is_test};
use super::super::range::{fits_int, produced};
use super::super::types::{INT, LONG};
use super::Test;
use crate::program::{BinaryOp, Expr, Mode, Name, Stmt, StmtKind, UnaryOp, Update, Width, walk};
use crate::text::Result;

/// Passes over the program, past which a location's range counts as unknown.
const ROUNDS: usize = 64;

pub(super) struct Types {
    /// The type of registers and of most locations: `int` if every value fits, and otherwise 64 bits.
    pub word: Width,
    /// Whether some location has both SC accesses and others.
    pub mixes_sc: bool,
    /// The locations whose read-modify-writes wrap at a width of their own.
    narrow: BTreeMap<Name, Width>,
    /// The modes in which each location may be accessed.
    pub modes: BTreeMap<Name, BTreeSet<Mode>>,
    pub mutexes: BTreeSet<Name>,
}

/// A thread's register, or with no thread a location.
type Holder = (Option<usize>, Name);

/// In `thread`, `holder` may get the value of an expression, or else of one of some locations.
struct Flow {
    thread: usize,
    holder: Holder,
    value: Result<Expr, BTreeSet<Name>>,
}

pub(super) fn name(width: Width) -> String {
    match width {
        INT => "int".to_owned(),
        _ => format!("{}int{}_t", if width.signed { "" } else { "u" }, width.bits),
    }
}

pub(super) fn is_standard(width: Width) -> bool {
    [8, 16, 32, 64].contains(&width.bits)
}

impl Types {
    pub fn of(test: &Test<'_>) -> Result<Types> {
        let (program, pointers) = (test.program, Pointers::of(test.program)?);
        let has_pointers = !pointers.is_empty();
        let word = if !has_pointers && fits_int(program) { INT } else { LONG };
        let mut types =
            Types { word, mixes_sc: false, narrow: BTreeMap::new(), modes: BTreeMap::new(), mutexes: BTreeSet::new() };
        let mut flows = Vec::new();
        let mut wrapping: Vec<(&Stmt, Width, BTreeSet<Name>)> = Vec::new();
        for location in &program.init {
            let holder = (None, location.name.clone());
            flows.extend(location.values.iter().map(|value| Flow {
                thread: 0,
                holder: holder.clone(),
                value: Ok(value.clone()),
            }));
        }
        for (thread, body) in program.threads.iter().map(|thread| &thread.body).enumerate() {
            walk(body, &mut |stmt| {
                let targets = stmt.address().map(|address| pointers.targets(thread, address)).unwrap_or_default();
                let register = stmt.register().map(|name| (Some(thread), name.clone()));
                let written: Vec<Holder> = match stmt.address() {
                    Some(_) => {
                        flows.extend(register.map(|holder| Flow { thread, holder, value: Err(targets.clone()) }));
                        targets.iter().map(|name| (None, name.clone())).collect()
                    }
                    None => register.into_iter().collect(),
                };
                // What a compare-and-swap expects is converted to the location's type too.
                let expected = if let StmtKind::Update { update: Update::Cas { expected, .. }, .. } = &stmt.kind {
                    Some(expected.clone())
                } else {
                    None
                };
                for value in produced(stmt).into_iter().chain(expected) {
                    flows.extend(written.iter().map(|holder| Flow {
                        thread,
                        holder: holder.clone(),
                        value: Ok(value.clone()),
                    }));
                }
                match (&stmt.kind, stmt.event()) {
                    (StmtKind::Lock(_) | StmtKind::Unlock(_), _) => types.mutexes.extend(targets.clone()),
                    (kind, event) => {
                        let failure = if let StmtKind::Update { update: Update::Cas { failure, .. }, .. } = kind {
                            Some(*failure)
                        } else {
                            None
                        };
                        let modes = event.map(|(_, mode)| mode).into_iter().chain(failure);
                        targets
                            .iter()
                            .for_each(|name| types.modes.entry(name.clone()).or_default().extend(modes.clone()));
                    }
                }
                if let StmtKind::Update { update: Update::Fetch { width: Some(width), .. }, .. } = stmt.kind
                    && width.bits < word.bits
                {
                    wrapping.push((stmt, width, targets));
                }
            });
        }
        types.mixes_sc = types.modes.values().any(|modes| modes.contains(&Mode::Sc) && modes.len() > 1);
        let mut outgrown = FxHashMap::default();
        for (stmt, width, targets) in wrapping {
            let others = outgrown.entry(width).or_insert_with(|| outgrowing(&flows, width)).as_ref();
            for name in targets {
                let fits = others.is_some_and(|others| !others.contains(&(None, name.clone())));
                if !fits
                    || has_pointers
                    || !is_standard(width)
                    || *types.narrow.entry(name.clone()).or_insert(width) != width
                {
                    return Err(test.refuse(
                        stmt.span,
                        format!("an update that wraps at {width}, since `{name}` cannot have that type"),
                    ));
                }
            }
        }
        Ok(types)
    }

    pub fn width_of(&self, location: &Name) -> Width {
        self.narrow.get(location).copied().unwrap_or(self.word)
    }
}

/// The registers and locations that may hold a value outside `width`, unless that takes too long to find.
fn outgrowing(flows: &[Flow], width: Width) -> Option<BTreeSet<Holder>> {
    let mut outside = BTreeSet::new();
    for _ in 0..ROUNDS {
        let before = outside.len();
        for flow in flows {
            let fits = match &flow.value {
                Ok(value) => fits(value, width, &|name| !outside.contains(&(Some(flow.thread), name.clone()))),
                Err(sources) => sources.iter().all(|name| !outside.contains(&(None, name.clone()))),
            };
            if !fits {
                outside.insert(flow.holder.clone());
            }
        }
        if outside.len() == before {
            return Some(outside);
        }
    }
    None
}

fn fits(value: &Expr, width: Width, register_fits: &impl Fn(&Name) -> bool) -> bool {
    let part = |part: &Expr| fits(part, width, register_fits);
    match value {
        Expr::Int(value) => width.wrap(*value) == *value,
        Expr::Register(name) => register_fits(name),
        Expr::Unary(UnaryOp::Cast(to), _) => *to == width || (to.bits < width.bits && (width.signed || !to.signed)),
        Expr::Binary(
            BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor | BinaryOp::Min | BinaryOp::Max,
            left,
            right,
        ) => part(left) && part(right),
        Expr::Select(parts) => part(&parts[1]) && part(&parts[2]),
        other => is_test(other),
    }
}
