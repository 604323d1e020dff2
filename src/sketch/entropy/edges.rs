//! The k least directed edges, and what left each one's vertex after it last came.
//!
//! The sampled edges of a vertex form a list in the order of their last arrivals. Each holds the
//! least hashes of the unsampled edges that left the vertex from then until the next in the list.
//! So an edge updates one entry, and the edges that followed an entry are a union over the rest of
//! its list. An edge outside the sample never enters it later, so the two kinds stay apart.

use std::collections::BinaryHeap;

use crate::estimate::{Estimate, WalkEntropy};
use crate::field::P;
use crate::sketch::shared::sort::least_of_union;
use crate::sketch::shared::word_map::WordMap;

/// The most hashes that follow one sampled edge.
pub(super) const FOLLOWERS: usize = 32;

#[derive(Clone)]
pub(super) struct Edge {
    pub vertex: u64,
    pub hash: u64,
    /// Strictly ascending, and above every sampled hash.
    pub followers: Vec<u64>,
}

#[derive(Clone)]
struct Entry {
    edge: Edge,
    older: Option<u32>,
    newer: Option<u32>,
}

#[derive(Clone)]
pub(super) struct Edges {
    pub k: usize,
    entries: Vec<Entry>,
    by_hash: WordMap<u32>,
    /// The end of each vertex's list.
    newest: WordMap<u32>,
    hashes: BinaryHeap<u64>,
    /// The k-th least hash, or `P` while there are fewer.
    limit: u64,
}

impl Edges {
    pub(super) fn new(k: usize) -> Self {
        let (entries, by_hash, newest, hashes) = Default::default();
        Self { k, entries, by_hash, newest, hashes, limit: P }
    }

    /// Notes an edge that leaves `vertex`.
    #[inline]
    pub(super) fn step(&mut self, vertex: u64, hash: u64) {
        if hash <= self.limit {
            self.sample(Edge { vertex, hash, followers: Vec::new() });
        } else if let Some(&at) = self.newest.get(&vertex) {
            self.follow(at, hash);
        }
    }

    #[inline]
    fn follow(&mut self, at: u32, hash: u64) {
        let followers = &mut self.entry(at).edge.followers;
        if followers.get(FOLLOWERS - 1).is_none_or(|&last| hash < last)
            && let Err(place) = followers.binary_search(&hash)
        {
            followers.truncate(FOLLOWERS - 1);
            followers.reserve_exact(FOLLOWERS - followers.len());
            followers.insert(place, hash);
        }
    }

    /// Puts an edge that is within the limit at the end of its vertex's list.
    pub(super) fn sample(&mut self, edge: Edge) {
        let (vertex, hash) = (edge.vertex, edge.hash);
        let at = if let Some(&at) = self.by_hash.get(&hash) {
            self.unlink(at);
            at
        } else {
            let at = self.evict().unwrap_or(self.entries.len() as u32);
            self.by_hash.insert(hash, at);
            self.hashes.push(hash);
            self.limit = *self.hashes.peek().filter(|_| self.hashes.len() == self.k).unwrap_or(&P);
            at
        };
        let older = self.newest.insert(vertex, at);
        if let Some(older) = older {
            self.entry(older).newer = Some(at);
        }
        let entry = Entry { edge, older, newer: None };
        match self.entries.get_mut(at as usize) {
            Some(place) => *place = entry,
            None => self.entries.push(entry),
        }
    }

    /// Frees the place of the greatest hash, if the sample is full.
    fn evict(&mut self) -> Option<u32> {
        let at = self.by_hash.remove(&self.limit)?;
        self.hashes.pop();
        if let Some(older) = self.unlink(at) {
            self.follow(older, self.limit);
        }
        Some(at)
    }

    /// Takes an entry out of its list. Its followers pass to the one before, which it returns.
    fn unlink(&mut self, at: u32) -> Option<u32> {
        let entry = self.entry(at);
        let (older, newer, vertex) = (entry.older, entry.newer, entry.edge.vertex);
        let followers = std::mem::take(&mut entry.edge.followers);
        match (newer, older) {
            (Some(newer), _) => self.entry(newer).older = older,
            (None, Some(older)) => drop(self.newest.insert(vertex, older)),
            (None, None) => drop(self.newest.remove(&vertex)),
        }
        let heir = self.entry(older?);
        heir.newer = newer;
        if !followers.is_empty() {
            heir.edge.followers = least_of_union(&heir.edge.followers, &followers, FOLLOWERS).0;
        }
        older
    }

    fn entry(&mut self, at: u32) -> &mut Entry {
        &mut self.entries[at as usize]
    }

    /// Each vertex's list from the newest back, by ascending vertex.
    pub(super) fn lists(&self) -> impl Iterator<Item = impl Iterator<Item = &Edge>> {
        let mut ends = Vec::from_iter(self.newest.iter());
        ends.sort_unstable();
        let entry = |at: u32| &self.entries[at as usize];
        ends.into_iter().map(move |(_, &end)| {
            std::iter::successors(Some(entry(end)), move |it| it.older.map(entry))
                .map(|it| &it.edge)
        })
    }

    pub(super) fn entropy(&self) -> Estimate {
        let mut entropy = WalkEntropy::new(self.limit, FOLLOWERS);
        self.lists().for_each(|list| entropy.add_vertex(list.map(|edge| &edge.followers[..])));
        entropy.finish()
    }
}
