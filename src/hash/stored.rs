//! A function in the stored form.
//!
//! ```text
//! u32  code: 0 polynomial, 2 two-level; plus 1 if it has no seed
//!            256 theta, 258 mash, 260 mash-32, 262 sourmash
//! u32  independence, which is 8 for a two-level function and 0 for another tool's
//! u64  the seed, or else r and then each field element in the order of the draws
//! ```

use super::draw::Parameters;
use super::family::{Family, TWO_LEVEL_WIDTH};
use super::function::{HashFunction, checked_independence};
use crate::error::{Error, Result};
use crate::format::{Reader, Writer};

/// In the order of the families.
const CODES: [(Family, u32); 6] = [
    (Family::Polynomial, 0),
    (Family::TwoLevel, 2),
    (Family::Theta, 256),
    (Family::Mash, 258),
    (Family::Mash32, 260),
    (Family::Sourmash, 262),
];
const GIVEN: u32 = 1;

impl HashFunction {
    pub(crate) fn encode(&self, out: &mut Writer) {
        let code = CODES[self.family() as usize].1;
        out.u32(if self.seed().is_some() { code } else { code | GIVEN });
        out.u32(self.independence() as u32);
        match self.seed() {
            Some(seed) => out.u64(seed),
            None => {
                out.u64(self.parameters().r);
                out.words(&self.parameters().elements);
            }
        }
    }

    pub(crate) fn decode(from: &mut Reader<'_>) -> Result<Self> {
        let code = from.u32()?;
        let family = match CODES.iter().find(|it| it.1 == code & !GIVEN).map(|it| it.0) {
            Some(family @ (Family::Polynomial | Family::TwoLevel)) => family,
            Some(family) if code & GIVEN == 0 => return Self::decode_foreign(family, from),
            _ => return Err(Error::newer(format_args!("hash family {code}"))),
        };
        let independence = checked_independence(from.u32()? as usize).map_err(Error::corrupt)?;
        if family == Family::TwoLevel && independence != TWO_LEVEL_WIDTH {
            let cause = format_args!("a two-level function has independence 8, not {independence}");
            return Err(Error::corrupt(cause));
        }
        let word = from.u64()?;
        if code & GIVEN == 0 {
            return Ok(Self::seeded(family, word, independence));
        }
        let elements = from.words(family.elements(independence))?.into();
        let parameters = Parameters::checked(word, elements).map_err(Error::corrupt)?;
        Ok(Self::given(family, parameters))
    }

    fn decode_foreign(family: Family, from: &mut Reader<'_>) -> Result<Self> {
        if !cfg!(feature = "compat") {
            return Err(Error::corrupt(format_args!("a {family} hash needs the feature `compat`")));
        }
        match from.u32()? {
            0 => Ok(Self::seeded(family, from.u64()?, 0)),
            other => {
                Err(Error::corrupt(format_args!("a {family} hash has no independence {other}")))
            }
        }
    }
}
