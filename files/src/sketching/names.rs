//! Names that come twice: an error where sets are stored by name, and told apart elsewhere.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use crate::error::{Error, Result};

/// Fails if a name comes twice. Each comes with its origin.
pub(super) fn check_names<'a>(names: impl Iterator<Item = (&'a str, &'a str)>) -> Result<()> {
    let mut origins = HashMap::new();
    for (name, origin) in names {
        let cause = match origins.insert(name, origin) {
            Some(first) if first == origin => format!(" in {origin}"),
            Some(first) => format!(": in {first} and in {origin}"),
            None => continue,
        };
        return Err(Error::mismatch(format!("the name \"{name}\" comes twice{cause}")));
    }
    Ok(())
}

/// The position and the new name of each repeat: `name#2`, `name#3` and so on, without any that is
/// taken. The first of a name keeps it.
pub(super) fn renamed_repeats(names: &[impl AsRef<str>]) -> Vec<(usize, String)> {
    let mut taken = HashSet::with_capacity(names.len());
    let each = names.iter().map(AsRef::as_ref).enumerate();
    let repeats = Vec::from_iter(each.filter(|it| !taken.insert(Cow::Borrowed(it.1))));
    let mut last_numbers = HashMap::new();
    let mut rename = |name| loop {
        let number = last_numbers.entry(name).or_insert(1usize);
        *number += 1;
        let new = format!("{name}#{number}");
        if taken.insert(new.clone().into()) {
            break new;
        }
    };
    repeats.into_iter().map(|(at, name)| (at, rename(name))).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_new_name_is_never_one_that_is_taken() {
        let renamed = super::renamed_repeats(&["a", "a", "b", "a#2", "a", "b"]);
        assert_eq!(renamed, [(1, "a#3".into()), (4, "a#4".into()), (5, "b#2".into())]);
    }
}
