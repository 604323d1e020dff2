//! The path of a field or a column, such as `messages[role=user].content`, in any format.
//!
//! A name may itself have dots or brackets. So a path is not parsed beforehand: at each level, the
//! names that are there are tried against what is left of it.

/// `[member=value]` or `[member!=value]`, which picks some of the objects in a list.
#[derive(Clone, Copy)]
pub struct Filter<'a> {
    pub member: &'a str,
    pub value: &'a str,
    pub is_negated: bool,
}

impl Filter<'_> {
    /// Whether it picks an object whose member is spelled `text`. A null is spelled as nothing.
    pub fn picks(&self, text: &[u8]) -> bool {
        (text == self.value.as_bytes()) != self.is_negated
    }
}

/// What follows a name in a path: any filters, a dot, and more of the path.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    filters: &'a str,
    pub rest: &'a str,
}

impl<'a> Step<'a> {
    /// The step after the first `length` bytes of `path`, if a name can end there.
    pub fn after(path: &'a str, length: usize) -> Option<Self> {
        let (after, mut rest) = (path.get(length..)?, path.get(length..)?);
        while let Some((_, more)) = first_filter(rest) {
            rest = more;
        }
        Some(Self { filters: &after[..after.len() - rest.len()], rest: rest.strip_prefix('.')? })
    }

    pub fn filters(&self) -> impl Iterator<Item = Filter<'a>> + use<'a> {
        std::iter::successors(first_filter(self.filters), |it| first_filter(it.1)).map(|it| it.0)
    }
}

fn first_filter(text: &str) -> Option<(Filter<'_>, &str)> {
    let (filter, rest) = text.strip_prefix('[')?.split_once(']')?;
    let (member, value) = filter.split_once('=')?;
    let (member, is_negated) = member.strip_suffix('!').map_or((member, false), |it| (it, true));
    let value = value.trim();
    let unquoted = ['"', '\''].iter().find_map(|&it| value.strip_prefix(it)?.strip_suffix(it));
    Some((Filter { member: member.trim(), value: unquoted.unwrap_or(value), is_negated }, rest))
}
