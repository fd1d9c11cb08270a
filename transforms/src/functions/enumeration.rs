//! The search through all the paths, aliasings and sample values of a small function.
//!
//! It is how functions are checked under a model in which plain accesses order others, such as RC11Ex86, where the
//! prover's argument fails. Under `llvm` it steps in only for a change of atomics or fences that the prover and
//! the refuter both leave. It proves nothing, since it leaves aliasings out.

use std::collections::BTreeSet;
use std::sync::Arc;

use deorder_checker::Verdict;
use deorder_checker::frontend::llvm::Modules;
use deorder_checker::frontend::llvm::read::Module;
use deorder_checker::frontend::llvm::read::ir::{
    Attribute, Attributes, Callee, Function, Instruction, Op, Operand, Typed,
};
use deorder_checker::program::Mode;
use deorder_checker::text::{Error, Result};

use super::FunctionFinding;
use crate::context::{Contexts, Coverage, Finding, Search, Values};

/// The attributes and the metadata that the search holds a function to, or that say nothing of what it does.
#[rustfmt::skip]
const UNDERSTOOD: [&str; 52] = [
    "noundef", "nonnull", "range", "dereferenceable", "dereferenceable_or_null", "returned", "nocapture", "captures", "noalias",
    "readonly", "readnone", "writeonly", "memory", "argmemonly", "inaccessiblememonly", "inaccessiblemem_or_argmemonly", "nosync",
    "nounwind", "noreturn", "tbaa", "alias.scope", "invariant.load", "nontemporal", "align", "initializes", "willreturn",
    "norecurse", "nofree", "mustprogress", "nocallback", "unnamed_addr", "local_unnamed_addr", "cold", "hot", "inlinehint",
    "noinline", "alwaysinline", "uwtable", "immarg", "dbg", "prof", "srcloc", "llvm.loop", "annotation", "unpredictable",
    "nosanitize", "DIAssignID", "tbaa.struct", "allocsize", "allockind", "allocptr", "allocalign",
];

/// `name` and the functions that it may call, as far as the module defines them.
fn reachable<'a>(module: &Module<'a>, name: &'a str) -> Vec<Arc<Function<'a>>> {
    let (mut seen, mut pending, mut functions) = (BTreeSet::new(), vec![name], Vec::new());
    while let Some(name) = pending.pop().map(|name| module.resolve(name)) {
        let Some(function) = seen.insert(name).then(|| module.function(name).ok()?).flatten() else { continue };
        pending.extend(
            function.instructions().filter_map(|it| if let Op::Call(call) = &it.op { call.direct() } else { None }),
        );
        functions.push(function);
    }
    functions
}

/// The names of the attributes, the metadata and the operand bundles of some functions.
fn annotations<'a>(functions: &[Arc<Function<'a>>]) -> BTreeSet<&'a str> {
    let mut names = BTreeSet::new();
    let mut add = |attributes: &[Attribute<'a>]| names.extend(attributes.iter().map(|attribute| attribute.name));
    let mut others = Vec::new();
    for function in functions {
        add(&function.attributes);
        add(&function.return_attributes.all);
        function.parameters.iter().for_each(|parameter| add(&parameter.attributes.all));
        for instruction in function.instructions() {
            add(&instruction.promised.all);
            others.extend(instruction.metadata.iter().map(|attached| attached.0));
            if let Op::Call(call) = &instruction.op {
                add(&call.attributes);
                call.arguments.iter().for_each(|argument| add(&argument.1.all));
                others.extend(call.bundles.iter().map(|bundle| bundle.name));
            }
        }
    }
    names.into_iter().chain(others).collect()
}

/// The code of a function in its two versions.
pub struct Code<'a>([Vec<Arc<Function<'a>>>; 2]);

impl<'a> Code<'a> {
    pub fn of(modules: [&Module<'a>; 2], name: &'a str) -> Code<'a> {
        Code(modules.map(|module| reachable(module, name)))
    }

    fn any(&self, test: impl Fn(&Instruction<'a>) -> bool) -> bool {
        self.0.iter().flatten().any(|function| function.instructions().any(&test))
    }

    /// Whether it has something by which LLVM allows more than the search knows, so that `unsound` could be a false alarm.
    /// `module` is the one before the pass.
    pub fn may_mislead(&self, module: &Module<'a>) -> bool {
        // A new streaming store stays unordered once the call is over, so no promise about the call excuses it.
        let streams = |function: &Arc<Function<'a>>| function.instructions().any(|it| it.attached.nontemporal);
        if self.0[1].iter().any(streams) && !self.0[0].iter().any(streams) {
            return false;
        }
        let is_private =
            |attributes: &Attributes<'a>| attributes.noalias || attributes.dead_on_return || attributes.dead_on_unwind;
        let has_stack = self.any(|it| matches!(it.op, Op::Alloca(..)));
        let has_liberties = |instruction: &Instruction<'a>| match &instruction.op {
            // A pass may know all that the module does there.
            Op::Load { pointer: Typed { value: Operand::Global(name), .. }, .. }
            | Op::Store { pointer: Typed { value: Operand::Global(name), .. }, .. }
                if module.confines(name) =>
            {
                true
            }
            // A compiler may lay out objects in any order.
            Op::Compare(predicate, _, a, _) => a.ty.is_pointer() && !matches!(*predicate, "eq" | "ne") && has_stack,
            Op::Load { ordering, .. } | Op::Store { ordering, .. } => ordering.mode == Mode::Unordered,
            Op::Call(call) => call.direct() == Some("malloc") || !call.bundles.is_empty(),
            _ => false,
        };
        let has_undef = |function: &Arc<Function<'a>>| {
            let phis =
                function.blocks.iter().flat_map(|block| &block.phis).flat_map(|phi| &phi.incoming).map(|it| &it.1);
            function
                .instructions()
                .flat_map(|it| it.op.operands())
                .chain(phis)
                .any(|it| matches!(it.value, Operand::Undef))
        };
        self.0[0]
            .iter()
            .any(|function| has_undef(function) || function.parameters.iter().any(|it| is_private(&it.attributes)))
            || self.any(has_liberties)
            || self.0[1].iter().any(|function| function.instructions().any(|it| matches!(it.op, Op::Freeze(_))))
            || module.globals.iter().any(|name| module.is_declared(name, "thread_local"))
    }

    /// Whether it has what LLVM gives a meaning that the search does not see: a loop, which may or may not end, something
    /// that orders accesses for a signal handler, or a volatile access, which may be to any address.
    pub fn needs_proof(&self) -> bool {
        let is_volatile = |it: &Instruction<'a>| matches!(&it.op, Op::Load { ordering, .. } | Op::Store { ordering, .. } if ordering.volatile);
        self.has_handlers()
            || self.any(is_volatile)
            || self.0.iter().flatten().flat_map(|function| &function.blocks).any(|block| block.heads_loop)
    }

    /// Whether it has a signal fence, an access that is atomic only within its thread, or a compiler barrier.
    pub fn has_handlers(&self) -> bool {
        let is_for_handlers = |instruction: &Instruction<'a>| match &instruction.op {
            Op::Load { ordering, .. } | Op::Store { ordering, .. } | Op::Fence(ordering) => ordering.scope.is_some(),
            Op::Rmw { ordering, .. } | Op::Cas { ordering, .. } => ordering.scope.is_some(),
            Op::Call(call) => matches!(&call.callee, Callee::Assembly(assembly) if assembly.template.trim().is_empty()),
            _ => false,
        };
        self.any(is_for_handlers)
    }

    /// Whether the target has more atomic loads that nothing uses.
    pub fn gains_unused_atomic_load(&self) -> bool {
        let count = |function: &Arc<Function<'a>>| {
            let is_atomic =
                |it: &&Instruction<'a>| matches!(&it.op, Op::Load { ordering, .. } if ordering.mode != Mode::Na);
            function
                .instructions()
                .filter(is_atomic)
                .filter(|it| it.result.is_some_and(|it| function.locals[it].uses == 0))
                .count()
        };
        let [old, new] = self.0.each_ref().map(|functions| functions.iter().map(count).sum::<usize>());
        new > old
    }

    /// An attribute or a kind of metadata that the target has gained and that the search passes over.
    fn unknown_addition(&self) -> Option<&'a str> {
        let [old, new] = self.0.each_ref().map(|functions| annotations(functions));
        new.difference(&old).copied().find(|name| !UNDERSTOOD.contains(name))
    }
}

/// The search's verdict on a function. If that is `sound`, the step that is `open` says why there is no proof.
pub fn check<'a>(
    modules: &Modules<'a>,
    name: &'a str,
    code: &Code<'a>,
    open: &str,
    search: &Search<'_>,
) -> Result<FunctionFinding> {
    let mut found = super::check(&modules.pair(name, &search.options.budget)?, search);
    if let Some(word) = code.unknown_addition().filter(|_| found.finding.verdict == Verdict::Sound) {
        let reason = format!("the target has gained `{word}`, which is not understood").replace(char::is_control, "?");
        (found.finding, found.unchanged) = (Finding::unknown(&Error::new(reason)), false);
    }
    if found.finding.is_proved() {
        let (contexts, conditions) = (Contexts::Needless, search.conditions.to_vec());
        found.finding = Finding::bounded(Coverage::Searched { contexts, conditions, values: Values::Any }, open);
    }
    found.finding = found.finding.left_open(open);
    Ok(found)
}
