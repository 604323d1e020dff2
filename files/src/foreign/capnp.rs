//! Cap'n Proto structs whose fields are known by their places, so that no schema need be compiled.
//!
//! The `capnp` crate checks every pointer. These few impls stand for what its generator would write.

use capnp::introspect::{Introspect, Type, TypeVariant};
use capnp::private::layout::{
    PointerBuilder, PointerReader, PrimitiveElement, StructBuilder, StructReader, StructSize,
};
use capnp::traits::{
    FromPointerBuilder, FromPointerReader, HasStructSize, IntoInternalStructReader, OwnedStruct,
    SetterInput,
};
use capnp::{Result, Word, primitive_list, text};

/// A struct that is written with `DATA` words and `POINTERS` pointers. One of any size can be read.
pub(super) struct Struct<const DATA: u16, const POINTERS: u16>;

#[derive(Clone, Copy)]
pub(super) struct StructFields<'a>(pub StructReader<'a>);

pub(super) struct NewFields<'a, const DATA: u16, const POINTERS: u16>(pub StructBuilder<'a>);

impl<'a> StructFields<'a> {
    /// What the pointer at `place` leads to, which is empty if it is null.
    pub(super) fn get<T: FromPointerReader<'a>>(self, place: usize) -> Result<T> {
        T::get_from_pointer(&self.0.get_pointer_field(place as _), None)
    }

    /// Bytes that are not UTF-8 are replaced.
    pub(super) fn text(self, place: usize) -> Result<String> {
        Ok(String::from_utf8_lossy(self.get::<text::Reader<'_>>(place)?.as_bytes()).into_owned())
    }

    /// A list of numbers as wide as `T`.
    pub(super) fn numbers<T: PrimitiveElement + Into<u64>>(self, place: usize) -> Result<Vec<u64>> {
        Ok(self.get::<primitive_list::Reader<'_, T>>(place)?.iter().map(T::into).collect())
    }
}

impl<const DATA: u16, const POINTERS: u16> NewFields<'_, DATA, POINTERS> {
    /// Makes what the pointer at `place` leads to: a struct, or a list of `length`.
    pub(super) fn init<'b, T: FromPointerBuilder<'b>>(
        &'b mut self,
        place: usize,
        length: usize,
    ) -> T {
        T::init_pointer(self.0.reborrow().get_pointer_field(place as _), length as u32)
    }

    pub(super) fn set_text(&mut self, place: usize, text: &str) {
        self.0.reborrow().get_pointer_field(place as _).set_text(text.into());
    }

    pub(super) fn set_numbers<T: PrimitiveElement>(
        &mut self,
        place: usize,
        numbers: impl ExactSizeIterator<Item = T>,
    ) {
        let mut list: primitive_list::Builder<'_, T> = self.init(place, numbers.len());
        (0..).zip(numbers).for_each(|(at, number)| list.set(at, number));
    }
}

impl<const DATA: u16, const POINTERS: u16> Introspect for Struct<DATA, POINTERS> {
    fn introspect() -> Type {
        TypeVariant::AnyPointer.into()
    }
}

impl<const DATA: u16, const POINTERS: u16> OwnedStruct for Struct<DATA, POINTERS> {
    type Reader<'a> = StructFields<'a>;
    type Builder<'a> = NewFields<'a, DATA, POINTERS>;
}

impl<'a> From<StructReader<'a>> for StructFields<'a> {
    fn from(reader: StructReader<'a>) -> Self {
        Self(reader)
    }
}

impl<'a> IntoInternalStructReader<'a> for StructFields<'a> {
    fn into_internal_struct_reader(self) -> StructReader<'a> {
        self.0
    }
}

impl<'a> FromPointerReader<'a> for StructFields<'a> {
    fn get_from_pointer(reader: &PointerReader<'a>, default: Option<&'a [Word]>) -> Result<Self> {
        reader.get_struct(default).map(Self)
    }
}

impl<const DATA: u16, const POINTERS: u16> SetterInput<Struct<DATA, POINTERS>>
    for StructFields<'_>
{
    fn set_pointer_builder(mut to: PointerBuilder<'_>, from: Self, canonical: bool) -> Result<()> {
        to.set_struct(&from.0, canonical)
    }
}

impl<'a, const DATA: u16, const POINTERS: u16> From<StructBuilder<'a>>
    for NewFields<'a, DATA, POINTERS>
{
    fn from(builder: StructBuilder<'a>) -> Self {
        Self(builder)
    }
}

impl<const DATA: u16, const POINTERS: u16> HasStructSize for NewFields<'_, DATA, POINTERS> {
    const STRUCT_SIZE: StructSize = StructSize { data: DATA, pointers: POINTERS };
}

impl<'a, const DATA: u16, const POINTERS: u16> FromPointerBuilder<'a>
    for NewFields<'a, DATA, POINTERS>
{
    fn init_pointer(builder: PointerBuilder<'a>, _: u32) -> Self {
        Self(builder.init_struct(Self::STRUCT_SIZE))
    }

    fn get_from_pointer(builder: PointerBuilder<'a>, default: Option<&'a [Word]>) -> Result<Self> {
        builder.get_struct(Self::STRUCT_SIZE, default).map(Self)
    }
}
