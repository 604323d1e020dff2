//! The text of errors and warnings, which may name the setting that would settle the matter.

use std::fmt::{self, Display, Write};
use std::ops::Add;

/// One line of text, in which the names of settings are kept apart from the other words, so that
/// each front end can spell them as its own flags or keywords.
///
/// It prints with the flags of the `minwise` command.
///
/// ```
/// use minwise_files::{Opened, Reading};
///
/// let mut reading = Reading::default();
/// (reading.format, reading.fields) = (Some("fasta".parse()?), vec!["user".into()]);
/// let error = Opened::from_reader("visits", &b""[..], &reading, None).err().unwrap();
/// assert_eq!(error.to_string(), "--format fasta has no fields or columns");
///
/// let keywords = error.message().spelled(|name, value| format!("{name}={}", value.unwrap_or("")));
/// assert_eq!(keywords, "format=fasta has no fields or columns");
/// # Ok::<(), minwise_files::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Message(Vec<Phrase>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Phrase {
    Text(String),
    /// A setting's name, and the value to give it if the message names one.
    Setting(&'static str, Option<String>),
}

/// Makes a [`Message`] from a template, as `format!` makes a string.
///
/// `{}` stands for the next argument, `<items>` for a setting, and `<items=lines>` or `<items={}>`
/// for a setting with a value. The arguments always stay text, whatever they hold.
macro_rules! message {
    ($template:literal $(, $argument:expr)* $(,)?) => {{
        const _: () = assert!(
            $crate::message::count_arguments($template) == 0 $(+ (stringify!($argument), 1).1)*,
            "a message needs one argument for each pair of braces, and no name between them",
        );
        $crate::message::Message::fill($template, &[$(&$argument),*])
    }};
}
pub(crate) use message;

/// How many times `template` has `{}`, or `usize::MAX` if it has any other opening brace.
pub(crate) const fn count_arguments(template: &str) -> usize {
    let (mut rest, mut count) = (template.as_bytes(), 0);
    while let [first, others @ ..] = rest {
        match (first, others) {
            (b'{', [b'}', ..]) => count += 1,
            (b'{', _) => return usize::MAX,
            _ => {}
        }
        rest = others;
    }
    count
}

impl Message {
    /// Text that names no setting.
    pub(crate) fn plain(text: impl Display) -> Self {
        Self(vec![Phrase::Text(text.to_string())])
    }

    /// A setting whose name is not known until the program runs.
    pub(crate) fn setting(name: &'static str, value: Option<String>) -> Self {
        Self(vec![Phrase::Setting(name, value)])
    }

    pub(crate) fn fill(template: &'static str, arguments: &[&dyn Display]) -> Self {
        let mut arguments = arguments.iter();
        let mut filled = |part: &str| {
            let mut pieces = part.split("{}");
            let mut text = pieces.next().unwrap_or_default().to_owned();
            for (piece, argument) in pieces.zip(&mut arguments) {
                write!(text, "{argument}{piece}").expect("a string takes any text");
            }
            text
        };
        let (mut phrases, mut rest) = (Vec::new(), template);
        while let Some((before, after)) = rest.split_once('<')
            && let Some((setting, after)) = after.split_once('>')
        {
            phrases.push(Phrase::Text(filled(before)));
            phrases.push(match setting.split_once('=') {
                Some((name, value)) => Phrase::Setting(name, Some(filled(value))),
                None => Phrase::Setting(setting, None),
            });
            rest = after;
        }
        phrases.push(Phrase::Text(filled(rest)));
        Self(phrases)
    }

    /// The text, with each setting as `spell` writes it. That is given the setting's name, which is
    /// the command's long flag without its dashes, such as `skip-bad`, and the value if there is one.
    pub fn spelled(&self, spell: impl Fn(&str, Option<&str>) -> String) -> String {
        let each = self.0.iter().map(|phrase| match phrase {
            Phrase::Text(text) => text.clone(),
            Phrase::Setting(name, value) => spell(name, value.as_deref()),
        });
        each.collect()
    }
}

impl Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(|name, value| {
            let flag = match name {
                "output" => "-o".to_owned(),
                "k" => "-k".to_owned(),
                _ => format!("--{name}"),
            };
            value.map_or_else(|| flag.clone(), |value| format!("{flag} {value}"))
        }))
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self(vec![Phrase::Text(text)])
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        Self::plain(text)
    }
}

impl<T: Into<Self>> Add<T> for Message {
    type Output = Self;

    fn add(mut self, more: T) -> Self {
        self.0.extend(more.into().0);
        self
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn arguments_stay_text_whatever_they_hold() {
        let message =
            message!("{} has no {}; give <items={}> or <output>", "<k> {}", "--x", "<by>");
        assert_eq!(message.to_string(), "<k> {} has no --x; give --items <by> or -o");
        let keywords = message.spelled(|name, value| format!("[{name} {value:?}]"));
        assert_eq!(keywords, r#"<k> {} has no --x; give [items Some("<by>")] or [output None]"#);
    }
}
