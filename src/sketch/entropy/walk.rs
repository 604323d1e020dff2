//! From a stream of vertices to hashed edges, and the stored form.

use super::edges::{Edge, Edges, FOLLOWERS};
use crate::error::{Error, Result};
use crate::estimate::Estimate;
use crate::field::P;
use crate::format::{Reader, SketchKind, Writer};
use crate::hash::HashFunction;
use crate::key::Key;
use crate::sketch::shared::least_hashes::checked_k;
use crate::sketch::shared::stream::State;

#[derive(Clone)]
pub(super) struct Walk {
    last: Option<u64>,
    edges: Edges,
    /// Loaded edges, checked but as they were stored: their tables take more room than their
    /// bytes, so those are built at the first use.
    stored: Vec<u8>,
}

/// The key of a directed edge: that of its two vertices' little-endian bytes.
#[inline]
fn edge_key(from: u64, to: u64) -> u64 {
    (u128::from(to) << 64 | u128::from(from)).to_le_bytes().key()
}

impl Walk {
    pub(super) fn new(k: usize) -> Result<Self> {
        Ok(Self { last: None, edges: Edges::new(checked_k(k)?), stored: Vec::new() })
    }

    pub(super) fn k(&self) -> usize {
        self.edges.k
    }

    pub(super) fn is_empty(&self) -> bool {
        self.last.is_none()
    }

    fn edges(&mut self) -> &mut Edges {
        let stored = std::mem::take(&mut self.stored);
        let mut rest = &stored[..];
        while let Some(edge) = next_edge(&mut rest) {
            self.edges.sample(edge);
        }
        &mut self.edges
    }
}

impl State for Walk {
    const KIND: SketchKind = SketchKind::Entropy;
    type View = Estimate;

    fn absorb(&mut self, hash: &HashFunction, vertices: &[u64]) {
        let Some((&first, rest)) = vertices.split_first() else { return };
        let (mut from, vertices) = self.last.map_or((first, rest), |last| (last, vertices));
        let edges = self.edges();
        let room = 2 * vertices.len().min(hash.batch_len());
        let (mut keys, mut hashes) = (vec![0; room], vec![0; room]);
        for chunk in vertices.chunks(hash.batch_len()) {
            let mut at = from;
            for (pair, &to) in keys.as_chunks_mut().0.iter_mut().zip(chunk) {
                (*pair, at) = ([edge_key(at, to), edge_key(to, at)], to);
            }
            hash.map(&keys[..2 * chunk.len()], &mut hashes[..2 * chunk.len()]);
            // A loop is the same edge both ways, and so counts once.
            for (&[forth, back], &to) in hashes.as_chunks().0.iter().zip(chunk) {
                edges.step(from, forth);
                edges.step(to, back);
                from = to;
            }
        }
        self.last = Some(from);
    }

    fn view(&mut self) -> Estimate {
        self.edges().entropy()
    }

    fn clear(&mut self) {
        *self = Self { last: None, edges: Edges::new(self.k()), stored: Vec::new() };
    }

    fn encode(&mut self, out: &mut Writer) {
        let mut words = Vec::new();
        for list in self.edges().lists() {
            for edge in Vec::from_iter(list).into_iter().rev() {
                words.extend([edge.vertex, edge.hash, edge.followers.len() as u64]);
                words.extend(&edge.followers);
            }
        }
        out.u32(self.k() as u32);
        out.u32(self.last.is_some().into());
        out.words(&[self.last.unwrap_or(0), words.len() as u64]);
        out.words(&words);
    }

    fn decode(from: &mut Reader<'_>, _: &HashFunction) -> Result<Self> {
        let empty = Self::new(from.u32()? as usize).map_err(Error::corrupt)?;
        let (started, last, words) = (from.u32()?, from.u64()?, from.u64()?);
        let stored = from.take(usize::try_from(words).unwrap_or(usize::MAX), 8)?;
        if started > 1 || started == 0 && (last, words) != (0, 0) {
            return Err(Error::corrupt("its last vertex does not fit the rest"));
        }
        if !is_sample(stored, empty.k()) {
            return Err(Error::corrupt("its edges are out of order or out of range"));
        }
        Ok(Self { last: (started == 1).then_some(last), stored: stored.into(), ..empty })
    }
}

/// Takes one edge off the front of `bytes`, if a whole one is there.
fn next_edge(bytes: &mut &[u8]) -> Option<Edge> {
    let mut words = bytes.as_chunks().0.iter().copied().map(u64::from_le_bytes);
    let (vertex, hash, count) = (words.next()?, words.next()?, words.next()?);
    let count = usize::try_from(count).ok().filter(|&count| count <= FOLLOWERS.min(words.len()))?;
    let followers = words.take(count).collect();
    *bytes = &bytes[8 * (3 + count)..];
    Some(Edge { vertex, hash, followers })
}

/// Whether `bytes` are edges that a sketch of this `k` could hold.
fn is_sample(mut bytes: &[u8], k: usize) -> bool {
    let mut hashes = Vec::with_capacity(bytes.len() / 24);
    let (mut vertex, mut least_follower) = (0, P);
    while let Some(edge) = next_edge(&mut bytes) {
        let ascending = edge.followers.iter().chain([&P]).is_sorted_by(|a, b| a < b);
        if edge.vertex < vertex || !ascending {
            return false;
        }
        vertex = edge.vertex;
        least_follower = least_follower.min(*edge.followers.first().unwrap_or(&P));
        hashes.push(edge.hash);
    }
    hashes.sort_unstable();
    bytes.is_empty()
        && hashes.iter().chain([&least_follower]).is_sorted_by(|a, b| a < b)
        && (hashes.len() == k || hashes.len() < k && least_follower == P)
}
