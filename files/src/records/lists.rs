//! What a field or column of lists calls for, in any format.

use minwise::Items;
use minwise_arrow::Kind;

use crate::message::{Message, message};

/// What is in the lists.
#[derive(Clone, Copy)]
pub struct ListType {
    pub kind: Kind,
    /// Whether the values are members of the objects in a list, as the turns of a chat are.
    pub is_of_objects: bool,
}

impl ListType {
    /// Text in a list of objects is text like any other, and has no kind of its own. A plain list of
    /// strings is a set of tokens.
    pub fn own_items(self) -> Option<Items> {
        match self.kind {
            Kind::Nulls | Kind::Strings if self.is_of_objects => None,
            Kind::Nulls | Kind::Strings | Kind::Uuids => Some(Items::Lines),
            other => other.items(),
        }
    }

    /// What follows the file's name in a warning, if no kind of item was asked for.
    pub fn remark(self) -> Option<Message> {
        let may_be_tokens = matches!(self.kind, Kind::Integers | Kind::Strings);
        self.own_items().filter(|_| may_be_tokens && !self.is_of_objects).map(|own| {
            message!(
                " has lists, which are read as sets; <items=tokens:N> makes their order count, and \
                 <items={}> settles it",
                own
            )
        })
    }
}
