//! The state of a median sketch: one counter or one window for each function.

use super::accuracy::Accuracy;
use crate::error::{Error, Result};
use crate::format::{Reader, SketchKind, Writer};
use crate::hash::HashFunction;
use crate::sketch::rarity::Counter;
use crate::sketch::shared::counted_sample::CountedSample;
use crate::sketch::shared::functions::Functions;
use crate::sketch::shared::stream::{Merge, State};
use crate::sketch::window::{History, Shape, Windowed};

/// One of `whole` and `windows` is empty.
#[derive(Clone)]
pub(super) struct Groups {
    pub accuracy: Accuracy,
    functions: Functions,
    whole: Vec<Counter>,
    windows: Vec<History>,
}

/// Keys that stay in the second-level cache while every group reads them.
const CHUNK: usize = 1 << 15;

impl Groups {
    pub(super) fn new(
        accuracy: Accuracy,
        window: Option<Shape>,
        hash: &HashFunction,
    ) -> Result<Self> {
        let groups = accuracy.groups();
        let (whole, windows) = match window {
            None => (vec![Counter::new(accuracy.group_k()); groups], Vec::new()),
            Some(shape) => (Vec::new(), vec![History::new(shape); groups]),
        };
        Ok(Self { accuracy, functions: Functions::new(groups, hash)?, whole, windows })
    }

    pub(super) fn shape(&self) -> Option<Shape> {
        self.windows.first().map(History::shape)
    }

    /// `other` has the same accuracy.
    pub(super) fn merge(&mut self, other: &mut Self) -> Result<()> {
        if self.whole.len() != other.whole.len() {
            return Err(Error::mismatch("one sketch has a window, and the other has none"));
        }
        self.whole.iter_mut().zip(&mut other.whole).try_for_each(|(a, b)| a.merge(&b.view()))?;
        self.windows.iter_mut().zip(&mut other.windows).try_for_each(|(a, b)| a.merge(b))
    }
}

impl State for Groups {
    const KIND: SketchKind = SketchKind::Median;
    type View = Vec<CountedSample>;

    fn absorb(&mut self, hash: &HashFunction, keys: &[u64]) {
        let functions = self.functions.from(hash);
        for keys in keys.chunks(CHUNK.max(hash.batch_len())) {
            self.whole.iter_mut().zip(functions).for_each(|(group, f)| group.absorb(f, keys));
        }
        // A window does better with the whole batch, most of which it may skip.
        self.windows.iter_mut().zip(functions).for_each(|(group, f)| group.absorb(f, keys));
    }

    fn view(&mut self) -> Vec<CountedSample> {
        let whole = self.whole.iter_mut().map(|group| CountedSample::clone(&group.view()));
        whole.chain(self.windows.iter_mut().map(History::view)).collect()
    }

    fn clear(&mut self) {
        self.whole.iter_mut().for_each(Counter::clear);
        self.windows.iter_mut().for_each(History::clear);
    }

    fn encode(&mut self, out: &mut Writer) {
        out.words(&[self.accuracy.epsilon(), self.accuracy.failure()].map(f64::to_bits));
        out.u32((self.whole.len() + self.windows.len()) as u32);
        out.u32(self.whole.is_empty().into());
        self.whole.iter_mut().for_each(|group| group.encode(out));
        self.windows.iter_mut().for_each(|group| group.encode(out));
    }

    fn decode(from: &mut Reader<'_>, hash: &HashFunction) -> Result<Self> {
        let (epsilon, failure) = (f64::from_bits(from.u64()?), f64::from_bits(from.u64()?));
        let accuracy = Accuracy::new(epsilon, failure).map_err(Error::corrupt)?;
        let (groups, k) = (accuracy.groups(), accuracy.group_k());
        let functions = Functions::new(groups, hash).map_err(Error::corrupt)?;
        let (mut whole, mut windows) = (Vec::new(), Vec::new());
        let unfit = || Error::corrupt("its groups do not fit its accuracy, or each other");
        match (from.u32()? as usize == groups, from.u32()?) {
            (true, 0) => whole = decode_all::<Counter>(groups, from, hash)?,
            (true, 1) => windows = decode_all::<History>(groups, from, hash)?,
            _ => return Err(unfit()),
        }
        let settings = |group: &History| (group.shape(), group.now());
        let fit = whole.iter().all(|group| group.k() == k)
            && windows.iter().all(|it| it.shape().k == k && settings(it) == settings(&windows[0]));
        fit.then_some(Self { accuracy, functions, whole, windows }).ok_or_else(unfit)
    }
}

fn decode_all<S: State>(
    count: usize,
    from: &mut Reader<'_>,
    hash: &HashFunction,
) -> Result<Vec<S>> {
    (0..count).map(|_| S::decode(from, hash)).collect()
}

impl Windowed for Groups {
    fn each(
        &mut self,
        hash: &HashFunction,
        mut change: impl FnMut(&mut History, &HashFunction) -> Result<()>,
    ) -> Result<()> {
        if self.windows.is_empty() {
            return Err(Error::invalid("this sketch is of a whole stream, and has no window"));
        }
        let functions = self.functions.from(hash);
        self.windows.iter_mut().zip(functions).try_for_each(|(group, f)| change(group, f))
    }

    fn now(&self) -> Option<u64> {
        self.windows.first()?.now()
    }
}
