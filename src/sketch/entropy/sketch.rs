//! The entropy of a random walk on a graph that is seen as a stream of vertices.

use super::walk::Walk;
use crate::error::Result;
use crate::estimate::Estimate;
use crate::hash::HashFunction;
use crate::sketch::shared::stream::Stream;
use crate::sketch::shared::verbs::verbs;

/// The entropy, in bits a step, of a random walk on the graph that a stream traces.
///
/// Each item is a vertex, and each two in a row are an undirected edge; an edge counts once
/// however often it comes. With degrees d, the answer is Σ d·log2(d) / Σ d. A vertex that follows
/// itself has a loop, which adds 1 to its degree.
///
/// It samples k edges, each in one direction, and takes about 450·k bytes whatever the graph. It
/// is exact while there are fewer than k directed edges. Order matters, so there is no merge.
///
/// ```
/// use minwise::{Entropy, PolyHash};
///
/// let mut walk = Entropy::new(1024, &PolyHash::new(42))?;
/// walk.extend(["a", "b", "c", "a", "b"]);
/// assert_eq!(walk.entropy().value(), 1.0); // a triangle: two ways on from every vertex
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone)]
pub struct Entropy(Stream<Walk>);

impl Entropy {
    /// An empty sketch.
    ///
    /// # Errors
    ///
    /// If `k` is 0 or above [`BottomK::MAX_K`](crate::BottomK::MAX_K).
    pub fn new(k: usize, hash: &impl AsRef<HashFunction>) -> Result<Self> {
        Stream::new(hash.as_ref(), Walk::new(k)?).map(Self)
    }

    /// The most directed edges that it samples.
    pub fn k(&self) -> usize {
        self.0.with_state(|walk| walk.k())
    }

    /// Whether it has no items.
    pub fn is_empty(&self) -> bool {
        self.0.with_state(|walk| walk.is_empty())
    }

    /// The entropy in bits; 0 if there is no edge. The interval is a normal approximation, which
    /// wants a k of 64 or more.
    pub fn entropy(&self) -> Estimate {
        *self.0.view()
    }
}

verbs!(Entropy);
