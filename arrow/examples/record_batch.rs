//! Counts the distinct users of some record batches, in all and for each shop.

use std::error::Error;
use std::sync::Arc;

use arrow_array::{ArrayRef, Int64Array, RecordBatch, StringArray};
use minwise::{BottomK, PolyHash};
use minwise_arrow::Grouper;

/// A day's visits: 100,000 rows, of which every third is in the same shop.
fn visits(day: i64) -> Result<RecordBatch, Box<dyn Error>> {
    let rows = 0..100_000;
    let shop = |row| ["north", "south", "web"][row as usize % 3];
    let shops: ArrayRef = Arc::new(StringArray::from_iter_values(rows.clone().map(shop)));
    let users: ArrayRef =
        Arc::new(Int64Array::from_iter_values(rows.map(|row| 30_000 * day + row)));
    Ok(RecordBatch::try_from_iter([("shop", shops), ("user", users)])?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut all = BottomK::new(1024, &PolyHash::new(0))?;
    let mut by_shop = Grouper::new(all.clone())?;
    for day in 0..7 {
        let batch = visits(day)?;
        minwise_arrow::insert(&mut all, &batch["user"])?;
        by_shop.insert(&batch["shop"], &batch["user"])?;
    }
    println!("all\t{:.0}", all.distinct());
    let by_shop = by_shop.finish();
    for at in 0..by_shop.len() {
        println!("{}\t{:.0}", by_shop.name(at), by_shop.distinct(at));
    }
    Ok(())
}
