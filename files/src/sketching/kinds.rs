//! Inputs that may hold the same values in different types. They must never seem to have nothing in
//! common: either their items match, or a message names the kind of item under which they do.

use minwise::{Items, Sketch};

use super::function::Tool;
use super::inputs::Inputs;
use crate::error::{Error, Result};
use crate::input::content::{Input, ValueType};
use crate::message::{Message, message};
use crate::options::locked;

/// The kind under which inputs whose own kinds are `a` and `b` can hold the same items.
pub(crate) fn common_items(a: Items, b: Items) -> Option<Items> {
    match (a, b) {
        (Items::Ints, Items::Numbers) | (Items::Numbers, Items::Ints) => Some(Items::Numbers),
        (typed, Items::Lines) | (Items::Lines, typed) if typed.is_typed() => Some(typed),
        _ => (a.is_typed() && b.is_typed()).then_some(Items::Lines),
    }
}

impl Inputs<'_> {
    /// Fails if this input's detected item kind differs from the others' and `items` was not set.
    /// It warns where the items are of one kind, but may be spelled in two ways.
    pub(super) fn check_kind(&self, input: &Input) -> Result<()> {
        let (name, items) = (input.name(), self.empty.items());
        let own = input.own_items().unwrap_or(Items::Lines);
        if input.lacks_values() {
            return Ok(());
        }
        if self.guessed && own != items {
            let choice =
                Message::setting("items", common_items(own, items).map(|it| it.to_string()));
            let cause = message!("{} holds {}, unlike the first input: choose with ", name, own);
            return Err(Error::mismatch(cause + choice));
        }
        if Tool::of(self.empty.hash_function()) == Some(Tool::Theta) {
            let encoding = theta_encoding(input, items, self.reading.int32);
            self.reading.remark(
                "theta",
                message!(
                    "the values are hashed as {}; a Theta file does not record that, so what it is \
                 compared with must be hashed alike, which <items> chooses",
                    encoding
                ),
            );
        }
        if items != Items::Lines || self.job.settings.asked_items().is_some() {
            return Ok(());
        }
        let ours = input.value_type();
        if !self.guessed {
            let own = if ours == ValueType::Uuid { Items::Uuids } else { own };
            if own.is_typed() && own != Items::Ints {
                self.reading.remark("spelling", message!(
                    "{} holds {}, but a stored sketch has lines, which may spell them otherwise; \
                     to match them by value, sketch both with <items={}>",
                    name, own, own
                ));
            }
        }
        let mut seen = locked(&self.seen);
        if !seen.iter().any(|it| it.0 == ours) {
            seen.push((ours, name.to_owned()));
        }
        let first = |wanted: fn(ValueType) -> bool| seen.iter().find(|it| wanted(it.0));
        let text = first(|it| matches!(it, ValueType::Text { .. }));
        if let Some(((_, uuids), (_, text))) = first(|it| it == ValueType::Uuid).zip(text) {
            return Err(Error::mismatch(message!(
                "{} holds UUIDs as bytes, and {} holds text: choose with <items=uuids>",
                uuids,
                text
            )));
        }
        if let Some(((_, bytes), (_, text))) = first(|it| it == ValueType::SixteenBytes).zip(text) {
            self.reading.remark("uuids", message!(
                "{} holds values of 16 bytes, and {} holds text; if they are UUIDs, give <items=uuids>",
                bytes, text
            ));
        }
        let other = first(|it| it == ValueType::Text { spells_booleans: false });
        if let Some(((_, booleans), (_, text))) = first(|it| it == ValueType::Boolean).zip(other) {
            self.reading.remark("booleans", message!(
                "the booleans of {} are true and false; if {} has them in capitals, give <items=folded>",
                booleans, text
            ));
        }
        Ok(())
    }
}

fn theta_encoding(input: &Input, items: Items, is_int32: bool) -> &'static str {
    let own = input.own_items().filter(|_| items == Items::Keys).unwrap_or(items);
    match (own, input.value_type()) {
        (Items::Ints, _) if is_int32 => "4-byte integers",
        (Items::Ints, _) => "8-byte integers",
        (Items::Numbers, ValueType::Decimal) => {
            "Iceberg's decimals, which are their unscaled bytes"
        }
        (Items::Numbers, _) => "doubles",
        (Items::Times, _) => "Iceberg's dates and times: days in 4 bytes, or microseconds in 8",
        (Items::Uuids, _) => "the 16 bytes of UUIDs",
        (_, ValueType::Uuid) if !input.reading.spells_uuids => "the 16 bytes of UUIDs",
        (_, ValueType::SixteenBytes | ValueType::Binary) => "their bytes",
        _ => "text",
    }
}
