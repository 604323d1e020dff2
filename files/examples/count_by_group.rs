//! Counts the distinct values of one column for each value of another.
//!
//! ```text
//! cargo run --release --example count_by_group -- visits.parquet user shop
//! ```

use minwise_files::sketching::Job;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let [path, column, group] = &arguments[..] else {
        return Err(
            "give a file or a folder, the column to count, and the column to group by".into()
        );
    };
    let groups = Job::new([path]).column(column).by(group).collection()?;
    for at in 0..groups.len() {
        println!("{}\t{:.0}", groups.name(at), groups.distinct(at));
    }
    Ok(())
}
