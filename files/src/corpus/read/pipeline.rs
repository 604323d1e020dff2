//! Threads that take tasks from a row of streams, and hand on their results in order.
//!
//! A stream, such as a compressed file, gives its tasks to one thread at a time. A thread that
//! finds the first stream busy turns to a later one, for as long as the results that must wait fit
//! in the lookahead. So one file keeps several threads at work, and many files keep all of them.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::corpus::resources::Resources;
use crate::{Error, Result};

pub(crate) type Stream<'a, Task> = Box<dyn Iterator<Item = Result<Task>> + Send + 'a>;

pub(crate) trait Plan: Sync {
    type Task: Send;
    type Worker;
    type Done: Send;

    fn streams(&self) -> usize;
    /// Whether a stream may be opened before its turn. A pipe could block for ever.
    fn opens_early(&self, stream: usize) -> bool;
    /// Streams are opened in order, one at a time.
    fn open(&self, stream: usize) -> Result<Stream<'_, Self::Task>>;
    fn worker(&self) -> Self::Worker;
    fn work(&self, worker: &mut Self::Worker, task: Self::Task) -> Result<Self::Done>;
    /// The bytes that a task holds.
    fn weigh_task(task: &Self::Task) -> usize;
    /// The bytes that a result holds.
    fn weigh(done: &Self::Done) -> u64;
}

/// For each thread after the first, so many tasks or bytes are drawn ahead. A stream can stall for
/// several tasks' time, as over a Parquet page, and the other threads then still have work.
const AHEAD: usize = 16;
const AHEAD_BYTES: usize = 2 << 20;

/// A stream's number, and a task's number in it.
type Turn = (usize, u64);

struct PipelineState<'a, P: Plan, F> {
    /// The streams that no thread is drawing from, by their next turn.
    idle: BTreeMap<Turn, Stream<'a, P::Task>>,
    /// Tasks that have been drawn, and their weight.
    drawn: BTreeMap<Turn, P::Task>,
    drawn_weight: usize,
    /// The streams that have been started, and how many of them have not ended.
    started: usize,
    unfinished: usize,
    opening: bool,
    /// Results that wait for their turn, and their weight. `None` ends a stream.
    waiting: BTreeMap<Turn, Result<Option<P::Done>>>,
    weight: u64,
    due: Turn,
    /// Absent while a thread is using it.
    accept: Option<F>,
    sleepers: usize,
    stopped: bool,
    failure: Option<Error>,
}

enum Step<'a, Task> {
    /// From a stream, which must first be opened if it is `None`.
    Draw(Option<Stream<'a, Task>>),
    Work(Task),
}

struct Pipeline<'a, P: Plan, F> {
    plan: &'a P,
    resources: &'a Resources,
    state: Mutex<PipelineState<'a, P, F>>,
    changed: Condvar,
}

type Guard<'s, 'a, P, F> = MutexGuard<'s, PipelineState<'a, P, F>>;

/// Gives `accept` every result in order, with its stream's number, up to the first failure.
pub(crate) fn run<P: Plan>(
    plan: &P,
    resources: &Resources,
    accept: impl FnMut(usize, P::Done) -> Result<()> + Send,
) -> Result<()> {
    let state = Mutex::new(PipelineState {
        idle: BTreeMap::new(),
        drawn: BTreeMap::new(),
        drawn_weight: 0,
        started: 0,
        unfinished: 0,
        opening: false,
        waiting: BTreeMap::new(),
        weight: 0,
        due: (0, 0),
        accept: Some(accept),
        sleepers: 0,
        stopped: false,
        failure: None,
    });
    let pipeline = Pipeline { plan, resources, state, changed: Condvar::new() };
    resources.together(usize::MAX, || pipeline.serve());
    pipeline.lock().failure.take().map_or(Ok(()), Err)
}

impl<'a, P: Plan, F: FnMut(usize, P::Done) -> Result<()>> Pipeline<'a, P, F> {
    fn lock(&self) -> Guard<'_, 'a, P, F> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn release(&self, state: Guard<'_, 'a, P, F>) {
        let sleepers = state.sleepers;
        drop(state);
        if sleepers > 0 {
            self.changed.notify_all();
        }
    }

    fn serve(&self) {
        // A thread leaves at the end or by a panic, and in neither case may others wait for it.
        let _stop = OnDrop(|| {
            self.lock().stopped = true;
            self.changed.notify_all();
        });
        let mut worker = self.plan.worker();
        while let Some((turn, step)) = self.claim() {
            match step {
                Step::Draw(stream) => self.draw(turn, stream),
                Step::Work(task) => self.submit(turn, self.plan.work(&mut worker, task).map(Some)),
            }
        }
    }

    /// Waits for a stream to draw from, a task, or the right to open the next stream.
    fn claim(&self) -> Option<(Turn, Step<'a, P::Task>)> {
        let mut state = self.lock();
        while !state.stopped && state.due.0 < self.plan.streams() {
            let (due, next) = (state.due, state.started);
            let has_room = state.weight < self.resources.lookahead();
            let is_near = |turn: Turn| turn < (due.0, due.1 + 4 * self.resources.threads as u64);
            let others = self.resources.threads - 1;
            let is_short =
                state.drawn.len() <= AHEAD * others && state.drawn_weight <= AHEAD_BYTES * others;
            if let Some(first) = state.idle.first_entry()
                && is_short
                && (has_room || is_near(*first.key()))
            {
                let (turn, stream) = first.remove_entry();
                return Some((turn, Step::Draw(Some(stream))));
            }
            if let Some((turn, task)) = state.drawn.pop_first() {
                state.drawn_weight -= P::weigh_task(&task);
                return Some((turn, Step::Work(task)));
            }
            if !state.opening && next < self.plan.streams() {
                let early = has_room && state.unfinished < self.resources.threads;
                if next == due.0 || early && self.plan.opens_early(next) {
                    state.started += 1;
                    state.unfinished += 1;
                    state.opening = true;
                    return Some(((next, 0), Step::Draw(None)));
                }
            }
            state.sleepers += 1;
            state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.sleepers -= 1;
        }
        None
    }

    /// Takes a task from a stream, and leaves both for any thread.
    fn draw(&self, turn: Turn, stream: Option<Stream<'a, P::Task>>) {
        let opens = stream.is_none();
        let stream = stream.map_or_else(|| self.plan.open(turn.0), Ok);
        let drawn = stream.and_then(|mut it| Ok(it.next().transpose()?.map(|task| (task, it))));
        let mut state = self.lock();
        state.opening &= !opens;
        if let Ok(Some((task, stream))) = drawn {
            state.idle.insert((turn.0, turn.1 + 1), stream);
            state.drawn_weight += P::weigh_task(&task);
            state.drawn.insert(turn, task);
            return self.release(state);
        }
        state.unfinished -= 1;
        self.release(state);
        self.submit(turn, drawn.map(|_| None));
    }

    /// Adds a result, and unless another thread is doing so, hands on all whose turn has come.
    fn submit(&self, turn: Turn, result: Result<Option<P::Done>>) {
        let weigh = |result: &Result<Option<P::Done>>| match result {
            Ok(Some(done)) => P::weigh(done),
            _ => size_of::<Error>() as u64,
        };
        let mut state = self.lock();
        state.weight += weigh(&result);
        state.waiting.insert(turn, result);
        let Some(mut accept) = state.accept.take() else { return };
        while let (due, false) = (state.due, state.stopped)
            && let Some(result) = state.waiting.remove(&due)
        {
            self.release(state);
            let weight = weigh(&result);
            let next = result.and_then(|done| match done {
                Some(done) => accept(due.0, done).map(|()| (due.0, due.1 + 1)),
                None => Ok((due.0 + 1, 0)),
            });
            state = self.lock();
            state.weight -= weight;
            match next {
                Ok(next) => state.due = next,
                Err(error) => (state.failure, state.stopped) = (Some(error), true),
            }
        }
        state.accept = Some(accept);
        self.release(state);
    }
}

struct OnDrop<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}
