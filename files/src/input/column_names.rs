//! How a name that the user gave matches the columns of a header, a schema or a partition.

/// The places of `wanted` among `names`: exactly, or else ignoring case and surrounding spaces.
pub fn positions<'a>(names: impl Iterator<Item = &'a [u8]> + Clone, wanted: &str) -> Vec<usize> {
    let places = |matches: &dyn Fn(&[u8]) -> bool| -> Vec<usize> {
        names.clone().enumerate().filter(|it| matches(it.1)).map(|it| it.0).collect()
    };
    let loose = |text: &str| text.trim().to_lowercase();
    let (exact, folded) = (places(&|name| name == wanted.as_bytes()), loose(wanted));
    if exact.is_empty() {
        places(&|name| loose(&String::from_utf8_lossy(name)) == folded)
    } else {
        exact
    }
}
