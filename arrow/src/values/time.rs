//! Dates, timestamps, times of day and durations, as counts of nanoseconds and in ISO 8601.

use std::io::{self, Write};

use super::Scalar;

pub const SECOND: i128 = 1_000_000_000;
pub const DAY: i128 = 86_400 * SECOND;

// One of these is added to the count, to keep the three sorts of time apart from each other and
// from integers. They and `ERA` are the first 64 bits of the fractions of √2, √3, √5 and √7.
pub const INSTANT: u64 = 0x6A09_E667_F3BC_C908;
pub const OF_DAY: u64 = 0xBB67_AE85_84CA_A73B;
pub const DURATION: u64 = 0x3C6E_F372_FE94_F82B;
/// This is added once for each 2^64 nanoseconds, or 584 years, that a count is away from an `i64`.
const ERA: u64 = 0xA54F_F53A_5F1D_36F1;

#[inline]
pub fn key(nanos: i128, sort: u64) -> u64 {
    let eras = (nanos.wrapping_add(1 << 63) >> 64) as u64;
    (nanos as u64).wrapping_add(eras.wrapping_mul(ERA)).wrapping_add(sort)
}

/// Appends the key of each count of a `unit` of so many nanoseconds.
#[inline]
pub fn push_keys<T: Copy + Into<i64>>(counts: &[T], unit: i64, sort: u64, keys: &mut Vec<u64>) {
    keys.extend(counts.iter().map(|&it| key(i128::from(it.into()) * i128::from(unit), sort)));
}

/// The days in 400 years, after which the Gregorian calendar repeats.
const CYCLE: i128 = 146_097;
/// The days from 1 March of the year 0 to 1970. Years that start in March end with their leap day.
const EPOCH: i128 = 719_468;

/// The days before a year that starts in March, from the year 0.
fn days_before(year: i128) -> i128 {
    365 * year + year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400)
}

/// From March on, the months' lengths repeat as 153 days in five.
fn days_since_1970(year: i128, month: i128, day: i128) -> i128 {
    let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
    days_before(year) + (153 * month + 2) / 5 + day - 1 - EPOCH
}

/// The inverse of [`days_since_1970`].
fn calendar_date(days: i128) -> (i128, i128, i128) {
    let days = days + EPOCH;
    let guess = (400 * days).div_euclid(CYCLE) + 1;
    let year = (guess - 2..=guess).rev().find(|&it| days_before(it) <= days).unwrap_or(guess);
    let within = days - days_before(year);
    let month = (5 * within + 2) / 153;
    let day = within - (153 * month + 2) / 5 + 1;
    if month < 10 { (year, month + 3, day) } else { (year + 1, month - 9, day) }
}

/// The text that is still to be parsed.
struct Cursor<'a>(&'a [u8]);

impl Cursor<'_> {
    /// Passes the next byte if it is one of `any`, and returns it.
    fn skip(&mut self, any: &[u8]) -> Option<u8> {
        let (&first, rest) = self.0.split_first().filter(|it| any.contains(it.0))?;
        self.0 = rest;
        Some(first)
    }

    fn sign(&mut self) -> Option<i128> {
        self.skip(b"+-").map(|sign| if sign == b'-' { -1 } else { 1 })
    }

    fn digits_ahead(&self) -> usize {
        self.0.iter().take_while(|byte| byte.is_ascii_digit()).count()
    }

    /// The number in the next `count` digits, of which there are from 1 to 18.
    fn number(&mut self, count: usize) -> Option<i128> {
        let (digits, rest) =
            self.0.split_at_checked(count).filter(|_| (1..=18).contains(&count))?;
        self.0 = rest;
        let more = |sum: i64, digit: &u8| {
            digit.is_ascii_digit().then(|| 10 * sum + i64::from(digit - b'0'))
        };
        digits.iter().try_fold(0, more).map(i128::from)
    }

    /// The nanoseconds of a fraction of a second, or 0 if there is none. A finer one is refused.
    fn fraction(&mut self) -> Option<i128> {
        if self.skip(b".,").is_none() {
            return Some(0);
        }
        let count = self.digits_ahead().min(9);
        let nanos = self.number(count)? * 10i128.pow(9 - count as u32);
        while self.skip(b"0").is_some() {}
        Some(nanos)
    }

    /// `YYYY-MM-DD` or `YYYYMMDD`, as days. With hyphens, the year may have a sign and more digits.
    fn date(&mut self) -> Option<i128> {
        let (sign, count) = (self.sign().unwrap_or(1), self.digits_ahead());
        let has_hyphens = self.0.get(count) == Some(&b'-');
        if has_hyphens && !(4..=12).contains(&count) || !has_hyphens && count != 8 {
            return None;
        }
        let year = sign * self.number(if has_hyphens { count } else { 4 })?;
        let mut part = || (self.skip(b"-").is_some() == has_hyphens).then(|| self.number(2))?;
        let (month, day) = (part()?, part()?);
        let days = days_since_1970(year, month, day);
        let is_real =
            (1..=12).contains(&month) && (day <= 28 && day > 0 || calendar_date(days).2 == day);
        is_real.then_some(days)
    }

    /// Hours, and perhaps minutes, seconds and a fraction, as nanoseconds of up to a day.
    fn clock(&mut self) -> Option<i128> {
        let mut seconds = 3600 * self.number(2)?;
        for unit in [60, 1] {
            if self.skip(b":").is_none() && self.digits_ahead() == 0 {
                return Some(seconds * SECOND).filter(|&it| it <= DAY);
            }
            seconds += unit * self.number(2).filter(|&it| it < 60)?;
        }
        Some(seconds * SECOND + self.fraction()?).filter(|&it| it <= DAY)
    }

    /// How far the zone is ahead of UTC. No zone is UTC.
    fn zone(&mut self) -> Option<i128> {
        self.skip(b" ");
        match self.sign() {
            Some(sign) => Some(sign * self.clock()?),
            None => matches!(std::mem::take(&mut self.0), b"" | b"Z" | b"z" | b"UTC").then_some(0),
        }
    }

    /// What follows the `P` of a duration, as months and nanoseconds.
    fn duration(&mut self) -> Option<(i128, i128)> {
        const DATE: [(u8, i128, i128); 4] =
            [(b'Y', 12, 0), (b'M', 1, 0), (b'W', 0, 7 * DAY), (b'D', 0, DAY)];
        const TIME: [(u8, i128, i128); 3] =
            [(b'H', 0, 3600 * SECOND), (b'M', 0, 60 * SECOND), (b'S', 0, SECOND)];
        let (mut units, mut has_time, mut sum) = (DATE.iter(), false, (0, 0));
        loop {
            if !has_time && self.skip(b"T").is_some() {
                (units, has_time) = (TIME.iter(), true);
            }
            let sign = self.sign().unwrap_or(1);
            let (count, fraction) = (self.number(self.digits_ahead())?, self.fraction()?);
            let letter = self.skip(b"YMWDHS").filter(|&it| it == b'S' || fraction == 0)?;
            let (_, months, nanos) = units.find(|it| it.0 == letter)?;
            sum = (sum.0 + sign * count * months, sum.1 + sign * (count * nanos + fraction));
            if self.0.is_empty() {
                return Some(sum);
            }
        }
    }
}

pub fn parse(text: &[u8]) -> Option<Scalar<'static>> {
    let mut rest = Cursor(text);
    let parsed = match text {
        [b'P', ..] | [b'+' | b'-', b'P', ..] => {
            let sign = rest.sign().unwrap_or(1);
            let (months, nanos) = rest.skip(b"P").and_then(|_| rest.duration())?;
            Scalar::Duration((sign * months).try_into().ok()?, sign * nanos)
        }
        [_, _, b':', ..] => match (rest.clock()?, rest.zone()?) {
            (local, 0) => Scalar::TimeOfDay(local),
            (local, ahead) => Scalar::TimeOfDay((local - ahead).rem_euclid(DAY)),
        },
        _ => match (rest.date()?, rest.skip(b"Tt ")) {
            (days, None) => Scalar::Date(days.try_into().ok()?),
            (days, Some(_)) => Scalar::Timestamp(days * DAY + rest.clock()? - rest.zone()?),
        },
    };
    rest.0.is_empty().then_some(parsed)
}

/// A midnight is spelled as its date.
pub fn spell_instant(nanos: i128, out: &mut Vec<u8>) -> io::Result<()> {
    match calendar_date(nanos.div_euclid(DAY)) {
        (year @ 0..=9999, month, day) => write!(out, "{year:04}-{month:02}-{day:02}")?,
        (year, month, day) => write!(out, "{year:+05}-{month:02}-{day:02}")?,
    }
    if nanos % DAY != 0 {
        out.push(b'T');
        spell_time_of_day(nanos.rem_euclid(DAY), out)?;
        out.push(b'Z');
    }
    Ok(())
}

pub fn spell_time_of_day(nanos: i128, out: &mut Vec<u8>) -> io::Result<()> {
    let (sign, seconds) = (if nanos < 0 { "-" } else { "" }, (nanos / SECOND).abs());
    write!(out, "{sign}{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)?;
    spell_fraction(nanos, out)
}

/// It is spelled in seconds, after its months if it has any.
pub fn spell_duration(months: i32, nanos: i128, out: &mut Vec<u8>) -> io::Result<()> {
    let sign = if nanos < 0 { "-" } else { "" };
    match months {
        0 => write!(out, "{sign}PT")?,
        _ if nanos == 0 => return write!(out, "P{months}M"),
        _ => write!(out, "P{months}MT{sign}")?,
    }
    write!(out, "{}", (nanos / SECOND).abs())?;
    spell_fraction(nanos, out).map(|()| out.push(b'S'))
}

fn spell_fraction(nanos: i128, out: &mut Vec<u8>) -> io::Result<()> {
    if nanos % SECOND != 0 {
        write!(out, ".{:09}", (nanos % SECOND).abs())?;
        while out.pop_if(|digit| *digit == b'0').is_some() {}
    }
    Ok(())
}
