//! The engines themselves are the test of the functions, in `python/tests`. These reach what they
//! cannot: every way of splitting rows among states, and a panic.

use minwise::BottomK;
use minwise::compat::Theta;
use minwise_arrow::Column;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::stored::theta_bytes;
use crate::{Aggregate, Answers, Sample, default_hash, guarded};

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 96, ..Default::default() })]

    #[test]
    fn any_split_of_the_rows_gives_the_plain_sketch(
        is_theta: bool,
        k in prop_oneof![1..6i64, 1..700i64],
        distinct in prop_oneof![1..900u64, Just(u64::MAX)],
        batches in prop::collection::vec((0..3usize, 0..3u8, 0..1500u64), 1..8),
    ) {
        let aggregate = if is_theta { Aggregate::Theta } else { Aggregate::Sketch };
        let argument = Column::from_array(&arrow_array::Int64Array::from(vec![k]))?;
        let sampler = aggregate.sampler(Some(&argument))?;
        let (mut states, mut all) = (<[Sample; 3]>::default(), Vec::new());
        for (state, way, count) in batches {
            let first = all.len() as u64;
            let mut keys = Vec::from_iter((first..first + count).map(|it| it % distinct));
            all.extend(&keys);
            sampler.reader()?.keyer().integers(&mut keys)?;
            sampler.add_keys(&mut states[state], &[])?;
            let ends = [0, keys.len() / 3, keys.len()];
            match way {
                0 => sampler.add_keys(&mut states[state], &keys)?,
                1 => sampler.add_rows(&keys, None, &mut states, |all, row| &mut all[row % 3])?,
                _ => sampler.add_rows(&keys, Some(&ends), &mut states, |all, row| &mut all[row])?,
            }
        }
        let mut total = Sample::default();
        states.iter().try_for_each(|state| aggregate.combine(&mut total, state))?;

        let (mut bottom_k, mut theta) = (BottomK::new(k as usize, default_hash())?, Theta::new(k as usize)?);
        bottom_k.insert_slice(&all);
        theta.insert_slice(&all);
        let expected = if is_theta { theta_bytes(theta.into())? } else { bottom_k.to_bytes() };
        prop_assert_eq!(aggregate.finish([&total].into_iter())?, Answers::Bytes(vec![Some(expected)]));
    }
}

#[test]
fn a_panic_becomes_a_message() {
    let message = guarded::<()>("count", || panic!("at row {}\0", 7)).unwrap_err();
    assert_eq!(message.to_str(), Ok("minwise_count: this is a bug in minwise: at row 7\\0"));
}
