//! Estimators and their intervals, as pure functions.

mod agreement;
mod binomial;
mod comparison;
mod entropy;
mod estimator;
mod evidence;
mod identity;
mod minima;
mod overlap;
mod root;
mod sample;
mod slots;
mod value;

pub use comparison::Comparison;
pub(crate) use comparison::may_yield_nothing;
pub(crate) use entropy::WalkEntropy;
pub use estimator::Estimator;
pub use identity::SharedHashes;
pub(crate) use minima::distinct_from_minima;
pub(crate) use sample::Sample;
pub(crate) use slots::{distinct_from_slots, share_of_slots};
pub use value::Estimate;
