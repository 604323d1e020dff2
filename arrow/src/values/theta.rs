//! The bytes that a Theta sketch hashes for a value: DataSketches' for a double, and Iceberg's
//! single-value form for the types that DataSketches lacks.

use minwise::Keyer;

use super::Scalar;
use crate::error::{Error, Result};

/// The one NaN of Java's `doubleToLongBits`.
const NAN: u64 = 0x7FF8_0000_0000_0000;

pub fn key(value: Scalar<'_>, keyer: Keyer) -> Result<u64> {
    let key =
        match value {
            Scalar::Float(float) if float.is_nan() => Some(keyer.key(NAN.to_le_bytes())),
            // Adding zero turns −0.0 into 0.0.
            Scalar::Float(float) => Some(keyer.key((float + 0.0).to_le_bytes())),
            Scalar::Decimal(unscaled, _) => Some(keyer.key(fewest_bytes(&unscaled.to_be_bytes()))),
            Scalar::Date(days) => i32::try_from(days).ok().map(|it| keyer.key(it.to_le_bytes())),
            Scalar::Timestamp(nanos) | Scalar::TimeOfDay(nanos) | Scalar::Duration(0, nanos) => {
                // A finer time is its nanoseconds in 16 bytes, so that it is taken for no coarser one.
                let micros = i64::try_from(nanos / 1000).ok().filter(|_| nanos % 1000 == 0);
                Some(micros.map_or_else(
                    || keyer.key(nanos.to_le_bytes()),
                    |it| keyer.key(it.to_le_bytes()),
                ))
            }
            _ => None,
        };
    key.ok_or_else(|| {
        let spelled = value.name().unwrap_or_default();
        Error::Value(format!("a Theta sketch has no encoding for {spelled}"))
    })
}

/// A big-endian number in two's complement, without the leading bytes that only repeat its sign.
fn fewest_bytes(mut bytes: &[u8]) -> &[u8] {
    while let [0, 0..0x80, ..] | [0xFF, 0x80..=0xFF, ..] = bytes {
        bytes = &bytes[1..];
    }
    bytes
}
