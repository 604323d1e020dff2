//! Other tools' sketches, made by the tool and by minwise, on one thread. Each race checks that the
//! two agree.
//!
//! `compat theta` races the `datasketches` crate. `compat genomes MINWISE` races that command with
//! `mash` and `sourmash`, which must be on the path. `MINWISE_BACKEND` chooses the instruction set.

mod genomes;
mod theta;

use std::error::Error;

use minwise::Backend;
use peers::{figure, report, table};

/// What was sketched, and the nanoseconds for each item or base: the tool's, then ours.
type Row = (&'static str, [f64; 2]);

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let (head, rows) = match Vec::from_iter(arguments.iter().map(String::as_str))[..] {
        ["theta"] => (["`datasketches`, ns", "minwise, ns"], theta::races()),
        ["genomes", minwise] => (["The tool, ns", "minwise, ns"], genomes::races(minwise)?),
        _ => return Err("give `theta`, or `genomes` and the path of the minwise command".into()),
    };
    let row = |(name, [theirs, ours]): Row| {
        vec![name.into(), figure(theirs), figure(ours), format!("{:.1}×", theirs / ours)]
    };
    let (backend, rows) = (Backend::selected()?, Vec::from_iter(rows.into_iter().map(row)));
    let text = table(&[&format!("With `{backend}`"), head[0], head[1], "Speed"], &rows);
    report(&format!("{}-{backend}", arguments[0]), &text);
    Ok(())
}
