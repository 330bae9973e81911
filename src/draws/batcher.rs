//! Few draw calls for things of mixed kinds, with the picture that their own order gives.
//!
//! Order matters only between things that overlap. So each joins the earliest batch of its kind
//! that is not drawn before anything that lies under it.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::footprint::{Footprint, Screen};

pub(super) struct Batcher<K> {
    /// The kind of each batch, in the order of drawing.
    pub kinds: Vec<K>,
    /// The batches of each kind, rising.
    by_kind: FxHashMap<K, Vec<u32>>,
    /// For each cell, row after row: the last batch that draws there.
    last_batches: Vec<u32>,
    columns: usize,
    /// Nothing may join a batch before this one.
    earliest: u32,
}

impl<K: Copy + Eq + Hash> Batcher<K> {
    pub fn new(screen: &Screen) -> Self {
        let whole = screen.everywhere();
        Self {
            kinds: Vec::new(),
            by_kind: FxHashMap::default(),
            last_batches: vec![0; whole.cell_count() as usize],
            columns: usize::from(whole.max[0]) + 1,
            earliest: 0,
        }
    }

    /// Returns the batch that it has joined.
    pub fn add(&mut self, kind: K, footprint: Footprint) -> u32 {
        // Taking a large thing to be everywhere bounds the cells that one can cost.
        if footprint.cell_count() as usize > self.last_batches.len() / 4 {
            let last = self.kinds.len().saturating_sub(1) as u32;
            self.earliest = self.batch_from(last.max(self.earliest), kind);
            return self.earliest;
        }

        let Footprint { min, max } = footprint;
        let [left, bottom, right, top] = [min[0], min[1], max[0], max[1]].map(usize::from);
        let columns = self.columns;
        let rows = (bottom..=top).map(|row| row * columns + left..row * columns + right + 1);

        let under = rows.clone().flat_map(|row| &self.last_batches[row]);
        let batch = self.batch_from(under.copied().fold(self.earliest, u32::max), kind);
        for row in rows {
            self.last_batches[row].fill(batch);
        }
        batch
    }

    /// Whatever is added from now on comes after all that has been.
    pub fn close(&mut self) {
        self.earliest = self.kinds.len() as u32;
    }

    fn batch_from(&mut self, earliest: u32, kind: K) -> u32 {
        let batches = self.by_kind.entry(kind).or_default();
        let position = batches.partition_point(|batch| *batch < earliest);
        if position == batches.len() {
            batches.push(self.kinds.len() as u32);
            self.kinds.push(kind);
        }
        batches[position]
    }
}
