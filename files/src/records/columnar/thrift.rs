//! Thrift's compact protocol, one level at a time.
//!
//! Parquet's footers and page headers are in it. The `parquet` crate neither shows nor writes all
//! of their fields, so those are edited here, and every other field keeps its bytes.

use std::borrow::Cow;

const TRUE: u8 = 1;
const FALSE: u8 = 2;
const BYTE: u8 = 3;
const I16: u8 = 4;
const I32: u8 = 5;
const I64: u8 = 6;
const DOUBLE: u8 = 7;
const BINARY: u8 = 8;
const LIST: u8 = 9;
const SET: u8 = 10;
const MAP: u8 = 11;
const STRUCT: u8 = 12;
const UUID: u8 = 13;
/// Parquet's own structs nest less than ten deep.
const DEEPEST: usize = 64;

/// The fields of a struct: each one's id, its type and its encoded value.
#[derive(Clone, Default, PartialEq)]
pub struct Struct<'a>(Vec<(i16, u8, Cow<'a, [u8]>)>);

impl<'a> Struct<'a> {
    /// Takes a struct off the front of `bytes`. `None` if it is malformed or cut short.
    pub fn take(bytes: &mut &'a [u8]) -> Option<Self> {
        let (mut fields, mut id) = (Vec::new(), 0);
        while let Some(kind) = field_header(bytes, &mut id)? {
            let start = *bytes;
            skip(bytes, kind, 0)?;
            fields.push((id, kind, start[..start.len() - bytes.len()].into()));
        }
        Some(Self(fields))
    }

    fn value(&self, id: i16, kind: u8) -> Option<&[u8]> {
        self.0.iter().find(|it| (it.0, it.1) == (id, kind)).map(|it| &*it.2)
    }

    pub fn i32(&self, id: i16) -> Option<i32> {
        signed(&mut self.value(id, I32)?)?.try_into().ok()
    }

    /// The elements of a list of structs.
    pub fn structs(&self, id: i16) -> Option<Vec<Struct<'_>>> {
        let mut bytes = self.value(id, LIST)?;
        let (count, kind) = list_header(&mut bytes)?;
        (0..count).map(|_| Struct::take(&mut bytes).filter(|_| kind == STRUCT)).collect()
    }

    pub fn set_i32(&mut self, id: i16, value: i32) {
        let mut bytes = Vec::new();
        push_signed(value.into(), &mut bytes);
        self.set(id, I32, bytes);
    }

    pub fn set_structs(&mut self, id: i16, elements: &[Struct<'_>]) {
        let mut bytes = vec![(elements.len().min(15) as u8) << 4 | STRUCT];
        if elements.len() >= 15 {
            push_unsigned(elements.len() as u64, &mut bytes);
        }
        elements.iter().for_each(|it| it.write(&mut bytes));
        self.set(id, LIST, bytes);
    }

    /// A union whose variant `id` has no fields.
    pub fn empty_variant(id: i16) -> Self {
        Self(vec![(id, STRUCT, vec![0].into())])
    }

    fn set(&mut self, id: i16, kind: u8, value: Vec<u8>) {
        self.remove(id);
        let at = self.0.iter().position(|it| it.0 > id).unwrap_or(self.0.len());
        self.0.insert(at, (id, kind, value.into()));
    }

    pub fn remove(&mut self, id: i16) {
        self.0.retain(|it| it.0 != id);
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        let mut last = 0;
        for (id, kind, value) in &self.0 {
            match i32::from(*id) - last {
                step @ 1..=15 => out.push((step as u8) << 4 | kind),
                _ => {
                    out.push(*kind);
                    push_signed((*id).into(), out);
                }
            }
            out.extend_from_slice(value);
            last = (*id).into();
        }
        out.push(0);
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.write(&mut bytes);
        bytes
    }
}

/// The type of the next field, whose id replaces `id`. The inner `None` is the end of the struct.
fn field_header(bytes: &mut &[u8], id: &mut i16) -> Option<Option<u8>> {
    let byte = *bytes.split_off_first()?;
    *id = match (byte & 15, byte >> 4) {
        (0, _) => return Some(None),
        (_, 0) => signed(bytes)?.try_into().ok()?,
        (_, step) => id.checked_add(step.into())?,
    };
    Some(Some(byte & 15))
}

fn list_header(bytes: &mut &[u8]) -> Option<(u64, u8)> {
    let byte = *bytes.split_off_first()?;
    Some((if byte >> 4 == 15 { unsigned(bytes)? } else { (byte >> 4).into() }, byte & 15))
}

/// Passes over a field's value. Each element of a collection takes a byte or more, so a false count
/// soon runs out of bytes.
fn skip(bytes: &mut &[u8], kind: u8, depth: usize) -> Option<()> {
    // A boolean is in the header of a field, but has a byte of its own in a collection.
    let element = |bytes: &mut &[u8], kind| {
        skip(bytes, if matches!(kind, TRUE | FALSE) { BYTE } else { kind }, depth + 1)
    };
    let length = match kind {
        _ if depth > DEEPEST => return None,
        TRUE | FALSE => 0,
        BYTE => 1,
        DOUBLE => 8,
        UUID => 16,
        BINARY => unsigned(bytes)?.try_into().ok()?,
        I16 | I32 | I64 => return unsigned(bytes).map(drop),
        LIST | SET => {
            let (count, kind) = list_header(bytes)?;
            return (0..count).try_for_each(|_| element(bytes, kind));
        }
        MAP => {
            let count = unsigned(bytes)?;
            let kinds = if count > 0 { *bytes.split_off_first()? } else { 0 };
            return (0..count).try_for_each(|_| {
                element(bytes, kinds >> 4).and_then(|()| element(bytes, kinds & 15))
            });
        }
        STRUCT => {
            let mut id = 0;
            while let Some(kind) = field_header(bytes, &mut id)? {
                skip(bytes, kind, depth + 1)?;
            }
            0
        }
        _ => return None,
    };
    bytes.split_off(..length).map(drop)
}

fn unsigned(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = *bytes.split_off_first()?;
        value |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}

fn signed(bytes: &mut &[u8]) -> Option<i64> {
    unsigned(bytes).map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
}

fn push_unsigned(mut value: u64, out: &mut Vec<u8>) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

fn push_signed(value: i64, out: &mut Vec<u8>) {
    push_unsigned((value << 1 ^ value >> 63) as u64, out);
}

#[cfg(test)]
mod tests {
    use super::Struct;

    #[test]
    fn an_edit_leaves_the_other_fields_as_they_were() {
        // 1: i32 -3, 2: true, 5: list<bool> of two, 6: map<byte, binary> of one, 300: struct.
        let bytes = b"\x15\x05\x11\x39\x21\x01\x02\x1B\x01\x38\x07\x02ab\x0C\xD8\x04\x15\x02\0\0";
        let mut fields = Struct::take(&mut &bytes[..]).unwrap();
        assert_eq!((fields.i32(1), fields.to_bytes()), (Some(-3), bytes.to_vec()));
        for length in 0..bytes.len() {
            assert!(Struct::take(&mut &bytes[..length]).is_none());
        }

        fields.set_i32(4, i32::MIN);
        fields.set_structs(40, &vec![Struct::empty_variant(1); 15]);
        let edited = fields.to_bytes();
        let mut fields = Struct::take(&mut &edited[..]).unwrap();
        assert_eq!((fields.i32(4), fields.structs(40).unwrap().len()), (Some(i32::MIN), 15));
        fields.remove(4);
        fields.remove(40);
        assert_eq!(fields.to_bytes(), bytes);
        assert!(Struct::take(&mut &[0x1C; 100_000][..]).is_none());
    }
}
