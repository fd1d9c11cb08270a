//! The function with which the first thread starts. It calls the constructors, the entry, and what is to run at exit.

use super::Linker;
use super::function::Body;
use super::symbols::{Role, source_name};
use crate::machine::{Builtin, Function, Op, Operand};
use crate::text::{Error, Result};

/// Room for the `Result<(), String>` that the harness of Rust's tests makes of what a test returns.
const TEST_RESULT_BYTES: u64 = 24;

impl<'a> Linker<'a> {
    /// The symbol to call for `entry`, or for `main`.
    fn entry_symbol(&mut self, entry: Option<&str>) -> Result<&'a str> {
        let first = self.units[0].module.clone();
        let text = |name: &str| first.source.slice(first.symbols[name].span);
        let is_entry = |name: &&&str| entry.map_or(**name == "main", |entry| source_name(name) == entry);
        // The harness has a `main` of its own.
        let Some(&main) = first.defined.iter().filter(is_entry).find(|name| !text(name).contains("test_main_static"))
        else {
            let message = format!("the program has no function `{}`", entry.unwrap_or("main"));
            return Err(Error::new(message).help("write a `main` that starts the threads"));
        };
        let Some((entry, function)) = entry.zip(first.function(main)?) else { return Ok(main) };
        let gives_nothing = text(main).lines().next().is_some_and(|head| head.contains(" void @"));
        let wraps_test =
            |name: &&&str| **name != main && text(name).contains("assert_test_result") && text(name).contains(main);
        match first.defined.iter().find(wraps_test) {
            Some(wrapper) if !gives_nothing || !function.parameters.is_empty() => {
                self.returns_result = true;
                Ok(wrapper)
            }
            _ if function.parameters.is_empty() => Ok(main),
            _ => {
                Err(Error::new(format!("the entry `{entry}` takes arguments"))
                    .help("choose a function that takes none"))
            }
        }
    }

    pub fn start(&mut self, entry: Option<&str>) -> Result<()> {
        let should_panic = self.image.expected_panic.is_some();
        let main = self.entry_symbol(entry)?;
        let runtime = self.units.iter().position(|unit| unit.role == Role::Runtime).unwrap_or(0);
        let (constructors, destructors) =
            (self.listed_functions("llvm.global_ctors")?, self.listed_functions("llvm.global_dtors")?);
        let registers_handlers = self
            .units
            .iter()
            .filter(|unit| unit.role == Role::Program)
            .any(|unit| ["atexit", "__cxa_atexit"].iter().any(|name| unit.module.symbols.contains_key(name)));
        let handlers = match registers_handlers || !destructors.is_empty() {
            true => Some([self.locate(runtime, "atexit")?, self.locate(runtime, "deorder.run_exit_handlers")?]),
            false => None,
        };
        let (main, arguments) = (self.locate(0, main)?, self.locate(runtime, "deorder.arguments")?);
        let (number, result) = (self.image.functions.len(), self.returns_result.then(|| self.text("result")));
        self.image.entry = number;
        self.image.functions.push(Function::default());

        let mut body = Body::new(self, 0);
        let call = |body: &mut Body<'_, 'a>, function, passed: &[Operand]| {
            let function = body.address(function);
            body.pass(passed);
            body.emit(Op::Call, &[function]);
        };
        for (destructor, [register, _]) in destructors.into_iter().zip(handlers.into_iter().cycle()) {
            let destructor = body.address(destructor);
            call(&mut body, register, &[destructor]);
        }
        let mut passed = [body.number(1), body.address(arguments), Operand::ZERO];
        constructors.into_iter().for_each(|constructor| call(&mut body, constructor, &passed));
        if let Some(name) = result {
            let size = body.number(TEST_RESULT_BYTES);
            passed[0] = body.give(Op::Allocate(name), &[size]);
        }
        call(&mut body, main, &passed);
        // A result other than 0 is the exit status of the process.
        let (status, end) = (body.give(Op::Take(0), &[]), body.label());
        if should_panic {
            body.builtin(Builtin::Fail, &[]);
        }
        handlers.into_iter().for_each(|[_, run]| call(&mut body, run, &[]));
        body.emit(Op::JumpIfEqual(end), &[status, Operand::ZERO]);
        body.builtin(Builtin::Exit, &[status]);
        body.land(end);
        body.pass(&[]);
        body.emit(Op::Return(true), &[]);
        body.finish(number)
    }
}
