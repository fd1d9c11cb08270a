//! A thread's results. The variable `P1_r0` stands for what a litmus test calls `1:r0`, and becomes a register.

use super::variables::Types;
use crate::frontend::flags::Values;
use crate::frontend::litmus::asm::image::Image;
use crate::frontend::litmus::asm::{Exprs, Layout};
use crate::frontend::litmus::harness::result_symbol as symbol;
use crate::frontend::litmus::types::cast;
use crate::program::{BinaryOp, Expr, Name, Names, Observed, Program, StmtKind, Thread, Width, walk_mut};
use crate::text::{Result, Span};

/// Makes registers of the results of `thread`, which has this `index`. Gives what they are observed as.
pub fn to_registers(thread: &mut Thread, index: usize, image: &Image, layout: &Layout, types: &Types) -> Vec<Observed> {
    let (prefix, mut observed) = (symbol(index, ""), Vec::new());
    for object in image.sections.values().flatten().filter(|object| matches!(object.size, 1 | 2 | 4 | 8)) {
        let Some(name) = object.name.strip_prefix(&*prefix).filter(|name| crate::frontend::wm::is_name(name)) else {
            continue;
        };
        let (register, whole) = (object.name.clone(), 8 * object.size as u8);
        walk_mut(&mut thread.body, &mut |stmt| {
            let StmtKind::Store { access, value } = &stmt.kind else { return };
            let Some((_, offset)) = access
                .address
                .static_cell()
                .filter(|(own, offset)| **own == register && (0..object.size).contains(offset))
            else {
                return;
            };
            let (part, mut value) = (Width { bits: layout.sizes[&stmt.span.start], signed: false }, value.clone());
            if part.bits < whole {
                let rest =
                    Exprs.with(BinaryOp::BitAnd, Expr::Register(register.clone()), !(part.wrap(-1) << (8 * offset)));
                value = Expr::binary(BinaryOp::BitOr, rest, Exprs.with(BinaryOp::Shl, cast(part, value), 8 * offset));
            } else if part.bits > whole || offset > 0 {
                return;
            }
            stmt.kind = StmtKind::Assign { register: register.clone(), value };
        });
        let ty = Width { bits: whole, signed: types.get(&register).is_none_or(|given| given.signed) };
        thread.body.push(
            StmtKind::Assign { register: register.clone(), value: cast(ty, Expr::Register(register.clone())) }.into(),
        );
        observed.push(Observed {
            key: format!("{index}:{name}").into(),
            name: format!("{index}:{register}").into(),
            span: Span::NONE,
        });
    }
    observed
}

/// Fails if a result is still a location too.
pub fn check(program: &Program) -> Result<()> {
    let Names { registers, locations } = Names::of(program);
    let is_result = |name: &&Name| (0..program.threads.len()).any(|thread| name.starts_with(&*symbol(thread, "")));
    match locations.keys().filter(is_result).find(|name| registers.contains_key(*name)) {
        Some(name) => {
            let error = program.origin.error(Span::NONE, format!("the result `{name}` is used as a shared variable"));
            Err(error.help("only its own thread may store to it, and none may read it; rename it if it is shared"))
        }
        None => Ok(()),
    }
}
