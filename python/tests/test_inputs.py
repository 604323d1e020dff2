"""Every way of passing values gives the keys that inserting them one by one does."""

import array
import json
import mmap
import random
import sys
import uuid

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from minwise import BottomK, PolyHash, Rarity, Signature, Window

CHANCE = random.Random(0)
# Every length at which XXH3 or a string view changes its ways, with repeats and nulls.
WORDS = ["".join(CHANCE.choices("abcé語😀"[: 3 + n % 2 * 3], k=n)) for n in range(300)]
WORDS = [*WORDS, *CHANCE.choices([*WORDS[:20], None], k=700)]
CHANCE.shuffle(WORDS)
PRESENT = [word for word in WORDS if word is not None]
SETS = [["a", "b"], [], None, [None, "c"], WORDS, ["a"] * 3, WORDS[:64], PRESENT[:65]]


def one_by_one(values, **settings):
    """A window of this size keeps each key's place, so equality covers order and repeats."""
    sketch = Window(4096, 10**6, max_count=200, **settings)
    for value in values:
        sketch.insert(value)
    return sketch


def at_once(values, **settings):
    sketch = Window(4096, 10**6, max_count=200, **settings)
    sketch.extend(values)
    return sketch


def signed(values):
    signature = Signature()
    for value in values or []:
        signature.insert(value)
    return signature


def test_the_frozen_hashes():
    function = PolyHash()
    assert function.hash(0) == 995035815274294462
    assert function.hash(2**61 - 1) == 1955287130248804679
    assert function.hash(2**64 - 1) == function.hash(-1) == 1649049693681775336
    assert function.hash("hello") == 1645704139785005867
    assert PolyHash(42, 2).hash(123456789) == 260515470084609683


def test_one_item_whatever_its_type():
    class Text(str):
        pass

    raw = "é".encode()
    for same in (
        [5, np.uint8(5), np.int32(5), np.uint64(5)],
        [-1, 2**64 - 1, np.int8(-1)],
        ["é", raw, bytearray(raw), memoryview(raw), np.str_("é"), Text("é")],
    ):
        assert at_once(same).distinct().value == 1
    assert at_once([5, "5", 0, 2**61 - 1, "", b"\x80", b"a\xff"]).distinct().value == 7


STRING_COLUMNS = {
    "list": lambda: WORDS,
    "list without nulls": lambda: PRESENT,
    "tuple of bytes": lambda: tuple(word.encode() for word in PRESENT),
    "generator": lambda: (word for word in WORDS),
    "numpy str": lambda: np.array(PRESENT),
    "numpy object": lambda: np.array(WORDS, object),
    "numpy StringDType": lambda: np.array(PRESENT, np.dtypes.StringDType()),
    "chunked": lambda: pa.chunked_array([WORDS[:5], [], WORDS[5:]], pa.string()),
    "polars": lambda: pl.Series(WORDS),
    "polars categorical": lambda: pl.Series(WORDS, dtype=pl.Categorical),
    "pandas": lambda: pd.Series(WORDS),
    "pandas object": lambda: pd.Series(WORDS, dtype=object),
    "pandas categorical": lambda: pd.Series(WORDS, dtype="category"),
    "pandas index": lambda: pd.Index(WORDS),
    "pandas array": lambda: pd.Series(WORDS).array,
    "pandas categorical array": lambda: pd.Categorical(WORDS),
    "pandas list": lambda: pd.Series(WORDS, dtype="string").tolist(),
    "polars object": lambda: pl.Series(WORDS, dtype=pl.Object),
    "arrow json": lambda: pa.array(WORDS, pa.json_()),
}


@pytest.mark.parametrize("name", STRING_COLUMNS)
def test_columns_of_strings(name):
    assert at_once(STRING_COLUMNS[name]()) == one_by_one(PRESENT)


@pytest.mark.parametrize(
    "kind",
    [
        *map(pa.type_for_alias, ["string", "large_string", "binary", "large_binary"]),
        pa.string_view(),
        pa.binary_view(),
        pa.dictionary(pa.int16(), pa.string()),
    ],
    ids=str,
)
def test_every_slice_of_arrow_strings(kind):
    column = pa.array(WORDS, kind)
    for start, end in [(0, 1000), (0, 0), (1000, 1000), (3, 4), (7, 71), (8, 999), (333, 1000)]:
        assert at_once(column[start:end]) == one_by_one(WORDS[start:end])


def test_other_arrow_layouts():
    pairs = [b"ab", None, b"cd", b"ab"]
    assert at_once(pa.array(pairs, pa.binary(2))[1:]) == one_by_one(pairs[1:])
    assert at_once(pa.nulls(5)).is_empty()
    assert at_once(pl.Series([None, None])).is_empty()
    coded = pa.DictionaryArray.from_arrays([2, None, 0, 1], pa.array([9, 7, None, 8])[1:])
    assert at_once(coded) == one_by_one([8, 7])


@pytest.mark.parametrize("kind", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"])
def test_integer_arrays(kind):
    limits = np.iinfo(kind)
    values = np.random.default_rng(0).integers(limits.min, limits.max, 5000, kind, endpoint=True)
    values[:2] = limits.min, limits.max
    unaligned = np.frombuffer(b"\0" + values.tobytes(), kind, offset=1)
    swapped = values.astype(values.dtype.newbyteorder())
    repeated = np.broadcast_to(values[7], 9)
    for view in (values, values[:0], values[5::3], values[::-2], unaligned, swapped, repeated):
        assert at_once(view) == one_by_one(view.tolist())
    expected = one_by_one(values[3:].tolist())
    for column in (pa.array(values), pl.Series(values), pd.Series(values)):
        assert at_once(column[3:]) == expected
    holes = pa.array(values, mask=values % 3 == 0)[3:]
    assert at_once(holes) == one_by_one(holes.to_pylist())


def test_other_collections():
    for values in (
        array.array("B", [1, 2]),
        range(1, 3),
        {1: 0, 2: 0},
        pd.Series([1, None, 2], dtype="Int64"),
        pd.Series([1, None, 2], dtype="Int64").array,
        pd.Series([1, None, 2, 1], dtype="Int64").unique(),
    ):
        assert at_once(values) == one_by_one([1, 2])
    mixed = [*PRESENT[:100], 1, None, b"x", *PRESENT[:200]]
    assert at_once(mixed) == at_once(pd.Series(mixed)) == one_by_one(mixed)


def test_what_pandas_calls_missing_is_null():
    assert at_once(pd.Series(["a", None]).unique()) == one_by_one(["a"])
    assert at_once(pd.Series(["a", np.nan, 1, pd.NA, pd.NaT])) == one_by_one(["a", 1])


@pytest.mark.parametrize("kind", ["categorical", "shared", "enum"])
def test_long_polars_categoricals(kind):
    values = [WORDS[n * n % 1000] for n in range(9000)]
    shared = pl.Categorical(pl.Categories.random())
    # These take the first codes, and so leave the column's own far apart.
    others = pl.Series(map(str, range(200_000 if kind == "shared" else 50)), dtype=shared)
    dtype = pl.Enum(["unused", *sorted(set(PRESENT))]) if kind == "enum" else others.dtype
    series = pl.concat([pl.Series(values, dtype=dtype)] * 2, rechunk=False)[7:]
    values = (values * 2)[7:]
    assert at_once(series) == one_by_one(values)
    for items in ("keys", "lines", "chars:2"):
        coded, plain = BottomK(items=items), BottomK(items=items)
        coded.extend(series)
        plain.extend(values)
        assert coded == plain
    assert at_once(pl.Series([None] * 5000, dtype=dtype)).is_empty()


def test_a_sketch_of_a_set_takes_only_the_dictionary_values_that_rows_name():
    first = pa.DictionaryArray.from_arrays([0, None, 2, 2, 1], ["a", "b", "c", "d"])
    sketch, expected = BottomK(), BottomK()
    sketch.extend(pa.chunked_array([first[:2], first[2:4], pa.array(["e"], first.type)]))
    expected.extend(["a", "c", "e"])
    assert sketch == expected


def test_uuids_are_their_bytes():
    six = [uuid.UUID(int=n % 2) for n in range(6)]
    stored = [it.bytes for it in six]
    assert at_once(pa.array(stored, pa.uuid())) == one_by_one(stored)
    assert at_once(pl.Series(six, dtype=pl.Object)) == one_by_one(stored)


def test_booleans_of_a_byte_each_are_booleans():
    booleans = pa.array([1, 2, 0], pa.bool8())
    for values in (booleans, pa.DictionaryArray.from_arrays([0, 1, 2], booleans)):
        assert at_once(values) == one_by_one([True, True, False])


def test_a_blank_line_is_no_item():
    lines = ["", "a", " \t", None, " a", "\r\n"] * 50
    expected = one_by_one(["a", " a"] * 50).with_items("lines")
    assert one_by_one(lines, items="lines") == expected
    coded = pa.array(lines).dictionary_encode()
    for given in (lines, [it or "" for it in lines], pa.array(lines), pl.Series(lines), coded):
        assert at_once(given, items="lines") == expected
    assert Signature.from_sets([["", " "]], items="lines")[0].is_empty()


def test_halves_of_surrogate_pairs_are_read_as_from_json():
    halves = ["a\ud83d", "\ude00\ud83d", "\ud83d" + "\ude00"]
    expected = one_by_one([b"a\xed\xa0\xbd", b"\xed\xb8\x80\xed\xa0\xbd", "😀"])
    assert json.loads(json.dumps(halves))[2] == "😀"
    for given in (halves, iter(halves), pd.Series(halves, dtype=object)):
        assert at_once(given) == expected


def test_folded_values_and_proteins():
    addresses = ["Zoë@x.org", "zoe\u0308@x.org ", " "]
    assert at_once(addresses, items="lines").distinct().value == 2
    assert at_once(pa.array(addresses), items="folded").distinct().value == 1
    for sets in ([addresses], pa.array([addresses]), addresses[:1]):
        assert BottomK.from_sets(sets, items="folded")[0].hashes() == [PolyHash().hash("zoë@x.org")]
    assert at_once(["mkv\nL"], items="aa:3") == one_by_one(["MKV", "KVL"]).with_items("aa:3")
    assert at_once(["ACGU" * 13], items="kmers:51") == at_once(["ACGT" * 13], items="kmers:51")


def test_inputs_longer_than_a_run():
    words = [str(n % 50_000) for n in range(200_000)]
    for values in (words, iter(words), pa.array(words)):
        sketch = Rarity(60_000)
        sketch.extend(values)
        assert sketch.counts() == [4] * 50_000
    sketch = Rarity()
    sketch.extend(np.zeros(2**24 + 3, np.uint64))
    assert sketch.counts() == [2**24 + 3]


@pytest.mark.parametrize("kind", [pa.list_, pa.large_list, pa.list_view, pa.large_list_view])
def test_arrow_lists(kind):
    column = pa.array(SETS, kind(pa.string()))
    assert list(Signature.from_sets(column[1:])) == [signed(values) for values in SETS[1:]]


def test_other_collections_of_sets():
    for sets in (
        SETS,
        (values and set(values) for values in SETS),
        pl.Series(SETS),
        pd.Series(SETS),
        [values and pa.array(values) for values in SETS],
    ):
        assert list(Signature.from_sets(sets)) == [signed(values) for values in SETS]
    assert list(Signature.from_sets(pl.Series([[], [None]]))) == [Signature()] * 2
    matrix = np.arange(12).reshape(4, 3)
    fixed = pa.array([[0, 0, 0], *matrix.tolist()], pa.list_(pa.int8(), 3))[1:]
    for sets in (matrix, np.asfortranarray(matrix), matrix.astype(">i2"), list(matrix), fixed):
        assert list(Signature.from_sets(sets)) == [signed(row) for row in matrix.tolist()]


def test_many_sets_stay_aligned():
    sets = [[str(n + m) for m in range(n % 40)] for n in range(6000)]
    expected = [signed(values) for values in sets]
    for given in (sets, pa.array(sets)):
        assert list(Signature.from_sets(given)) == expected
        assert [len(it.hashes()) for it in BottomK.from_sets(given)] == list(map(len, sets))


def test_documents_are_shingled():
    documents = ["The quick, QUICK fox.", "", None, b"Fox!"]
    tokens = [["the quick", "quick quick", "quick fox"], [], [], ["fox"]]
    expected = [signed(values).with_items("words:2") for values in tokens]
    for given in (documents, iter(documents), pa.array(documents, pa.binary())):
        assert list(Signature.from_sets(given, items="words:2")) == expected
    flat = one_by_one(tokens[0] + tokens[3]).with_items("words:2")
    assert at_once(documents, items="words:2") == one_by_one(documents, items="words:2") == flat
    # ACG is 6 and so is CGT, its reverse complement.
    assert at_once(["acgTNAC"], items="kmers:3") == one_by_one([6, 6]).with_items("kmers:3")


def test_long_documents_are_not_cut_where_they_are_read_in_pieces():
    words = [f"é{n}" for n in range(200_000)]
    shingles = [" ".join(words[at : at + 3]) for at in range(len(words) - 2)]
    expected, inserted = BottomK(10**6), BottomK(10**6, items="words:3")
    expected.extend(shingles)
    inserted.insert(" ".join(words))
    assert inserted.hashes() == expected.hashes()
    assert BottomK.from_sets([" ".join(words)] * 2, 10**6, items="words:3") == [inserted] * 2


@pytest.mark.parametrize(
    "text", ["abc", b"abc", bytearray(b"abc"), memoryview(b"abc"), mmap.mmap(-1, 3)]
)
def test_a_bare_string_is_not_taken_as_characters(text):
    for call in (
        lambda: BottomK().extend(text),
        lambda: BottomK(items="words:2").extend(text),
        lambda: Signature.from_sets(text, items="words:2"),
        lambda: Signature.from_sets([text]),
        lambda: Signature.from_sets(pa.array(["abc"])),
    ):
        with pytest.raises(TypeError, match="not one string"):
            call()


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ([1j], "not complex"),
        (np.ones(3, complex), "complex128"),
        (np.ones(3, "m8[M]"), r"timedelta64\[M\]"),
        (pa.array([[("a", 1)]], pa.map_(pa.string(), pa.int8())), "a map"),
        ([["a"]], "not list"),
        (5, "not iterable"),
        (np.ones((2, 2), int), "not a list or a row"),
        (np.ma.array([1, 2], mask=[0, 1]), "masked"),
        (pd.Series(pd.period_range("2020", periods=2)), "pandas.period"),
        (pl.Series([1], dtype=pl.Int128), "cannot read"),
        (pa.array([["a"]]), "not a list"),
        (pa.array([[[[[[1]]]]]]), "nested"),
        (pa.table({"a": [1]}), "select one column"),
        (pl.DataFrame({"a": [1]}), "select one column"),
        (pd.DataFrame({"a": [1, "b"]}), "select one column"),
    ],
)
def test_unsupported_types_are_named(values, cause):
    with pytest.raises(TypeError, match=cause):
        BottomK().extend(values)


@pytest.mark.parametrize(
    ("items", "values"),
    [
        ("ints", ["5"]),
        ("ints", pa.array(["5"])),
        ("lines", np.arange(3)),
        ("words:2", [5]),
        ("words:2", np.arange(3)),
    ],
)
def test_values_must_fit_the_kind_of_item(items, values):
    with pytest.raises(TypeError, match="str or bytes"):
        BottomK(items=items).extend(values)


def test_each_string_of_a_list_is_a_document():
    expected = Signature(items="words:2")
    expected.extend(["a b c", "d"])
    for sets in ([["a b c", "d"]], pa.array([["a b c", "d"]])):
        assert list(Signature.from_sets(sets, items="words:2")) == [expected]


@pytest.mark.parametrize(
    ("bad", "error"),
    [
        (2**64, OverflowError),
        (-(2**63) - 1, OverflowError),
        (1.5j, TypeError),
    ],
)
def test_values_before_a_refused_one_are_in(bad, error):
    sketch = Window(4096, 10**6, max_count=200)
    with pytest.raises(error):
        sketch.extend([*PRESENT[:100], bad, "after"])
    assert sketch == one_by_one(PRESENT[:100])


def test_a_bad_index_in_arrow_data_is_an_error():
    coded = pa.DictionaryArray.from_arrays([0, 5], ["a"], safe=False)
    with pytest.raises(ValueError, match="malformed"):
        BottomK().extend(coded)


def test_a_list_may_shrink_while_it_is_read():
    class Shrinking:
        def __index__(self):
            values.clear()
            return 1

    values = ["a", Shrinking(), *map(str, range(500))]
    assert at_once(values) == one_by_one(["a", 1])


def test_nothing_is_leaked():
    word, numbers = "".join(["wo", "rd"]), np.arange(5)
    before = sys.getrefcount(word), sys.getrefcount(numbers), pa.total_allocated_bytes()
    for _ in range(3):
        for values in ([word], [word, 1], numbers, pa.array([word]), pa.chunked_array([[1], [2]])):
            BottomK().extend(values)
        with pytest.raises(TypeError):
            BottomK().extend(pa.chunked_array([[{"a": 1}]]))
    del values
    assert before[:2] == (sys.getrefcount(word), sys.getrefcount(numbers))
    assert pa.total_allocated_bytes() <= before[2]
