//! The stored form: a header, the hash function, the body of one kind of sketch, a checksum.
//!
//! docs/format.md gives it byte by byte.

mod header;
mod kind;
mod reader;
#[cfg(feature = "serde")]
pub(crate) mod serde;
mod writer;

pub use kind::SketchKind;
pub(crate) use reader::{Reader, ascend_below, check_length, check_stored_hashes};
pub(crate) use writer::Writer;

/// Implements `Serialize` and `Deserialize` by a type's `to_bytes` and `from_bytes`.
macro_rules! serde_as_bytes {
    ($type:ty) => {
        #[cfg(feature = "serde")]
        impl ::serde::Serialize for $type {
            fn serialize<S: ::serde::Serializer>(
                &self,
                to: S,
            ) -> ::std::result::Result<S::Ok, S::Error> {
                to.serialize_bytes(&self.to_bytes())
            }
        }

        #[cfg(feature = "serde")]
        impl<'de> ::serde::Deserialize<'de> for $type {
            fn deserialize<D: ::serde::Deserializer<'de>>(
                from: D,
            ) -> ::std::result::Result<Self, D::Error> {
                from.deserialize_byte_buf($crate::format::serde::Stored(Self::from_bytes))
            }
        }
    };
}
pub(crate) use serde_as_bytes;
