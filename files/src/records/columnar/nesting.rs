//! The fields within nested Arrow types, and the Parquet columns that they stand for.

use arrow_schema::{DataType, FieldRef};

/// The fields directly within a type. The values of a dictionary are not among them.
pub fn children(of: &DataType) -> Vec<&FieldRef> {
    use DataType::*;
    match of {
        Struct(fields) => fields.iter().collect(),
        Union(fields, _) => fields.iter().map(|it| it.1).collect(),
        List(it)
        | LargeList(it)
        | ListView(it)
        | LargeListView(it)
        | FixedSizeList(it, _)
        | Map(it, _)
        | RunEndEncoded(_, it) => vec![it],
        _ => Vec::new(),
    }
}

/// The field of each Parquet column, in Parquet's order. A dictionary is stored as its values are,
/// and a struct without fields has no column. Parquet has no unions.
pub fn leaves<'a>(fields: impl IntoIterator<Item = &'a FieldRef>) -> Vec<&'a FieldRef> {
    let each = fields.into_iter().flat_map(|field| {
        let mut stored = field.data_type();
        while let DataType::Dictionary(_, values) = stored {
            stored = values;
        }
        match children(stored) {
            within if within.is_empty() && !matches!(stored, DataType::Struct(_)) => vec![field],
            within => leaves(within),
        }
    });
    each.collect()
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use arrow_schema::{Field, Fields, Schema};
    use parquet::arrow::ArrowSchemaConverter;
    use parquet::schema::parser::parse_message_type;
    use parquet::schema::types::SchemaDescriptor;

    use super::*;

    fn int(name: &str) -> Field {
        Field::new(name, DataType::Int32, false)
    }

    fn assert_columns(fields: &Fields, parquet: &SchemaDescriptor) {
        let ours = Vec::from_iter(leaves(fields).into_iter().map(|it| it.name()));
        assert_eq!(ours, Vec::from_iter(parquet.columns().iter().map(|it| it.name())));
    }

    #[test]
    fn nested_types_have_the_columns_that_the_parquet_crate_gives_them() {
        let pair = DataType::Struct(vec![int("x"), int("y")].into());
        let schema = Schema::new(vec![
            Field::new_dictionary("plain", DataType::Int8, DataType::Utf8, true),
            Field::new_dictionary("pairs", DataType::Int8, pair.clone(), true),
            Field::new_list("list", Field::new("item", pair, true), true),
            Field::new_map("map", "entries", int("key"), int("value"), false, true),
            int("last"),
        ]);
        assert_columns(schema.fields(), &ArrowSchemaConverter::new().convert(&schema).unwrap());
    }

    /// The `parquet` crate reads such a group, but does not write one.
    #[test]
    fn an_empty_struct_has_no_column() {
        let stored =
            parse_message_type("message m { optional group none {} required int32 last; }");
        let fields = vec![Field::new_struct("none", Fields::empty(), true), int("last")];
        assert_columns(&fields.into(), &SchemaDescriptor::new(Arc::new(stored.unwrap())));
    }
}
