//! Contexts in which a load feeds one of the fragment's inputs.
//!
//! Under ARMv8, `[x + i]plain := 1; [y]plain := 1` keeps both stores after the load that `i` came from, and the swapped pair
//! keeps only one. A context sets inputs to constants, which depend on nothing. So in a model with dependencies the pair is
//! searched once more for each input, with `fed := [z]; i := i + (fed ^ fed)` before both fragments.

use deorder_checker::Program;
use deorder_checker::program::{Access, BinaryOp, Expr, Kind, Name, Observed, StmtKind};

use super::fragment::Pair;
use super::setting::Setting;

/// The pair with a load before it, once for each input.
pub fn pairs(programs: [&Program; 2], setting: &Setting<'_>) -> Vec<[Program; 2]> {
    let (Ok(pair), Some(mode)) = (Pair::new(programs, setting), setting.ordinary_modes(Kind::Read).next()) else {
        return Vec::new();
    };
    let (register, access) = (pair.names.fresh("fed"), Access::new(Expr::Address(pair.names.fresh("z")), mode));
    let zero = Expr::binary(BinaryOp::BitXor, Expr::Register(register.clone()), Expr::Register(register.clone()));
    let fed = |input: &Name| {
        let load = StmtKind::Load { register: register.clone(), access: access.clone() };
        let value = Expr::binary(BinaryOp::Add, Expr::Register(input.clone()), zero.clone());
        let mut fed = programs.map(Program::clone);
        for program in &mut fed {
            let assign = StmtKind::Assign { register: input.clone(), value: value.clone() };
            program.threads[0].body.splice(0..0, [load.clone().into(), assign.into()]);
        }
        // What the load reads is how a counterexample shows.
        fed[0].observe = Some(pair.outputs.iter().chain([&register]).cloned().map(Observed::new).collect());
        fed
    };
    pair.inputs.iter().map(fed).collect()
}
