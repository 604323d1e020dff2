//! The keys of integers, text and bytes.

use xxhash_rust::xxh3::xxh3_64;

/// An item that has a 64-bit key, the same on every machine and in every release.
///
/// An integer is its value, sign-extended, whatever its width. Bytes are their XXH3-64 with seed
/// 0, and text is its UTF-8 bytes. XXH3 is no defence against someone who crafts collisions.
///
/// ```
/// use minwise::Key;
///
/// assert_eq!(5u8.key(), 5i64.key());
/// assert_eq!((-1i8).key(), u64::MAX);
/// assert_eq!("é".key(), b"\xC3\xA9".key());
/// ```
pub trait Key: sealed::Sealed {
    /// This item's key.
    fn key(&self) -> u64;
}

mod sealed {
    pub trait Sealed {
        /// Whether it is a string whose type does not fix its length.
        const VARIES: bool = false;
        /// Whether it is a reference to such a string.
        const LENDS: bool = false;

        /// The bytes of a string, and `None` for an integer.
        fn string(&self) -> Option<&[u8]> {
            None
        }

        /// The bytes behind a reference that lends.
        fn lend<'a>(self) -> &'a [u8]
        where
            Self: Sized + 'a,
        {
            &[]
        }
    }
}

macro_rules! keys {
    ($($type:ty),* => |$item:ident| $key:expr, $sealed:tt) => {$(
        impl sealed::Sealed for $type $sealed
        impl Key for $type {
            #[inline(always)]
            fn key(&self) -> u64 {
                let $item = self;
                $key
            }
        }
    )*};
}

keys!(u64 => |number| *number, {});
keys!(u8, u16, u32, usize, i8, i16, i32, i64, isize => |number| *number as u64, {});
keys!([u8], Vec<u8>, str, String => |text| xxh3_64(AsRef::<[u8]>::as_ref(text)), {
    const VARIES: bool = true;

    #[inline]
    fn string(&self) -> Option<&[u8]> {
        Some(AsRef::<[u8]>::as_ref(self))
    }
});

impl<const N: usize> sealed::Sealed for [u8; N] {
    #[inline]
    fn string(&self) -> Option<&[u8]> {
        Some(self)
    }
}
impl<const N: usize> Key for [u8; N] {
    #[inline]
    fn key(&self) -> u64 {
        self.as_slice().key()
    }
}

impl<K: Key + ?Sized> sealed::Sealed for &K {
    const VARIES: bool = K::VARIES;
    const LENDS: bool = K::VARIES;

    #[inline]
    fn string(&self) -> Option<&[u8]> {
        K::string(self)
    }

    #[inline]
    fn lend<'a>(self) -> &'a [u8]
    where
        Self: 'a,
    {
        K::string(self).unwrap_or_default()
    }
}
impl<K: Key + ?Sized> Key for &K {
    #[inline(always)]
    fn key(&self) -> u64 {
        (**self).key()
    }
}
