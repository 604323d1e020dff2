//! The aggregates. DuckDB keeps each group's state in its own memory, aligned to eight bytes, and
//! destroys it when the query ends, fails or is cancelled.

use std::ptr::from_ref;
use std::slice;

use libduckdb_sys as ffi;
use libduckdb_sys::{
    DUCKDB_TYPE_DUCKDB_TYPE_ANY as ANY, DUCKDB_TYPE_DUCKDB_TYPE_BIGINT as BIGINT,
    DUCKDB_TYPE_DUCKDB_TYPE_BLOB as BLOB,
};
use minwise_arrow::only_value;
use minwise_engines::{Aggregate, Answers, Merger, Result, Returns, Sample, guarded};

use crate::input::{self, Vector};
use crate::types::LogicalType;
use crate::{output, registered, sql_name};

/// Each overload points to its entry here, so that one set of callbacks serves all three.
static AGGREGATES: [Aggregate; Aggregate::ALL.len()] = Aggregate::ALL;

/// An aggregate function, as DuckDB's callbacks need it.
trait Callbacks: Copy + 'static {
    type State: Default + Send + Sync;
    /// The parameters of each overload.
    const OVERLOADS: &[&[ffi::duckdb_type]];

    fn name(self) -> &'static str;
    fn returns(self) -> Returns;
    fn update(self, arguments: &[Vector<'_>], states: States<'_, Self::State>) -> Result<()>;
    fn combine(self, target: &mut Self::State, source: &Self::State) -> Result<()>;
    fn finish<'a>(self, states: impl Iterator<Item = &'a Self::State>) -> Result<Answers>;
}

/// The state of each row of a chunk. Rows of one group share theirs, and no other thread has them.
struct States<'a, S>(&'a [*mut S]);

impl<S> States<'_, S> {
    #[inline]
    fn of(&mut self, row: usize) -> &mut S {
        // SAFETY: the state is initialised, and borrowing `self` keeps this the only reference to it.
        unsafe { &mut *self.0[row] }
    }

    /// Whether all the rows are of one group.
    fn are_one(&self) -> bool {
        only_value(self.0).is_some()
    }
}

impl Callbacks for Aggregate {
    type State = Sample;
    const OVERLOADS: &[&[ffi::duckdb_type]] = &[&[ANY], &[ANY, BIGINT]];

    fn name(self) -> &'static str {
        self.name()
    }

    fn returns(self) -> Returns {
        self.returns()
    }

    fn update(self, arguments: &[Vector<'_>], mut states: States<'_, Sample>) -> Result<()> {
        // SAFETY: the states keep hashes, and no column outlives this call.
        let column = |vector: &Vector<'_>| unsafe { vector.column() };
        let sampler = self.sampler(arguments.get(1).map(column).transpose()?.as_ref())?;
        let (values, is_one_group) = (&arguments[0], states.are_one());
        // `ends` stays empty if each row has exactly one key.
        let (mut reader, mut ends) = (sampler.reader()?, Vec::new());
        let in_memory;
        let keys = if let Some(strings) = values.strings(&mut ends) {
            reader.push_strings(&strings)?;
            &reader.keys
        } else if is_one_group {
            return sampler.add_columns(states.of(0), &[column(values)?]);
        } else {
            in_memory = column(values)?;
            reader.keys_of_rows(&in_memory, 0..values.len(), &mut ends)?
        };
        if is_one_group {
            return sampler.add_keys(states.of(0), keys);
        }
        let ends = (!ends.is_empty()).then_some(&ends[..]);
        sampler.add_rows(keys, ends, &mut states, States::of)
    }

    fn combine(self, target: &mut Sample, source: &Sample) -> Result<()> {
        self.combine(target, source)
    }

    fn finish<'a>(self, states: impl Iterator<Item = &'a Sample>) -> Result<Answers> {
        self.finish(states)
    }
}

/// The aggregate `merge`.
#[derive(Clone, Copy)]
struct Merge;

impl Callbacks for Merge {
    type State = Merger;
    const OVERLOADS: &[&[ffi::duckdb_type]] = &[&[BLOB]];

    fn name(self) -> &'static str {
        "merge"
    }

    fn returns(self) -> Returns {
        Returns::Bytes
    }

    fn update(self, arguments: &[Vector<'_>], mut states: States<'_, Merger>) -> Result<()> {
        // SAFETY: the states keep loaded sketches, and the column ends with this call.
        let sketches = unsafe { arguments[0].column() }?;
        (0..sketches.len()).try_for_each(|row| states.of(row).add(&sketches, row))
    }

    fn combine(self, target: &mut Merger, source: &Merger) -> Result<()> {
        target.combine(source)
    }

    fn finish<'a>(self, states: impl Iterator<Item = &'a Merger>) -> Result<Answers> {
        Merger::finish(states)
    }
}

/// # Safety
///
/// `connection` is open.
pub unsafe fn register(connection: ffi::duckdb_connection) -> Result<()> {
    // SAFETY: the caller's promise.
    unsafe {
        AGGREGATES.iter().try_for_each(|aggregate| register_one(connection, aggregate))?;
        register_one(connection, &Merge)
    }
}

/// # Safety
///
/// `connection` is open.
unsafe fn register_one<F: Callbacks>(
    connection: ffi::duckdb_connection,
    function: &'static F,
) -> Result<()> {
    const { assert!(align_of::<F::State>() <= 8) };
    let (name, returns) = (sql_name(function.name()), LogicalType::of_results(function.returns()));
    // SAFETY: each handle is used between its creation and its destruction, and DuckDB copies the
    // names, types and overloads that it is given. The extra information is static and only read.
    unsafe {
        let mut set = ffi::duckdb_create_aggregate_function_set(name.as_ptr());
        for parameters in F::OVERLOADS {
            let mut overload = ffi::duckdb_create_aggregate_function();
            ffi::duckdb_aggregate_function_set_name(overload, name.as_ptr());
            for &id in *parameters {
                ffi::duckdb_aggregate_function_add_parameter(
                    overload,
                    LogicalType::plain(id).raw(),
                );
            }
            ffi::duckdb_aggregate_function_set_return_type(overload, returns.raw());
            ffi::duckdb_aggregate_function_set_special_handling(overload);
            let extra = from_ref(function).cast_mut().cast();
            ffi::duckdb_aggregate_function_set_extra_info(overload, extra, None);
            ffi::duckdb_aggregate_function_set_functions(
                overload,
                Some(state_size::<F>),
                Some(initialise::<F>),
                Some(update::<F>),
                Some(combine::<F>),
                Some(finalise::<F>),
            );
            ffi::duckdb_aggregate_function_set_destructor(overload, Some(destroy::<F>));
            ffi::duckdb_add_aggregate_function_to_set(set, overload);
            ffi::duckdb_destroy_aggregate_function(&mut overload);
        }
        let status = ffi::duckdb_register_aggregate_function_set(connection, set);
        ffi::duckdb_destroy_aggregate_function_set(&mut set);
        registered(status, &name)
    }
}

/// Runs the body of a callback, and makes its failure the query's error.
///
/// # Safety
///
/// `info` was passed to a callback of an aggregate that was registered as an `F`.
unsafe fn run<F: Callbacks>(info: ffi::duckdb_function_info, body: impl FnOnce(F) -> Result<()>) {
    // SAFETY: the caller's promise. DuckDB copies the message.
    unsafe {
        let function = *ffi::duckdb_aggregate_function_get_extra_info(info).cast::<F>();
        if let Err(message) = guarded(function.name(), || body(function)) {
            ffi::duckdb_aggregate_function_set_error(info, message.as_ptr());
        }
    }
}

/// # Safety
///
/// `states` points to `count` pointers, or `count` is 0.
unsafe fn pointers<'a, S>(states: *mut ffi::duckdb_aggregate_state, count: usize) -> &'a [*mut S] {
    // SAFETY: the caller's promise.
    if count == 0 { &[] } else { unsafe { slice::from_raw_parts(states.cast(), count) } }
}

extern "C" fn state_size<F: Callbacks>(_: ffi::duckdb_function_info) -> ffi::idx_t {
    size_of::<F::State>() as ffi::idx_t
}

unsafe extern "C" fn initialise<F: Callbacks>(
    _: ffi::duckdb_function_info,
    state: ffi::duckdb_aggregate_state,
) {
    // SAFETY: DuckDB passes fresh memory of the size that it was told.
    unsafe { state.cast::<F::State>().write(F::State::default()) }
}

unsafe extern "C" fn update<F: Callbacks>(
    info: ffi::duckdb_function_info,
    chunk: ffi::duckdb_data_chunk,
    states: *mut ffi::duckdb_aggregate_state,
) {
    // SAFETY: DuckDB passes a flat chunk, and a state for each of its rows.
    unsafe {
        run(info, |function: F| {
            let arguments = input::arguments(chunk);
            match arguments[0].len() {
                0 => Ok(()),
                rows => function.update(&arguments, States(pointers(states, rows))),
            }
        });
    }
}

unsafe extern "C" fn combine<F: Callbacks>(
    info: ffi::duckdb_function_info,
    sources: *mut ffi::duckdb_aggregate_state,
    targets: *mut ffi::duckdb_aggregate_state,
    count: ffi::idx_t,
) {
    // SAFETY: DuckDB passes `count` pairs of different states. A target is this thread's alone. A
    // window's threads share their sources, which are therefore only read.
    unsafe {
        run(info, |function: F| {
            let [sources, targets] = [sources, targets].map(|it| pointers(it, count as usize));
            let mut pairs = targets.iter().zip(sources);
            pairs.try_for_each(|(&target, &source)| function.combine(&mut *target, &*source))
        });
    }
}

unsafe extern "C" fn finalise<F: Callbacks>(
    info: ffi::duckdb_function_info,
    states: *mut ffi::duckdb_aggregate_state,
    results: ffi::duckdb_vector,
    count: ffi::idx_t,
    first: ffi::idx_t,
) {
    // SAFETY: DuckDB passes `count` states, and a vector of the registered type with room for them.
    unsafe {
        run(info, |function: F| {
            let states = pointers::<F::State>(states, count as usize).iter().map(|&state| &*state);
            output::write(results, first as usize, function.finish(states)?)
        });
    }
}

unsafe extern "C" fn destroy<F: Callbacks>(
    states: *mut ffi::duckdb_aggregate_state,
    count: ffi::idx_t,
) {
    // SAFETY: DuckDB passes `count` initialised states. Each is left empty, and so owns nothing.
    unsafe {
        for &state in pointers::<F::State>(states, count as usize) {
            *state = F::State::default();
        }
    }
}
