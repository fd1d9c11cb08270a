//! The variables in scope, by name.

use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Environment {
    /// The slots of the variables with each name, the innermost last.
    slots: FxHashMap<String, Vec<usize>>,
    /// The names in the order of their declaration.
    declared: Vec<String>,
}

impl Environment {
    /// One with just these variables, each with its slot.
    pub fn of(variables: &[(String, usize)]) -> Environment {
        Environment {
            slots: variables.iter().map(|(name, slot)| (name.clone(), vec![*slot])).collect(),
            declared: variables.iter().map(|(name, _)| name.clone()).collect(),
        }
    }

    pub fn declare(&mut self, name: String, slot: usize) {
        self.slots.entry(name.clone()).or_default().push(slot);
        self.declared.push(name);
    }

    pub fn slot(&self, name: &str) -> Option<usize> {
        self.slots.get(name)?.last().copied()
    }

    pub fn names(&self) -> &[String] {
        &self.declared
    }

    /// Forgets all but the first `count` declarations, which uncovers what the others have shadowed.
    pub fn truncate(&mut self, count: usize) {
        for name in self.declared.split_off(count) {
            self.slots.get_mut(&name).and_then(Vec::pop);
        }
    }
}
