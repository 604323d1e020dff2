//! The state of a window, in three tiers.
//!
//! Keys wait unhashed until there are enough to be worth a sweep of the `settled` run. A query
//! moves them to the short `recent` run instead, and reads the heads of both runs, in O(k).
//! A window of items is one of time in which each item takes one unit.

use super::arrivals::{Arrival, merged, sweep};
use super::ceiling::{Ceiling, Exact, Rough};
use super::prefilter::Prefilter;
use super::shape::Shape;
use crate::error::{Error, Result, same, within};
use crate::field::P;
use crate::format::{Reader, SketchKind, Writer};
use crate::hash::HashFunction;
use crate::sketch::shared::counted_sample::CountedSample;
use crate::sketch::shared::stream::State;

#[derive(Clone)]
pub(in crate::sketch) struct History {
    shape: Shape,
    now: u64,
    settled: Vec<Arrival>,
    recent: Vec<Arrival>,
    keys: Vec<u64>,
    /// The times of `keys`, in a window of time.
    times: Vec<u64>,
    /// What `keys` are to be hashed by.
    function: Option<HashFunction>,
}

impl History {
    pub(in crate::sketch) fn new(shape: Shape) -> Self {
        let (settled, recent, keys, times) = Default::default();
        Self { shape, now: 0, settled, recent, keys, times, function: None }
    }

    pub(in crate::sketch) fn shape(&self) -> Shape {
        self.shape
    }

    /// The clock, which in a window of items counts them.
    pub(super) fn time(&self) -> u64 {
        self.now
    }

    /// How many keys may wait. In proportion to the run, so that a sweep costs O(1) a key.
    #[inline]
    fn room(&self, hash: &HashFunction) -> usize {
        (8 * self.settled.len()).max(2048).max(hash.batch_len())
    }

    /// Adds keys that end at `now`. `time` gives each one's time from its index.
    #[inline]
    fn add(&mut self, hash: &HashFunction, keys: &[u64], time: impl Fn(usize) -> u64) {
        let room = self.room(hash);
        if self.keys.len() + keys.len() >= room {
            return self.settle_with(hash, keys, time);
        }
        self.function.get_or_insert_with(|| hash.clone());
        extend_within(&mut self.keys, keys.iter().copied(), room);
        if self.shape.timed {
            extend_within(&mut self.times, (0..keys.len()).map(time), room);
        }
    }

    #[inline(never)]
    fn settle_with(&mut self, hash: &HashFunction, keys: &[u64], time: impl Fn(usize) -> u64) {
        let mut filter = Prefilter::new(self.shape, self.keys.len() + keys.len());
        filter.earlier(hash, keys, time);
        self.hash_waiting(&mut filter, keys.len());
        // Above the limit every older arrival is outdone, and the new ones are thinned already.
        let (limit, run) = (filter.limit(), filter.finish());
        let below = |run: &[Arrival]| run.partition_point(|arrival| arrival.hash < limit);
        self.settled.truncate(below(&self.settled));
        self.recent.truncate(below(&self.recent));
        let (low, high) = run.split_at(below(&run));
        self.add_recent(low);
        self.settle(Rough::new(self.shape.k), high);
    }

    /// Gives `filter` the waiting keys that have not expired. It has taken `later` ones.
    fn hash_waiting(&mut self, filter: &mut Prefilter, later: usize) {
        let Some(hash) = &self.function else { return };
        let (now, span) = (self.now, self.shape.span);
        if self.shape.timed {
            let expired = self.times.partition_point(|&time| now - time >= span);
            filter.earlier(hash, &self.keys[expired..], |at| self.times[expired + at]);
        } else {
            let live = (self.keys.len() as u64).min(span - later as u64);
            let first = now - later as u64 - live + 1;
            let keys = &self.keys[self.keys.len() - live as usize..];
            filter.earlier(hash, keys, |at| first + at as u64);
        }
        self.keys.clear();
        self.times.clear();
    }

    fn add_recent(&mut self, run: &[Arrival]) {
        let mut both = Vec::with_capacity(self.recent.len() + run.len());
        if self.recent.is_empty() {
            both.extend(run)
        } else {
            both.extend(merged(&self.recent, run))
        }
        self.recent = both;
    }

    fn flush(&mut self) {
        if !self.keys.is_empty() {
            let mut filter = Prefilter::new(self.shape, self.keys.len());
            self.hash_waiting(&mut filter, 0);
            self.add_recent(&filter.finish());
        }
    }

    /// Sweeps both runs into one, and appends `above`, whose hashes are greater.
    fn settle(&mut self, ages: impl Ceiling, above: &[Arrival]) {
        let mut kept = Vec::with_capacity(self.settled.len() + self.recent.len() + above.len());
        sweep(merged(&self.settled, &self.recent), self.shape, self.now, ages, |it| kept.push(it));
        kept.extend(above);
        (self.settled, self.recent) = (kept, Vec::new());
    }

    #[inline]
    pub(in crate::sketch) fn advance_to(&mut self, time: u64) -> Result<()> {
        if !self.shape.timed {
            return Err(Error::invalid("a window of items takes no times: make a timed one"));
        }
        self.now = checked_order(self.now, time)?;
        Ok(())
    }

    #[inline]
    pub(in crate::sketch) fn insert_at(
        &mut self,
        hash: &HashFunction,
        time: u64,
        key: u64,
    ) -> Result<()> {
        self.advance_to(time)?;
        self.add(hash, &[key], |_| time);
        Ok(())
    }

    pub(in crate::sketch) fn insert_slice_at(
        &mut self,
        hash: &HashFunction,
        times: &[u64],
        keys: &[u64],
    ) -> Result<()> {
        if times.len() != keys.len() {
            let (times, keys) = (times.len(), keys.len());
            return Err(Error::invalid(format!("there are {times} times for {keys} keys")));
        }
        self.advance_to(times.iter().try_fold(self.now, |now, &time| checked_order(now, time))?)?;
        let expired = times.partition_point(|&time| self.now - time >= self.shape.span);
        self.add(hash, &keys[expired..], |at| times[expired + at]);
        Ok(())
    }

    pub(in crate::sketch) fn set_max_count(&mut self, count: u64) -> Result<()> {
        within("the highest count of a window", count, 0..=1 << 20)?;
        if count > self.shape.max_count && !self.view().hashes.is_empty() {
            return Err(Error::invalid("the highest count can be raised only in an empty window"));
        }
        self.shape.max_count = count;
        Ok(())
    }

    pub(in crate::sketch) fn shorten(&mut self, span: u64) -> Result<()> {
        self.shape.span = within("the length of a shorter window", span, 1..=self.shape.span)?;
        Ok(())
    }

    pub(in crate::sketch) fn merge(&mut self, other: &mut Self) -> Result<()> {
        if !(self.shape.timed && other.shape.timed) {
            return Err(Error::mismatch(
                "only windows of time merge: nothing says how two windows of items interleave",
            ));
        }
        same("the length of their window", self.shape.span, other.shape.span)?;
        self.flush();
        other.flush();
        self.now = self.now.max(other.now);
        self.shape.k = self.shape.k.min(other.shape.k);
        self.shape.max_count = self.shape.max_count.min(other.shape.max_count);
        self.add_recent(&Vec::from_iter(merged(&other.settled, &other.recent)));
        self.settle(Exact::new(self.shape.k), &[]);
        Ok(())
    }
}

#[inline]
fn checked_order(now: u64, time: u64) -> Result<u64> {
    if time < now {
        return Err(Error::invalid(format!("time cannot go backwards, from {now} to {time}")));
    }
    Ok(time)
}

/// Extends `words`, whose capacity doubles as usual but stops at `room`.
#[inline]
fn extend_within(words: &mut Vec<u64>, more: impl ExactSizeIterator<Item = u64>, room: usize) {
    let needed = words.len() + more.len();
    if needed > words.capacity() {
        words.reserve_exact((2 * needed).min(room) - words.len());
    }
    words.extend(more);
}

impl State for History {
    const KIND: SketchKind = SketchKind::Window;
    type View = CountedSample;

    fn absorb(&mut self, hash: &HashFunction, keys: &[u64]) {
        let now = self.now;
        if self.shape.timed {
            return self.add(hash, keys, |_| now);
        }
        // Keys that leave the window within the batch need not be hashed, or even take time.
        let keys = &keys[keys.len() - self.shape.span.min(keys.len() as u64) as usize..];
        self.now += keys.len() as u64;
        self.add(hash, keys, |at| now + 1 + at as u64);
    }

    fn view(&mut self) -> CountedSample {
        let Shape { k, span, max_count, .. } = self.shape;
        self.flush();
        if self.recent.len() > 16 + self.settled.len() / 16 {
            self.settle(Rough::new(k), &[]);
        }
        let mut view =
            CountedSample::new(k, max_count, k.min(self.settled.len() + self.recent.len()));
        for Arrival { hash, time } in merged(&self.settled, &self.recent) {
            if self.now - time >= span {
                continue;
            }
            match view.counts.last_mut() {
                Some(count) if view.hashes.last() == Some(&hash) => *count += 1,
                _ if view.hashes.len() == k => break,
                _ => {
                    view.hashes.push(hash);
                    view.counts.push(1);
                }
            }
        }
        view
    }

    fn clear(&mut self) {
        *self = Self::new(self.shape);
    }

    /// Ages are stored, not times, so a window of items does not show what came before it.
    fn encode(&mut self, out: &mut Writer) {
        let Shape { k, span, timed, max_count } = self.shape;
        self.flush();
        self.settle(Exact::new(k), &[]);
        out.u32(k as u32);
        out.u32(max_count as u32);
        out.words(&[timed.into(), span, if timed { self.now } else { 0 }]);
        out.u64(self.settled.len() as u64);
        self.settled.iter().for_each(|it| out.words(&[it.hash, self.now - it.time]));
    }

    fn decode(from: &mut Reader<'_>, _: &HashFunction) -> Result<Self> {
        let (k, max_count) = (from.u32()? as usize, from.u32()?);
        let (timed, span, now) = (from.u64()?, from.u64()?, from.u64()?);
        if timed > 1 || timed == 0 && now != 0 {
            return Err(Error::corrupt("its window is neither of items nor of time"));
        }
        let mut history = Self::new(Shape::new(k, span, timed == 1).map_err(Error::corrupt)?);
        history.set_max_count(max_count.into()).map_err(Error::corrupt)?;
        let now = if timed == 1 { now } else { span };
        let count = usize::try_from(from.u64()?).unwrap_or(usize::MAX);
        let (words, _) = from.take(count, 16)?.as_chunks();
        let stored = words.chunks_exact(2).map(|pair| {
            let (hash, age) = (u64::from_le_bytes(pair[0]), u64::from_le_bytes(pair[1]));
            Arrival { hash, time: now.wrapping_sub(age) }
        });
        if !stored.clone().all(|it| it.hash < P && it.time <= now)
            || !stored.clone().is_sorted_by_key(|it| it.rank())
        {
            return Err(Error::corrupt("its arrivals are out of order or out of range"));
        }
        let mut needed = 0;
        sweep(stored.clone(), history.shape, now, Exact::new(k), |_| needed += 1);
        if needed != count {
            return Err(Error::corrupt("it holds arrivals that its window would have dropped"));
        }
        Ok(Self { now, settled: stored.collect(), ..history })
    }
}
