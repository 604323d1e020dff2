//! The comparison behind docs/performance.md.
//!
//! `cargo run --release -- [shapes] [scale] [many]` runs the named parts, or all of them.

mod contenders;
mod many;
mod scale;
mod shapes;
mod text;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;
type Part = (&'static str, fn() -> Outcome);

const K: usize = 1024;
const PARTS: [Part; 3] = [("shapes", shapes::run), ("scale", scale::run), ("many", many::run)];

fn main() -> Outcome {
    let asked: Vec<_> = std::env::args().skip(1).collect();
    if asked == [shapes::STRINGS] {
        return shapes::strings();
    }
    if let Some(unknown) = asked.iter().find(|word| PARTS.iter().all(|part| part.0 != *word)) {
        return Err(format!("no part is called {unknown}").into());
    }
    let mut parts = PARTS.iter().filter(|part| asked.is_empty() || asked.contains(&part.0.into()));
    parts.try_for_each(|part| part.1())
}
