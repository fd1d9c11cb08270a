//! Which registers matter at each node.
//!
//! A computed value keeps its operands alive. At the head of a loop it can then be computed again from
//! them, so that `%next = add %i, 1` is still known to be one more than `%i`.

use deorder_checker::frontend::llvm::read::ir::{Op, Operand, Typed};

use super::graph::{Graph, Register};

impl Graph<'_> {
    fn register(&self, node: usize, operand: &Typed<'_>) -> Option<Register> {
        if let Operand::Local(local) = operand.value { Some(self.frame(node).base + local as Register) } else { None }
    }

    /// Whether a register is set while a node runs, or as control leaves it for the caller.
    fn sets(&self, node: usize, register: Register) -> bool {
        let Some((own, _)) = self.definitions[register as usize] else { return false };
        let returns = || matches!(self.instructions(node).last().map(|last| &last.op), Some(Op::Return(_)));
        own == node || self.frame(node).caller == Some(own) && returns()
    }

    pub(super) fn find_live(&mut self) {
        let predecessors = self.predecessors();
        // For each register: the nodes at whose start it is live, those at whose end it is, and where it is born.
        let mut at_start = vec![Vec::new(); self.definitions.len()];
        let (mut at_end, mut born) = (at_start.clone(), vec![None; self.definitions.len()]);
        for node in (0..self.nodes.len()).filter(|&node| self.nodes[node].rank > 0 && node > 0) {
            let (frame, block) = (self.frame(node), self.nodes[node].block);
            for operand in self.instructions(node).iter().flat_map(|instruction| instruction.op.operands()) {
                self.register(node, operand).inspect(|&register| at_end[register as usize].push(node));
            }
            if frame.starts[block] != node {
                continue;
            }
            if block == 0 {
                born[frame.base as usize..][..frame.function.parameters.len()].fill(Some(node));
            }
            for phi in &frame.function.blocks[block].phis {
                born[frame.base as usize + phi.result] = Some(node);
                for (from, operand) in &phi.incoming {
                    let Some(register) = self.register(node, operand) else { continue };
                    let edges = predecessors[node].iter().filter(|edge| edge.1 == *from);
                    at_end[register as usize].extend(edges.map(|edge| edge.0));
                }
            }
        }
        // A formula comes after its operands, so this order settles it before them.
        let mut registers: Vec<Register> = (0..self.definitions.len() as Register).collect();
        registers.sort_by_key(|&it| {
            self.formula(it).and(self.definitions[it as usize]).map(|(node, at)| (self.nodes[node].rank, at))
        });
        let mut marked = vec![Register::MAX; self.nodes.len()];
        for &register in registers.iter().rev() {
            let mut pending: Vec<usize> = std::mem::take(&mut at_start[register as usize]);
            pending.extend(at_end[register as usize].iter().filter(|&&node| !self.sets(node, register)));
            let mut live = Vec::new();
            while let Some(node) = pending.pop() {
                if std::mem::replace(&mut marked[node], register) != register {
                    live.push(node);
                    let earlier = predecessors[node].iter().filter(|_| born[register as usize] != Some(node));
                    pending.extend(earlier.map(|edge| edge.0).filter(|&node| !self.sets(node, register)));
                }
            }
            if let Some((node, formula)) = self.formula(register) {
                for operand in formula.op.operands().into_iter().filter_map(|operand| self.register(node, operand)) {
                    at_start[operand as usize].extend(&live);
                }
            }
            live.into_iter().for_each(|node| self.nodes[node].live.push(register));
        }
        self.nodes.iter_mut().for_each(|node| node.live.sort_unstable());
    }
}
