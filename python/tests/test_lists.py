"""Paths through lists, chats and tokens: the same from JSON, Parquet, Arrow and Python."""

import json
import random
import subprocess
import sys
from collections import Counter

import minwise
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from minwise import BottomK, Collection, Deduplicator, sketch_file
from pyarrow import feather


def stored(folder, rows, schema=None):
    """The rows as JSON Lines, as a JSON array, as Parquet and as Arrow."""
    paths = [folder / f"in.{it}" for it in ("jsonl", "json", "parquet", "arrow")]
    paths[0].write_text("".join(json.dumps(row) + "\n" for row in rows))
    paths[1].write_text(json.dumps(rows, indent=1))
    table = pa.Table.from_pylist(rows, schema)
    pq.write_table(table, paths[2], row_group_size=7)
    feather.write_feather(table, paths[3], chunksize=7)
    return paths


def sketch(values, items):
    result = BottomK(items=items)
    result.extend(values)
    return result


def flat(value):
    """The elements of lists at any depth, without nulls."""
    if isinstance(value, list):
        return [each for inner in value for each in flat(inner)]
    return [] if value is None else [value]


def drawn_rows(seed):
    draw = random.Random(seed)

    def some(make):
        return None if draw.random() < 0.15 else [make() for _ in range(draw.randrange(4))]

    def turn():
        text = draw.choice([None, " ", *(f'é"\n w{draw.randrange(9)} w{n}' for n in range(9))])
        parts = some(
            lambda: {"kind": draw.choice(["a.b", "c"]), "ids": some(lambda: draw.randrange(-3, 50))}
        )
        role = draw.choice(["user", "system", "assistant", None])
        return draw.choice(
            [None, *[{"text": text, "parts": parts, "role": role, "n": draw.randrange(2)}] * 9]
        )

    return [{"row": row, "in": {"chats": some(lambda: some(turn))}} for row in range(40)]


def turns(row, is_picked=lambda turn: True):
    return [turn for turn in flat(row["in"]["chats"]) if is_picked(turn)]


def ids(picked, kinds):
    return flat(
        [part["ids"] for turn in picked for part in flat(turn["parts"]) if part["kind"] in kinds]
    )


PATHS = [
    ("in.chats.text", "words:2", lambda row: [it["text"] for it in turns(row)]),
    ("in.chats.text", "lines", lambda row: [it["text"] for it in turns(row)]),
    ("in.chats.text", "tokens:2", lambda row: [it["text"] for it in turns(row)]),
    (
        "in.chats[role=user].text",
        "chars:3",
        lambda row: [it["text"] for it in turns(row) if it["role"] == "user"],
    ),
    (
        "in.chats[role!='system'][n=1].text",
        "folded",
        lambda row: [it["text"] for it in turns(row) if it["role"] != "system" and it["n"] == 1],
    ),
    ("in.chats.parts.ids", "ints", lambda row: ids(turns(row), ["a.b", "c"])),
    (
        "in.chats[role=user].parts[kind=a.b].ids",
        "tokens:3",
        lambda row: ids(turns(row, lambda it: it["role"] == "user"), ["a.b"]),
    ),
]


@pytest.mark.filterwarnings("ignore:.*lack the field")
@pytest.mark.parametrize("seed", range(3))
def test_a_path_gives_the_same_values_in_every_format(tmp_path, seed):
    rows = drawn_rows(seed)
    for file in stored(tmp_path, rows):
        for at, (path, items, values_of) in enumerate(PATHS):
            lists, options = (
                list(map(values_of, rows)),
                {"items": items, ("field", "column")[at % 2]: path},
            )
            whole = sketch(lists if items.startswith("tokens") else flat(lists), items)
            assert sketch_file(file, **options) == whole and not whole.is_empty(), (file, path)
            each = Collection.from_files(file, by="row", **options)
            expected = BottomK.from_sets(lists, items=items)
            assert [each[str(row)] for row in range(len(rows))] == expected, (file, path)


def test_lists_of_every_layout_are_stepped_through(tmp_path):
    turn = pa.StructArray.from_arrays([list("abcdef"), [0, 1] * 3], ["text", "n"])
    absent = pa.array([False, True, False])
    layouts = {
        "fixed": (pa.FixedSizeListArray.from_arrays(turn, 2, mask=absent), "bf"),
        "large": (pa.LargeListArray.from_arrays([1, 2, 4, 5], turn, mask=absent), "b"),
        "view": (pa.ListViewArray.from_arrays([3, 0, 3], [2, 1, 3], turn), "df"),
    }
    table = pa.table({name: it[0] for name, it in layouts.items()})
    feather.write_feather(table, tmp_path / "in.arrow")
    for name, (_, texts) in layouts.items():
        found = sketch_file(tmp_path / "in.arrow", column=f"{name}[n=1].text")
        assert found == sketch(list(texts), "lines"), name


def chat(question, answer):
    texts = [" ".join(f"rule{n}" for n in range(600)), question, answer]
    return [
        {"role": role, "content": text}
        for role, text in zip(["system", "user", "bot"], texts, strict=True)
    ]


def test_chats_are_compared_by_their_words(tmp_path):
    story = " ".join(f"w{n}" for n in range(60))
    chats = [
        chat("hi", story),
        chat("hi", story + " the end"),
        chat("hi", "a story about something else"),
    ]
    for file in stored(tmp_path, [{"messages": it} for it in chats]):
        for path, kept in ("messages.content", 1), ("messages[role!=system].content", 2):
            assert minwise.dedup(file, field=path, output=tmp_path / "out").kept == kept
        with pytest.raises(ValueError, match=r"no field .*role=usr.* in any record"):
            minwise.dedup(file, field="messages[role=usr].content", output=tmp_path / "never")
        with pytest.raises(ValueError, match="can only be read alone"):
            minwise.dedup(file, field=["messages.role", "messages.content"])
    assert not (tmp_path / "never").exists()

    texts = [[turn["content"] for turn in it[1:]] for it in chats]
    for given in (
        texts,
        pa.array(texts),
        pd.Series(texts),
        pl.Series(texts),
        list(map(np.array, texts)),
    ):
        found = Deduplicator(items="words:5")
        found.insert_all(given)
        assert [it.cluster for it in found.clusters().members()] == [0, 0, 2]


@pytest.mark.parametrize("tokens", [[1, 2, 3, 4, 5, 6], list("ab cde")])
def test_tokens_have_their_order(tmp_path, tokens):
    lists = [tokens, tokens[::-1], tokens, [], None]
    for file in stored(tmp_path, [{"ids": it} for it in lists]):
        with pytest.warns(UserWarning, match='`items="tokens:N"` makes their order count'):
            assert [it.cluster for it in minwise.dedup(file, field="ids")] == [0, 0, 0, 3, 3]
        found = minwise.dedup(file, field="ids", items="tokens:3")
        assert [it.cluster for it in found] == [0, 1, 0, 3, 3]
    for given in lists, pa.array(lists), pd.Series(lists), pl.Series(lists):
        found = Deduplicator(items="tokens:3")
        found.insert_all(given)
        assert [it.cluster for it in found.clusters().members()] == [0, 1, 0, 3, 3]
        assert sketch(given, "tokens:3").distinct().value == 8
    one = BottomK(items="tokens:3")
    one.insert(tokens)
    assert one == sketch(np.array([tokens]), "tokens:3") == minwise.from_bytes(one.to_bytes())
    for wrong in tokens, [set(tokens)], pa.array(tokens):
        with pytest.raises(TypeError):
            one.extend(wrong)


def test_tokens_need_lists(tmp_path):
    (tmp_path / "in.csv").write_text("t\na b\n")
    for file in [*stored(tmp_path, [{"t": "a b"}]), tmp_path / "in.csv"]:
        with pytest.raises(ValueError, match=r"column of lists|is no array"):
            sketch_file(file, column="t", items="tokens:2")


def test_the_elements_choose_the_items(tmp_path):
    rows = [{"n": [], "x": None, "s": [[]]}, {"n": [1], "x": [1, 2.5], "s": [["a"], ["b"]]}]
    for file in stored(tmp_path, rows):
        with pytest.warns(UserWarning, match="tokens:N"):
            assert [sketch_file(file, field=it).items for it in "nxs"] == [
                "ints",
                "numbers",
                "lines",
            ]
    (tmp_path / "empty.jsonl").write_text('{"x": []}\n')
    assert sketch_file([tmp_path / "empty.jsonl", file], field="x") == sketch([1, 2.5], "numbers")


def test_a_missing_step_is_a_null(tmp_path):
    file = tmp_path / "in.jsonl"
    file.write_text('{"m": null}\n{}\n{"m": {"u": null}}\n' * 20_000 + '{"m": {"u": "a"}}\n')
    for threads in 1, 2:
        with pytest.warns(UserWarning, match='40000 records lack the field "m.u"'):
            assert sketch_file(file, field="m.u", threads=threads) == sketch(["a"], "lines")
        with pytest.raises(ValueError, match=r'no field "m\.v" in any record'):
            minwise.dedup(file, field="m.v", output=file, threads=threads)
    with pytest.warns(UserWarning, match="skipped"):
        assert minwise.dedup(file, field="m.u", skip_bad=True).records == 20_001


def test_arrays_may_nest_to_any_depth(tmp_path):
    deep = "[" * 200_000 + '{"b": NaN}, {"b": ["x"]}' + "]" * 200_000
    (tmp_path / "in.jsonl").write_text(f'{{"a": {deep}}}\n{{"a": {{"b": "y"}}}}\n')
    assert sketch_file(tmp_path / "in.jsonl", field="a.b") == sketch(["x", "y"], "lines")


def test_either_flag_serves_every_format(tmp_path):
    files = {
        "a.csv": "n,user\n1,x\n2,y\n",
        "b": "user\tn\nx\t1\ny\t2\n",
        "c": '{"user": "x"}\n{"user": "y"}\n',
    }
    files["d.jsonl"] = '{"who": {"id": "x"}}\n{"who": {"id": "y"}}\n'
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    for arguments in (
        "a.csv b c --field user",
        "a.csv b c --column user",
        "a.csv d.jsonl --column user --field who.id",
    ):
        command = [sys.executable, "-m", "minwise", "compare", "--json", *arguments.split()]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
        answers = [json.loads(line) for line in done.stdout.splitlines()]
        assert {(it["jaccard"]["value"], it["union"]["value"]) for it in answers} == {(1, 2)}
        assert not done.stderr
    both = sketch_file([tmp_path / "a.csv", tmp_path / "d.jsonl"], column="user", field="who.id")
    assert both == sketch(["x", "y"], "lines")


def test_a_series_of_counters_is_as_the_same_list():
    counters = [None, Counter("aab"), Counter([1, 2]), Counter()]
    for some in counters, counters[:2]:
        assert BottomK.from_sets(pd.Series(some)) == BottomK.from_sets(some)
