//! From the explorer's graph to an execution that others can read.

use super::plan::Plan;
use crate::code::Code;
use crate::execution::{Event, Execution, Pair, Witness};
use crate::explore::fast::event::INIT;
use crate::explore::fast::graph::Graph;
use crate::program::{Kind, Mode};
use crate::text::Span;

pub fn witness<const N: usize>(code: &Code, plan: &Plan, graph: &Graph<N>, race: Option<Pair>) -> Witness {
    let mut execution = Execution { memory: code.memory.clone(), ..Execution::default() };
    let cells: Vec<usize> = (0..graph.cells.len()).filter(|&cell| !graph.cells[cell].accesses.is_empty()).collect();
    execution.events.extend(cells.iter().map(|&cell| Event {
        thread: None,
        kind: Kind::Write,
        mode: Mode::Na,
        cell: Some(cell),
        read: None,
        written: Some(graph.value(cell, INIT)),
        exclusive: false,
        span: Span::NONE,
    }));

    let strand = |id: usize| &code.strands[graph.events[id].entry.strand as usize];
    let mut order: Vec<(usize, Kind)> =
        graph.events.iter().enumerate().filter_map(|(id, event)| Some((id, event.label.kind?))).collect();
    order.sort_by_key(|&(id, _)| strand(id).thread);
    let mut index = vec![0; graph.events.len()];
    order.iter().zip(cells.len()..).for_each(|(&(id, _), position)| index[id] = position);

    for (id, kind) in order {
        let event = &graph.events[id];
        let (label, cell) = (event.label, event.label.cell as usize);
        execution.events.push(Event {
            thread: Some(strand(id).thread),
            kind,
            mode: label.mode,
            cell: event.is_access().then_some(cell),
            read: label.reads.then(|| graph.value(cell, event.source())),
            written: label.writes.then_some(label.written),
            exclusive: false,
            span: strand(id).spans[(event.site - plan.strands[usize::from(event.entry.strand)].first_site) as usize],
        });
        let immediate = event.po - event.po.union_of(|before| graph.events[before].po);
        execution.po.extend(immediate.into_iter().map(|before| (index[before], index[id])));
        if label.reads {
            let initial = cells.partition_point(|&other| other < cell);
            execution.rf.push((index.get(event.source() as usize).copied().unwrap_or(initial), index[id]));
        }
    }

    for (initial, &cell) in cells.iter().enumerate() {
        let order =
            if graph.cells[cell].undecided { graph.fitting_order(cell) } else { graph.modification_order(cell) };
        execution.mo.push([initial].into_iter().chain(order.into_iter().map(|write| index[write])).collect());
    }
    let race = race.map(|(a, b)| (index[a].min(index[b]), index[a].max(index[b])));
    Witness { execution, race, construction: Vec::new() }
}
