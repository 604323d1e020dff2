//! A function in the stored form.
//!
//! ```text
//! u32  code: 0 polynomial, 2 two-level; plus 1 if it has no seed
//! u32  independence, which is 8 for a two-level function
//! u64  the seed, or else r and then each field element in the order of the draws
//! ```

use super::draw::Parameters;
use super::family::{Family, TWO_LEVEL_WIDTH};
use super::function::{HashFunction, checked_independence};
use crate::error::{Error, Result};
use crate::format::{Reader, Writer};

const POLYNOMIAL: u32 = 0;
const TWO_LEVEL: u32 = 2;
const GIVEN: u32 = 1;

impl HashFunction {
    pub(crate) fn encode(&self, out: &mut Writer) {
        let code = match self.family() {
            Family::Polynomial => POLYNOMIAL,
            Family::TwoLevel => TWO_LEVEL,
        };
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
        let family = match code & !GIVEN {
            POLYNOMIAL => Family::Polynomial,
            TWO_LEVEL => Family::TwoLevel,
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
}
