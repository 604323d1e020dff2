//! The answers about one pair, with what the command knows of its inputs and a sketch does not.

use minwise::{Comparison, Estimate, Pair};
use minwise_files::sketching::Fill;

const NO_SAMPLE: &str = "no sample, as the set is so small beside the other; raise -k";
const NO_ITEMS: &str = "the sketch holds no item to compare";

/// An answer whose interval has not been worked out.
#[derive(Clone, Copy)]
pub enum Answer {
    Estimate(Estimate),
    /// A share of a set that is known to be empty, which is 1.
    Whole,
    /// A share of which nothing is known, and why.
    Unknown(&'static str),
}

#[derive(Clone, Copy)]
pub struct Bounds {
    pub value: f64,
    pub low: f64,
    pub high: f64,
    pub exact: bool,
}

impl Answer {
    pub fn of_share(share: Estimate) -> Self {
        if share.is_unknown() { Self::Unknown(NO_SAMPLE) } else { Self::Estimate(share) }
    }

    /// `None` if it is unknown.
    pub fn value(self) -> Option<f64> {
        match self {
            Self::Estimate(it) => Some(it.value()),
            Self::Whole => Some(1.0),
            Self::Unknown(_) => None,
        }
    }

    pub fn bounds(self, confidence: f64) -> minwise::Result<Bounds> {
        Ok(match self {
            Self::Estimate(it) => {
                let it = it.at_confidence(confidence)?;
                Bounds { value: it.value(), low: it.low(), high: it.high(), exact: it.is_exact() }
            }
            Self::Whole => Bounds { value: 1.0, low: 1.0, high: 1.0, exact: true },
            Self::Unknown(_) => Bounds { value: 0.0, low: 0.0, high: 1.0, exact: false },
        })
    }
}

impl Bounds {
    /// Of a similarity of k-mers of this length.
    pub fn mash_distance(self, length: u8) -> Self {
        let [value, low, high] =
            [self.value, self.high, self.low].map(|it| mash_distance(it, length));
        Self { value, low, high, exact: self.exact }
    }
}

/// It falls as the similarity rises. As in Mash, it is at most 1.
pub fn mash_distance(jaccard: f64, length: u8) -> f64 {
    (((1.0 + jaccard) / (2.0 * jaccard)).ln() / f64::from(length)).min(1.0)
}

/// The names in JSON of [`Answers::rest`].
pub const REST: [&str; 4] = ["a_in_b", "b_in_a", "union", "intersection"];

pub struct Answers {
    pub jaccard: Answer,
    /// MinHash sketches and signatures have none.
    pub rest: Option<[Answer; 4]>,
    /// The identity of the first set with its copy in the second, if that is asked for.
    pub ani: Option<Answer>,
}

impl Answers {
    pub fn of_pair(pair: &Pair<'_>, fills: [Fill; 2]) -> Self {
        let both = pair.comparison();
        Self::new(both.map_or_else(|| pair.jaccard(), |it| it.jaccard()), both, fills)
    }

    pub fn new(jaccard: Estimate, both: Option<Comparison>, [a, b]: [Fill; 2]) -> Self {
        let rest = both.map(|both| {
            [
                share_of_empty([a, a]).unwrap_or_else(|| Answer::of_share(both.a_in_b())),
                share_of_empty([b, b]).unwrap_or_else(|| Answer::of_share(both.b_in_a())),
                Answer::Estimate(both.union_size()),
                Answer::Estimate(both.intersection_size()),
            ]
        });
        Self {
            jaccard: share_of_empty([a, b]).unwrap_or_else(|| Answer::of_share(jaccard)),
            rest,
            ani: None,
        }
    }
}

/// The value of the Jaccard similarity alone, or `None` if it is unknown.
pub fn similarity(pair: &Pair<'_>, fills: [Fill; 2]) -> Option<f64> {
    share_of_empty(fills).map_or_else(|| pair.similarity(), Answer::value)
}

/// A share of the union of two sets, if their sketches hold nothing.
fn share_of_empty(fills: [Fill; 2]) -> Option<Answer> {
    match fills {
        [Fill::Items, _] | [_, Fill::Items] => None,
        [Fill::Empty, Fill::Empty] => Some(Answer::Whole),
        _ => Some(Answer::Unknown(NO_ITEMS)),
    }
}
