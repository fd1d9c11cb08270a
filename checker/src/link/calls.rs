//! Calls of functions and of the machine's builtins.

use super::Lowered;
use super::function::Body;
use super::scalar::{Scalar, Value};
use crate::frontend::llvm::read::SymbolKind;
use crate::frontend::llvm::read::ir::{Call, Callee};
use crate::machine::{Builtin, Op};

/// The functions that nothing defines and the machine offers, each with how many of its first arguments it ignores.
const BUILTINS: [(&str, Builtin, usize); 43] = [
    ("deorder.allocate", Builtin::Allocate, 0),
    ("deorder.reusable", Builtin::Reusable, 0),
    ("deorder.flag_of", Builtin::FlagOf, 0),
    ("deorder.reuse", Builtin::Reuse, 0),
    ("deorder.pass", Builtin::PassTime, 0),
    ("deorder.now", Builtin::Now, 0),
    ("deorder.panic", Builtin::Panic, 0),
    ("deorder.catch", Builtin::Catch, 0),
    ("deorder.model", Builtin::Model, 0),
    ("deorder.wrong_free", Builtin::WrongFree, 0),
    ("deorder.give_up", Builtin::GiveUp, 0),
    ("deorder.clock_runs", Builtin::ClockRuns, 0),
    ("deorder.futex", Builtin::Futex, 0),
    ("deorder.copy_apart", Builtin::CopyApart, 0),
    ("deorder.free", Builtin::Free, 0),
    ("deorder.size_of", Builtin::SizeOf, 0),
    ("deorder.spawn", Builtin::Spawn, 0),
    ("deorder.join", Builtin::Join, 0),
    ("deorder.result_of", Builtin::ResultOf, 0),
    ("deorder.handle", Builtin::Handle, 0),
    ("deorder.at_thread_end", Builtin::AtThreadEnd, 0),
    ("deorder.end_thread", Builtin::EndThread, 0),
    ("deorder.exit", Builtin::Exit, 0),
    ("deorder.lock", Builtin::Lock, 0),
    ("deorder.try_lock", Builtin::TryLock, 0),
    ("deorder.unlock", Builtin::Unlock, 0),
    ("deorder.holds", Builtin::Holds, 0),
    ("deorder.choose", Builtin::Choose, 0),
    ("deorder.wakes_early", Builtin::WakesEarly, 0),
    ("deorder.assume", Builtin::Assume, 0),
    ("deorder.fail", Builtin::Fail, 0),
    ("deorder.misuse", Builtin::Misuse, 0),
    ("deorder.print", Builtin::Print, 0),
    ("deorder.copy", Builtin::Copy, 0),
    ("deorder.fill", Builtin::Fill, 0),
    ("deorder.times_out", Builtin::TimesOut, 0),
    ("deorder.has_destructors", Builtin::HasDestructors, 0),
    ("sprintf", Builtin::Format, 0),
    ("snprintf", Builtin::FormatBounded, 0),
    ("printf", Builtin::PrintFormatted, 0),
    ("fprintf", Builtin::PrintFormatted, 1),
    ("__printf_chk", Builtin::PrintFormatted, 1),
    ("__fprintf_chk", Builtin::PrintFormatted, 2),
];

impl<'a> Body<'_, 'a> {
    pub fn call(&mut self, call: &Call<'a>) -> Lowered<Value> {
        let callee = match &call.callee {
            Callee::Assembly(assembly) => return self.assembly(call, assembly),
            Callee::Pointer(callee) => callee,
        };
        if let Some(name) = call.direct().and_then(|name| name.strip_prefix("llvm.")) {
            return self.intrinsic(name, call);
        }
        let is_declared = |name: &str| {
            self.linker.units[self.unit]
                .module
                .symbols
                .get(name)
                .is_none_or(|symbol| symbol.kind == SymbolKind::Declared)
        };
        let builtin = BUILTINS.iter().find(|known| call.direct() == Some(known.0) && is_declared(known.0));
        let mut words = Vec::new();
        for (argument, _) in call.arguments.iter().skip(builtin.map_or(0, |known| known.2)) {
            words.extend(Scalar::words(&self.value(argument)?));
        }
        match builtin {
            Some(&(_, builtin, _)) => self.builtin(builtin, &words),
            None => {
                let callee = self.scalar(callee)?;
                self.pass(&words);
                self.emit(Op::Call, &[callee.low]);
            }
        }
        self.take(&call.returns, &mut 0)
    }
}
