"""The expressions in the real Polars. Exact counts and Python's own sketches are the judges."""

import datetime
import decimal
import importlib
import os
import subprocess
import sys
from pathlib import Path

import minwise
import minwise.polars as mw
import polars as pl
import pytest
from polars.exceptions import ComputeError

from engines import bands_of, mistakes, pair, signature_of, sketch_of, struct, theta_of


@pytest.fixture(scope="module")
def frame():
    ids = pl.int_range(60_000)
    whole = pl.select(g=ids % 7, x=pl.when(ids % 11 > 0).then(ids * 7919 % 20_000))
    whole = whole.with_columns(s=pl.format("a string, number {}", "x"))
    return pl.concat([whole[:100], whole[100:40_001], whole[40_001:]], rechunk=False)


@pytest.mark.parametrize(
    "series",
    [
        *(
            pl.Series([1, 2, None, 2], dtype=it)
            for it in (pl.Int8, pl.UInt32, pl.Int64, pl.Float32)
        ),
        *(
            pl.Series(["a", "", None], dtype=it)
            for it in (pl.String, pl.Categorical, pl.Enum(["z", "a", ""]))
        ),
        pl.Series([b"\xff", b"x" * 40]),
        pl.Series([True, False, None]),
        pl.Series([1.5, float("nan"), -0.0]),
        pl.Series([decimal.Decimal("1.50"), decimal.Decimal("-7")]),
        pl.Series([datetime.date(1960, 1, 1), None]),
        pl.Series([datetime.datetime(2020, 1, 1, 5, tzinfo=datetime.UTC)]).dt.convert_time_zone(
            "Asia/Tokyo"
        ),
        pl.Series([datetime.time(1, 2, 3)]),
        pl.Series([datetime.timedelta(days=3, microseconds=1)]),
        pl.Series([None, None]),
    ],
    ids=lambda series: str(series.dtype),
)
def test_each_type_has_the_keys_of_its_python_values(series):
    values, table = series.to_list(), series.to_frame("v")
    found = table.select(a=mw.sketch("v"), b=mw.sketch(pl.col("v").implode()), c=mw.theta("v"))
    assert found.row(0) == (sketch_of(values), sketch_of(values), theta_of(values))


@pytest.mark.parametrize("column", ["x", "s"])
@pytest.mark.parametrize("engine", ["in-memory", "streaming"])
def test_aggregates_in_select_group_by_and_over(frame, column, engine):
    aggregates = {
        "sketch": mw.sketch(column, 100),
        "theta": mw.theta(column, 64),
        "count": mw.count(column, 30_000),
    }

    def expected(values):
        return sketch_of(values, 100), theta_of(values, 64), values.drop_nulls().n_unique()

    def rows(query):
        result = query.collect(engine=engine)
        assert result.schema == query.collect_schema()
        return result.rows()

    lazy = frame.lazy()
    assert rows(lazy.select(**aggregates)) == [expected(frame[column])]
    groups = [(g, *expected(frame.filter(g=g)[column])) for g in range(7)]
    assert rows(lazy.group_by("g").agg(**aggregates).sort("g")) == groups
    windows = {name: it.over("g") for name, it in aggregates.items()}
    assert rows(lazy.select("g", **windows).tail(7).sort("g")) == groups
    assert rows(lazy.clear().select(**aggregates)) == [expected(frame[column].clear())]
    assert rows(lazy.clear().group_by("g").agg(**aggregates)) == []
    filtered = lazy.group_by("g").agg(mw.sketch(pl.col(column).filter(pl.col("g") == 1), 100))
    assert rows(filtered.sort("g"))[:2] == [(0, sketch_of([], 100)), groups[1][:2]]


@pytest.mark.parametrize("make", [mw.sketch, mw.theta])
def test_merging_gives_the_sketch_of_all_rows(frame, make):
    parts = frame.group_by("g", part=pl.col("x") % 5).agg(make("s"))
    assert parts.select(mw.merge("s")).equals(frame.select(make("s")))
    merged = parts.group_by("g").agg(mw.merge("s")).sort("g")
    assert merged.equals(frame.group_by("g").agg(make("s")).sort("g"))
    assert parts.clear().select(mw.merge("s")).item() is None


def test_a_count_is_the_rounded_estimate(frame):
    count, estimate = frame.select(mw.count("x"), e=mw.distinct(mw.sketch("x"))).row(0)
    assert estimate == struct(minwise.from_bytes(sketch_of(frame["x"])).distinct())
    assert count == round(estimate["value"])
    assert estimate["low"] < frame["x"].drop_nulls().n_unique() < estimate["high"]


@pytest.mark.parametrize("is_theta", [False, True])
def test_functions_of_two_sketches(is_theta):
    a, b, results = pair(is_theta)
    # The two columns' chunks end at different rows.
    first = pl.concat([pl.Series([a]), pl.Series([None, a, a])], rechunk=False)
    second = pl.concat([pl.Series([b, b, None]), pl.Series([b])], rechunk=False)
    table = pl.DataFrame({"a": first, "b": second})
    for name, result in results.items():
        function = getattr(mw, name)
        assert pl.select(function(first, second)).to_series().to_list() == [
            result,
            None,
            None,
            result,
        ]
        assert table.select(function("a", b))["a"].to_list() == [result, None, result, result]
        assert table.clear().select(function("a", b)).is_empty()


def test_signatures_and_bands_stream():
    texts = [" ".join(map(str, range(n))) for n in range(30)]
    query = pl.LazyFrame({"t": [*texts, None]}).select(
        words=mw.signature("t"),
        chars=mw.signature("t", "chars:3"),
        tokens=mw.signature(pl.col("t").str.split(" ")),
        bands=mw.bands(mw.signature("t"), 0.8),
    )
    *rows, last = query.collect(engine="streaming").rows()
    assert last == (None,) * 4
    for text, row in zip(texts, rows, strict=True):
        words = signature_of(text, "words:5")
        others = signature_of(text, "chars:3"), signature_of(text.split(" "), "keys")
        assert row == (*(it.to_bytes() for it in (words, *others)), bands_of(words, 0.8))
    plan = query.show_graph(engine="streaming", plan_stage="physical", raw_output=True)
    assert "minwise_bands" in plan
    assert "in-memory-map" not in plan


def test_mistakes_are_errors_and_the_next_query_works(frame):
    with pytest.raises(minwise.Error, match="k must"):
        mw.count("x", 0)
    for expression, cause in [
        (mw.count(pl.struct("x")), "select one column"),
        (mw.count(pl.col("x").cast(pl.Int128)), "cast it"),
        (mw.distinct("x"), "binary column"),
        (mw.merge(pl.col("x").implode()), "binary column"),
        (mw.signature("s", "word"), "word"),
        (mw.bands(mw.sketch("x"), 0.5), "only a signature has bands"),
    ]:
        with pytest.raises(ComputeError, match=cause):
            frame.select(expression)
    good = sketch_of([1])
    for bad, cause in mistakes():
        for expression in (mw.jaccard("s", good), mw.merge("s")):
            with pytest.raises(ComputeError, match=cause):
                pl.DataFrame({"s": [good, bad]}).select(expression)
    assert frame.select(mw.count("g")).item() == 7


def test_an_unknown_polars_is_refused(monkeypatch):
    monkeypatch.setattr(pl, "__version__", "3.0.0")
    with pytest.raises(ImportError, match=r"plugin interface.*this is Polars 3\.0\.0"):
        importlib.reload(mw)


def test_the_oldest_polars():
    old = Path(sys.prefix) / "polars-1.31"
    if not old.is_dir():
        pytest.skip("python/test.sh installs Polars 1.31")
    script = """if True:
        import polars as pl, minwise.polars as mw
        frame = pl.DataFrame({"g": [1, 1, 2], "s": ["a", "b", None]})
        sketches = frame.group_by("g", maintain_order=True).agg(mw.sketch("s"))
        print(pl.__version__, sketches.select(mw.distinct("s").struct["value"]).rows())
    """
    environment = {**os.environ, "PYTHONPATH": str(old)}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert printed == "1.31.0 [(2.0,), (0.0,)]\n"
