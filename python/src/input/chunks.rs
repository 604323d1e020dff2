//! A column that lies in memory, a chunk at a time.

use arrow_data::ArrayData;
use arrow_schema::Field;
use minwise_files::arrow::Column;

use crate::error::Result;

pub type Chunks<'py> = Box<dyn Iterator<Item = Result<Column>> + 'py>;

/// The column of an array that is known to be of no extension type.
pub fn column(data: &ArrayData) -> Result<Column> {
    Ok(Column::new(&Field::new("", data.data_type().clone(), true), data)?)
}
