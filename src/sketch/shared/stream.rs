//! What every sketch is made of: a hash function, a kind of item, a state, and a buffer that lets
//! single inserts share the vector kernels.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use crate::error::{Error, Result, same};
use crate::field::P;
use crate::format::{Reader, SketchKind, Writer};
use crate::hash::HashFunction;
use crate::kernel::Backend;
use crate::key::{Items, Key, Keyer};

/// The part of a sketch that is its own.
pub(crate) trait State: Clone {
    const KIND: SketchKind;
    /// Whether it can use a function whose hashes are not elements of the field.
    const ANY_RANGE: bool = false;
    /// What queries read. It is made at the first query after a change and dropped before the next
    /// change, so it can share the state's data through an `Arc` that `make_mut` never copies.
    type View;

    fn absorb(&mut self, hash: &HashFunction, keys: &[u64]);
    fn view(&mut self) -> Self::View;
    /// Forgets the items, and keeps the settings.
    fn clear(&mut self);
    /// Writes the body. Sketches are equal when their bodies are. This must leave the view valid.
    fn encode(&mut self, out: &mut Writer);
    fn decode(from: &mut Reader<'_>, hash: &HashFunction) -> Result<Self>;
}

/// A state that has a union.
pub(crate) trait Merge: State {
    /// Adds the items of `other`, which has the same function. A failure changes nothing.
    fn merge(&mut self, other: &Self::View) -> Result<()>;
}

/// Inserts take `&mut self` and never lock. Queries take `&self`: the first after a change locks,
/// absorbs the buffered keys and leaves a view, which later ones read freely.
pub(crate) struct Stream<S: State> {
    pub hash: HashFunction,
    pub items: Items,
    /// Whether the function's keyer is the default, kept here to spare each insert two loads.
    default_keys: bool,
    /// Its first `waiting` keys came one at a time. These two stay outside the lock, so that a
    /// caller's loop of inserts can keep them in registers.
    buffer: Vec<u64>,
    waiting: usize,
    /// The buffer's length, or 0 once there is a view, which the next insert must drop.
    room: AtomicUsize,
    inner: Mutex<Inner<S>>,
    view: OnceLock<S::View>,
}

struct Inner<S> {
    state: S,
    /// How many of the waiting keys queries have absorbed: they cannot empty the buffer.
    absorbed: usize,
}

impl<S: State> Inner<S> {
    fn catch_up(&mut self, hash: &HashFunction, waiting: &[u64]) -> &mut S {
        if self.absorbed < waiting.len() {
            self.state.absorb(hash, &waiting[self.absorbed..]);
            self.absorbed = waiting.len();
        }
        &mut self.state
    }
}

fn check_range<S: State>(hash: &HashFunction) -> Result<()> {
    if S::ANY_RANGE { Ok(()) } else { check_field(S::KIND, hash) }
}

/// Fails unless the hashes are elements of the field, as a `kind` needs.
pub(crate) fn check_field(kind: SketchKind, hash: &HashFunction) -> Result<()> {
    if hash.range() == P {
        return Ok(());
    }
    Err(Error::invalid(format!("a {kind} sketch cannot use the {} hash function", hash.family())))
}

impl<S: State> Stream<S> {
    /// Fails if `MINWISE_BACKEND` is wrong.
    pub(crate) fn new(hash: &HashFunction, state: S) -> Result<Self> {
        Backend::selected()?;
        check_range::<S>(hash)?;
        Ok(Self::of(hash.clone(), Items::default(), state))
    }

    pub(crate) fn of(hash: HashFunction, items: Items, state: S) -> Self {
        let inner = Mutex::new(Inner { state, absorbed: 0 });
        let room = AtomicUsize::new(0);
        let (default_keys, view) = (hash.keyer().is_default(), OnceLock::new());
        Self { hash, items, default_keys, buffer: Vec::new(), waiting: 0, room, inner, view }
    }

    #[inline]
    pub(crate) fn keyer(&self) -> Keyer {
        if S::ANY_RANGE { self.hash.keyer() } else { Keyer::default() }
    }

    /// Small enough to be inlined in a caller's loop, whatever keyers there are.
    #[inline]
    pub(crate) fn insert_item(&mut self, item: impl Key) {
        #[cold]
        #[inline(never)]
        fn foreign(hash: &HashFunction, item: impl Key) -> u64 {
            hash.keyer().key(item)
        }
        let default = !cfg!(feature = "compat") || !S::ANY_RANGE || self.default_keys;
        self.insert(if default { item.key() } else { foreign(&self.hash, item) });
    }

    #[inline]
    pub(crate) fn insert(&mut self, key: u64) {
        if self.waiting >= *self.room.get_mut() {
            self.make_room();
        }
        let at = self.waiting;
        self.buffer[at] = key;
        self.waiting = at + 1;
    }

    /// The buffer doubles up to the function's batch, so that a small set takes little memory.
    #[cold]
    #[inline(never)]
    fn make_room(&mut self) {
        let (length, batch) = (self.buffer.len(), self.hash.batch_len());
        if self.waiting == length && length < batch {
            self.view.take();
            self.buffer.resize((2 * length).max(128).min(batch), 0);
        } else {
            self.parts();
        }
        *self.room.get_mut() = self.buffer.len();
    }

    pub(crate) fn insert_slice(&mut self, keys: &[u64]) {
        let fewest = if self.hash.needs_long_batches() { self.hash.batch_len() } else { 16 };
        if keys.len() < fewest {
            keys.iter().for_each(|&key| self.insert(key));
        } else {
            let (state, hash) = self.parts();
            state.absorb(hash, keys);
        }
    }

    /// The state, with every key so far absorbed, to be changed.
    pub(crate) fn parts(&mut self) -> (&mut S, &HashFunction) {
        self.view.take();
        let inner = self.inner.get_mut().unwrap_or_else(PoisonError::into_inner);
        inner.catch_up(&self.hash, &self.buffer[..self.waiting]);
        (inner.absorbed, self.waiting) = (0, 0);
        (&mut inner.state, &self.hash)
    }

    pub(crate) fn clear(&mut self) {
        self.waiting = 0;
        self.parts().0.clear();
    }

    /// Runs `read` on the state, with every key so far absorbed, under the lock. It must leave the
    /// view valid and touch no other sketch.
    pub(crate) fn with_state<T>(&self, read: impl FnOnce(&mut S) -> T) -> T {
        let mut inner = self.inner.lock().unwrap_or_else(PoisonError::into_inner);
        read(inner.catch_up(&self.hash, &self.buffer[..self.waiting]))
    }

    #[inline]
    pub(crate) fn view(&self) -> &S::View {
        self.view.get_or_init(|| {
            self.room.store(0, Ordering::Relaxed);
            self.with_state(S::view)
        })
    }

    /// Fails, naming the difference, unless the two can be compared.
    pub(crate) fn check_same<T: State>(&self, other: &Stream<T>) -> Result<()> {
        self.hash.check_same(&other.hash)?;
        same("their kind of item", self.items, other.items)
    }

    pub(crate) fn merge(&mut self, other: &Self) -> Result<()>
    where
        S: Merge,
    {
        self.check_same(other)?;
        self.parts().0.merge(other.view())
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let mut out = Writer::new();
        self.hash.encode(&mut out);
        self.with_state(|state| state.encode(&mut out));
        out.finish(S::KIND, self.items)
    }

    pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Backend::selected()?;
        let (mut from, items) = Reader::open(bytes, S::KIND)?;
        let hash = HashFunction::decode(&mut from)?;
        check_range::<S>(&hash).map_err(Error::corrupt)?;
        let state = S::decode(&mut from, &hash)?;
        from.finish()?;
        Ok(Self::of(hash, items, state))
    }
}

impl<S: State> Clone for Stream<S> {
    fn clone(&self) -> Self {
        Self::of(self.hash.clone(), self.items, self.with_state(|state| state.clone()))
    }
}
