//! Ordering the rows of a table that refers to itself, so that a restore meets each parent before its children.
//!
//! Memory holds only the keys of parents, and the rows that arrived before theirs.

use std::collections::HashMap;

use serde_json::Value as Json;

type Cells = Vec<Json>;

/// A foreign key from a table to itself, by the places of its columns in a row.
pub(super) struct SelfReference {
    own_cells: Vec<usize>,
    pub parent_cells: Vec<usize>,
    /// The key of each parent that has not been handed over yet, with the rows that wait for it.
    awaited: HashMap<Cells, Vec<Cells>>,
}

pub(super) struct ParentsFirst(Vec<SelfReference>);

impl SelfReference {
    /// `parents` are the values that the table holds in `own_cells`. One with a null refers to nothing.
    pub fn new(own_cells: Vec<usize>, parent_cells: Vec<usize>, parents: Vec<Cells>) -> Self {
        let awaited = parents.into_iter().filter(|key| !key.contains(&Json::Null)).map(|key| (key, Vec::new()));
        Self { own_cells, parent_cells, awaited: awaited.collect() }
    }

    /// The rows that wait for this row's parent, if it must wait too. A row that is its own parent need not.
    fn queue_for(&mut self, row: &[Json]) -> Option<&mut Vec<Cells>> {
        let parent = key(row, &self.own_cells);
        self.awaited.get_mut(&parent).filter(|_| parent != key(row, &self.parent_cells))
    }
}

impl ParentsFirst {
    pub fn new(references: Vec<SelfReference>) -> Self {
        Self(references)
    }

    /// Hands over this row unless it must wait, and then all that waited only for it.
    pub fn offer<E>(&mut self, row: Cells, take: &mut impl FnMut(Cells) -> Result<(), E>) -> Result<(), E> {
        let mut candidates = vec![row];
        while let Some(row) = candidates.pop() {
            if let Some(queue) = self.0.iter_mut().find_map(|reference| reference.queue_for(&row)) {
                queue.push(row);
                continue;
            }
            for reference in &mut self.0 {
                candidates.extend(reference.awaited.remove(&key(&row, &reference.parent_cells)).unwrap_or_default());
            }
            take(row)?;
        }
        Ok(())
    }

    /// The rows for which no order exists, because they refer to each other in a circle or to a missing row.
    pub fn into_rest(self) -> impl Iterator<Item = Cells> {
        self.0.into_iter().flat_map(|reference| reference.awaited.into_values().flatten())
    }
}

fn key(row: &[Json], places: &[usize]) -> Cells {
    places.iter().map(|at| row[*at].clone()).collect()
}
