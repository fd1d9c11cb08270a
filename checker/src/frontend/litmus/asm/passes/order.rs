//! Sorts a thread's basic blocks, so that each loop stands together and only loops jump back.
//!
//! Compilers move unlikely code to a function's end, from where it jumps back into the middle. Taken for a loop, that
//! would count against the bound on loops, and hide the spin loops inside it. So the strongly connected components are
//! put in topological order, and each of them is sorted in the same way once its head is taken out.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::frontend::litmus::asm::item::Item;
use crate::frontend::litmus::lexer::NESTING;
use crate::program::Name;
use crate::text::Span;

struct Block {
    label: Name,
    span: Span,
    items: Vec<Item>,
}

pub fn sorted(items: Vec<Item>) -> Vec<Item> {
    let mut blocks = blocks(items);
    let index: BTreeMap<&Name, usize> = blocks.iter().map(|block| &block.label).zip(0..).collect();
    let targets = |block: &Block| -> Vec<usize> {
        let target = |item: &Item| if let Item::Jump { target, .. } = item { Some(index[target]) } else { None };
        block.items.iter().filter_map(target).collect()
    };
    let successors: Vec<Vec<usize>> = blocks.iter().map(targets).collect();
    let mut order = Vec::new();
    // The last block is where the thread ends.
    sort(&(0..blocks.len() - 1).collect(), &successors, 0, &mut order);
    order.push(blocks.len() - 1);
    let mut result = Vec::new();
    for Block { label, span, items } in
        order.into_iter().map(|index| std::mem::replace(&mut blocks[index], block("".into(), Span::NONE)))
    {
        result.pop_if(|last| matches!(last, Item::Jump { condition: None, target, .. } if *target == label));
        result.push(Item::Label(label, span));
        result.extend(items);
    }
    result
}

fn block(label: Name, span: Span) -> Block {
    Block { label, span, items: Vec::new() }
}

/// The basic blocks. Each but the last ends in a jump that is always taken, and the last is empty.
fn blocks(items: Vec<Item>) -> Vec<Block> {
    let mut blocks = vec![block("%entry".into(), Span::NONE)];
    for item in items.into_iter().chain([Item::Label("%exit".into(), Span::NONE)]) {
        let count = blocks.len();
        let last = blocks.last_mut().expect("there is the entry");
        let (label, span) = match &item {
            Item::Label(label, span) => (label.clone(), *span),
            Item::Jump { condition: Some(_), span, .. } => {
                last.items.push(item.clone());
                (format!("%on{count}").into(), *span)
            }
            _ => {
                last.items.push(item);
                continue;
            }
        };
        if last.items.last().is_none_or(Item::falls_through) {
            last.items.push(Item::Jump { condition: None, before: None, target: label.clone(), span });
        }
        blocks.push(block(label, span));
    }
    blocks
}

/// Adds `members` to `order`. Where either of two could come first, they stay as they were written.
fn sort(members: &BTreeSet<usize>, successors: &[Vec<usize>], depth: usize, order: &mut Vec<usize>) {
    if depth > NESTING {
        return order.extend(members);
    }
    let inside = |from: usize| successors[from].iter().filter(|to| members.contains(to)).map(move |&to| (from, to));
    let edges: Vec<(usize, usize)> = members.iter().copied().flat_map(inside).collect();
    let mut graph = DiGraph::<usize, ()>::new();
    let nodes: BTreeMap<usize, NodeIndex> = members.iter().map(|&member| (member, graph.add_node(member))).collect();
    graph.extend_with_edges(edges.iter().map(|(from, to)| (nodes[from], nodes[to])));
    let component = |nodes: Vec<NodeIndex>| nodes.into_iter().map(|node| graph[node]).collect();
    let mut components: Vec<BTreeSet<usize>> = kosaraju_scc(&graph).into_iter().map(component).collect();
    components.sort();
    let owners = components.iter().enumerate().flat_map(|(index, members)| members.iter().map(move |&it| (it, index)));
    let owner: BTreeMap<usize, usize> = owners.collect();
    let mut waits_for = vec![0; components.len()];
    edges.iter().filter(|(from, to)| owner[from] != owner[to]).for_each(|(_, to)| waits_for[owner[to]] += 1);
    let mut ready: BTreeSet<usize> = (0..components.len()).filter(|&index| waits_for[index] == 0).collect();
    while let Some(index) = ready.pop_first() {
        let mut rest = components[index].clone();
        let entered =
            || order.iter().flat_map(|&earlier| &successors[earlier]).filter(|to| rest.contains(to)).min().copied();
        let head = (rest.len() > 1).then(entered).flatten().or(rest.first().copied()).expect("a component has members");
        rest.remove(&head);
        order.push(head);
        if !rest.is_empty() {
            sort(&rest, successors, depth + 1, order);
        }
        for (_, to) in components[index].iter().copied().flat_map(inside).filter(|(_, to)| owner[to] != index) {
            waits_for[owner[&to]] -= 1;
            ready.extend((waits_for[owner[&to]] == 0).then_some(owner[&to]));
        }
    }
}
