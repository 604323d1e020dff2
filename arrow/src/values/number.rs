//! Floats and decimals as one kind of item.
//!
//! A float stands for its shortest decimal, which is how it is written to CSV or JSON. So the float
//! 0.1, the decimal 0.100 and the text `1e-1` are one number.

use std::io::{self, Write};

use arrow_buffer::i256;
use minwise::Key;

use super::{Scalar, integer};

/// This is taken from the bits of a float that is no 64-bit integer. It lies among the bits of the
/// floats from 2^52 to 2^64, which all are such integers, so no integer within ±2^54 shares a key
/// with another number. Its low bits are irregular, so that round numbers do not meet further out.
const FLOAT_OFFSET: u64 = 0x4390_9E37_79B9_7F4B;
/// A decimal of up to 15 digits is always the shortest spelling of the float that is nearest to it.
const FIFTEEN_DIGITS: u64 = 10u64.pow(15);
/// No float's shortest spelling has more than 17 digits.
const SEVENTEEN_DIGITS: u64 = 10u64.pow(17);
const MOST_DIGITS: usize = 76;
/// Beyond so many zeros before or after its digits, a number is spelled with an exponent.
const MOST_ZEROS: (i64, i64) = (5, 20);

/// The powers of ten that a float holds exactly.
const POWERS: [f64; 23] = {
    let (mut powers, mut at) = ([1.0; 23], 1);
    while at < powers.len() {
        powers[at] = powers[at - 1] * 10.0;
        at += 1;
    }
    powers
};

/// The integer from −2^63 to 2^64 − 1 that a float is, if it is one.
fn whole(float: f64) -> Option<i128> {
    let is_in_range = (i64::MIN as f64..u64::MAX as f64).contains(&float);
    let number = if float < 0.0 { i128::from(float as i64) } else { i128::from(float as u64) };
    (is_in_range && number as f64 == float).then_some(number)
}

/// The key of a float that is not NaN.
#[inline]
pub fn float_key(float: f64) -> u64 {
    whole(float).map_or(float.to_bits().wrapping_sub(FLOAT_OFFSET), |number| number as u64)
}

/// Below this, adding `ROUNDER` rounds a float to an integer, which the sum has in its low bits.
const SMALL: f64 = (1u64 << 51) as f64;
const ROUNDER: f64 = 3.0 * SMALL;

/// [`float_key`] for a float whose magnitude is below `SMALL`, with no branch and no conversion.
#[inline(always)]
fn small_float_key(float: f64) -> u64 {
    let rounded = float + ROUNDER;
    match rounded - ROUNDER == float {
        true => rounded.to_bits().wrapping_sub(ROUNDER.to_bits()),
        false => float.to_bits().wrapping_sub(FLOAT_OFFSET),
    }
}

/// Appends the key of each float. A NaN gets an arbitrary one, and the result says whether there is
/// any.
#[inline]
pub fn push_float_keys<T: Copy>(
    floats: &[T],
    widen: impl Fn(T) -> f64,
    keys: &mut Vec<u64>,
) -> bool {
    if floats.iter().fold(true, |all, &it| all & (widen(it).abs() < SMALL)) {
        keys.extend(floats.iter().map(|&it| small_float_key(widen(it))));
        return false;
    }
    let key = |it: f64| if it.abs() < SMALL { small_float_key(it) } else { float_key(it) };
    keys.extend(floats.iter().map(|&it| key(widen(it))));
    floats.iter().any(|&it| widen(it).is_nan())
}

/// Appends the key of each decimal.
#[inline]
pub fn push_decimal_keys<T: Copy + Into<i128>>(unscaled: &[T], scale: i32, keys: &mut Vec<u64>) {
    const BOUND: i128 = FIFTEEN_DIGITS as i128;
    let are_short = unscaled.iter().all(|&it| (1 - BOUND..BOUND).contains(&it.into()));
    match POWERS.get(scale as usize) {
        // Both are exact as floats, so the quotient is the float that is nearest to the decimal.
        Some(power) if are_short => {
            let float =
                |it: i128| f64::from_bits(ROUNDER.to_bits().wrapping_add(it as u64)) - ROUNDER;
            keys.extend(unscaled.iter().map(|&it| small_float_key(float(it.into()) / power)));
        }
        _ => keys.extend(unscaled.iter().map(|&it| decimal_key(i256::from_i128(it.into()), scale))),
    }
}

/// The digits without their last zeros, and the power of ten that they are multiplied by.
#[inline]
fn trimmed(mut digits: i256, scale: i32) -> (i256, i64) {
    let (mut exponent, ten) = (-i64::from(scale), i256::from_i128(10));
    while digits.to_i128().is_none() && digits.wrapping_rem(ten) == i256::ZERO {
        (digits, exponent) = (digits.wrapping_div(ten), exponent + 1);
    }
    let Some(narrow) = digits.to_i128().filter(|&it| it != 0) else {
        return (digits, if digits == i256::ZERO { 0 } else { exponent });
    };
    let mut size = narrow.unsigned_abs();
    for (zeros, inverse, most) in DIVISORS {
        // This is the quotient by 10^zeros if that divides it, and else more than any quotient.
        let quotient = size.wrapping_mul(inverse).rotate_right(zeros);
        if quotient <= most {
            (size, exponent) = (quotient, exponent + i64::from(zeros));
        }
    }
    let signed = if narrow < 0 { (size as i128).wrapping_neg() } else { size as i128 };
    (i256::from_i128(signed), exponent)
}

/// For n = 32, 16, 8, 4, 2 and 1: n, the inverse of 5^n modulo 2^128, and the greatest quotient of a
/// `u128` by 10^n.
const DIVISORS: [(u32, u128, u128); 6] = {
    const INVERSE_OF_FIVE: u128 = u128::MAX / 5 * 4 + 1;
    let (mut all, mut at) = ([(0, 0, 0); 6], 0);
    while at < all.len() {
        let zeros = 32 >> at;
        all[at] = (zeros, INVERSE_OF_FIVE.wrapping_pow(zeros), u128::MAX / 10u128.pow(zeros));
        at += 1;
    }
    all
};

/// The float whose shortest spelling these trimmed digits are, if there is one.
#[inline]
fn as_float(digits: i256, exponent: i64) -> Option<f64> {
    let short = i64::try_from(digits.to_i128()?).ok()?;
    match POWERS.get(exponent.unsigned_abs() as usize) {
        _ if short.unsigned_abs() >= SEVENTEEN_DIGITS => None,
        Some(power) if short.unsigned_abs() < FIFTEEN_DIGITS => {
            Some(if exponent < 0 { short as f64 / power } else { short as f64 * power })
        }
        _ => {
            let mut text = io::Cursor::new([0; 48]);
            write!(text, "{short}e{exponent}").ok()?;
            let text = str::from_utf8(&text.get_ref()[..text.position() as usize]).ok()?;
            let float: f64 = text.parse().ok()?;
            (shortest(float)? == (digits, exponent)).then_some(float)
        }
    }
}

/// The fewest digits that tell a finite float from all others, and their power of ten.
fn shortest(float: f64) -> Option<(i256, i64)> {
    let (digits, scale, _) = parse_digits(zmij::Buffer::new().format(float).as_bytes())?;
    Some(trimmed(digits, scale))
}

pub fn decimal_key(unscaled: i256, scale: i32) -> u64 {
    let (digits, exponent) = trimmed(unscaled, scale);
    let power = u32::try_from(exponent).ok().and_then(|it| 10i128.checked_pow(it));
    let whole = power.and_then(|power| digits.to_i128()?.checked_mul(power));
    if let Some(number) = whole.filter(|it| (i64::MIN.into()..=u64::MAX.into()).contains(it)) {
        return number as u64;
    }
    as_float(digits, exponent).map(float_key).unwrap_or_else(|| {
        let mut bytes = [0; 40];
        bytes[..32].copy_from_slice(&digits.to_le_bytes());
        bytes[32..].copy_from_slice(&exponent.to_le_bytes());
        bytes.key()
    })
}

pub fn parse_integer(text: &[u8]) -> Option<Scalar<'static>> {
    let is_negative = text.starts_with(b"-");
    integer(text).map(|it| Scalar::Int(if is_negative { (it as i64).into() } else { it.into() }))
}

pub fn parse(text: &[u8]) -> Option<Scalar<'static>> {
    let Some((digits, scale, has_exponent)) = parse_digits(text) else {
        // The standard parser knows the words for NaN and the infinities.
        let float: f64 = str::from_utf8(text).ok()?.parse().ok()?;
        return text.last()?.is_ascii_alphabetic().then_some(Scalar::Float(float));
    };
    // A large whole float is written with an exponent, and without all the digits of its value.
    let (short, exponent) = trimmed(digits, scale);
    let float = (has_exponent && exponent >= 0).then(|| as_float(short, exponent)).flatten();
    Some(float.map_or(Scalar::Decimal(digits, scale), Scalar::Float))
}

/// The digits, how many of them follow the point, and whether there is an exponent.
fn parse_digits(text: &[u8]) -> Option<(i256, i32, bool)> {
    let (is_negative, text) = match text {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] | rest => (false, rest),
    };
    let (mantissa, exponent) = match text.iter().position(|byte| matches!(byte, b'e' | b'E')) {
        Some(at) => (&text[..at], Some(str::from_utf8(&text[at + 1..]).ok()?.parse::<i32>().ok()?)),
        None => (text, None),
    };
    let point = mantissa.iter().position(|&byte| byte == b'.').unwrap_or(mantissa.len());
    let (whole, fraction) = (&mantissa[..point], mantissa.get(point + 1..).unwrap_or_default());
    let all = || whole.iter().chain(fraction);
    if all().next().is_none() || !all().all(u8::is_ascii_digit) {
        return None;
    }
    let last_zeros = all().rev().take_while(|&&digit| digit == b'0').count();
    let kept = all().take(whole.len() + fraction.len() - last_zeros).skip_while(|&&it| it == b'0');
    // Digits gather in a word while they fit, since few numbers need more.
    let (mut narrow, mut wide) = (0u64, None);
    for (at, digit) in kept.map(|digit| digit - b'0').enumerate() {
        match at {
            ..19 => narrow = 10 * narrow + u64::from(digit),
            MOST_DIGITS.. => return None,
            _ => {
                let before = wide.unwrap_or(i256::from_i128(narrow.into()));
                wide = Some(before * i256::from_i128(10) + i256::from_i128(digit.into()));
            }
        }
    }
    let digits = wide.unwrap_or(i256::from_i128(narrow.into()));
    let scale = fraction.len() as i64 - last_zeros as i64 - i64::from(exponent.unwrap_or(0));
    Some((if is_negative { -digits } else { digits }, scale.try_into().ok()?, exponent.is_some()))
}

pub fn spell_float(float: f64, out: &mut Vec<u8>) -> io::Result<()> {
    match (whole(float), shortest(float)) {
        (Some(number), _) => write!(out, "{number}"),
        (_, Some((digits, exponent))) => spell(digits, exponent, out),
        _ if float.is_nan() => Ok(()),
        _ => write!(out, "{float}"),
    }
}

pub fn spell_decimal(unscaled: i256, scale: i32, out: &mut Vec<u8>) -> io::Result<()> {
    let (digits, exponent) = trimmed(unscaled, scale);
    spell(digits, exponent, out)
}

fn spell(digits: i256, exponent: i64, out: &mut Vec<u8>) -> io::Result<()> {
    let text = digits.to_i128().map_or_else(|| digits.to_string(), |it| it.to_string());
    let (sign, text) = text.split_at(usize::from(digits.is_negative()));
    // So many digits stand before the point.
    let point = text.len() as i64 + exponent;
    if exponent > MOST_ZEROS.1 || -point > MOST_ZEROS.0 {
        let (first, rest) = text.split_at(1);
        write!(out, "{sign}{first}{}{rest}e{}", if rest.is_empty() { "" } else { "." }, point - 1)
    } else if exponent >= 0 {
        write!(out, "{sign}{text:0<0$}", point as usize)
    } else if point > 0 {
        let (whole, fraction) = text.split_at(point as usize);
        write!(out, "{sign}{whole}.{fraction}")
    } else {
        write!(out, "{sign}0.{text:0>0$}", -exponent as usize)
    }
}
