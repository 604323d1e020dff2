//! The traits of release 1's types, automatic ones too. It only has to compile.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

use minwise::*;
use serde::{Serialize, de::DeserializeOwned};

macro_rules! each {
    ($($type:ty),+: $($bound:tt)+) => {
        const _: () = {
            const fn has<T: $($bound)+>() {}
            $(has::<$type>();)+
        };
    };
}

trait Plain: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}
impl<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Plain for T {}

each!(BottomK, Rarity, Window, Median, MinHash, Entropy, Signature, LshIndex:
    Plain + Eq + Serialize + DeserializeOwned);
each!(BottomK, Rarity, Window, Median, MinHash, Entropy, Signature:
    Extend<u64> + Extend<String> + Extend<&'static [u8]>);
each!(HashFunction, PolyHash, TwoLevelHash: Plain + Eq + AsRef<HashFunction>);
each!(Backend, Banding, ErrorKind, Family, Items, SketchKind: Plain + Copy + Eq + Hash);
each!(Accuracy, Comparison, Estimate, Match, Member: Plain + Copy + PartialEq);
each!(Deduplicator, Shingler: Plain);
each!(Clusters<'static>: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe);
each!(Error: Plain + Eq + std::error::Error);
each!(Backend, Estimate, Family, Items, SketchKind: Display);
each!(Backend, Items: FromStr<Err = Error>);
each!(Items, PolyHash: Default);
each!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize, &str, String, &[u8], Vec<u8>, [u8; 3]: Key);
