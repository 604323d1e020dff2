# Names that the reference hides are not promised. This takes their uses out of the Python binding.

# `dedup_parts`, which only the module `forms` uses
/^mod forms;$/d
/^pub use forms::Rule;$/d
s/, Member, Rule\}/, Member}/
# `LshIndex::row` and `LshIndex::merge_renumbered`
/^    \/\/\/ For `minwise.datasketch`: (four bytes|`merge`)/,/^    \}$/d
# `compat::datasketch::stand_in`
/^    \/\/\/ What an `LshIndex` of `hash` takes in place/,/^    \}$/d
# What is left may have parts that nothing uses.
/^\/\/! For `minwise.datasketch`: the values of/a #![allow(unused_imports)]
