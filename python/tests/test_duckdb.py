"""The extension in the real DuckDB. Exact counts and Python's own sketches are the judges."""

import datetime
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import datasketches
import duckdb
import minwise
import minwise.duckdb
import pytest

from engines import (
    UNSIGNED,
    bands_of,
    connect,
    mistakes,
    pair,
    signature_of,
    sketch_of,
    struct,
    theta_of,
)


@pytest.fixture(scope="module")
def db():
    with connect(threads=4) as connection:
        connection.execute(
            """CREATE TABLE t AS SELECT range AS id, range % 7 AS a, range // 100000 AS run,
               nullif((hash(range) % 90000)::BIGINT, 5) AS x,
               CASE WHEN id % 11 > 0 THEN repeat('long ', id % 4) || x END AS s
               FROM range(400000)"""
        )
        yield connection


def one(db, query, *parameters):
    [(value,)] = db.execute(query, parameters).fetchall()
    return value


# Each is a function of n, which runs from 0 to 99.
INTEGERS = "TINYINT SMALLINT INTEGER BIGINT HUGEINT FLOAT DOUBLE DECIMAL(4,1) DECIMAL(9,3)"
VALUES = [
    *(f"(n - 50)::{name}" for name in INTEGERS.split()),
    *(f"(n + 150)::U{name}" for name in ("TINYINT", "SMALLINT", "INTEGER", "BIGINT")),
    *(f"(n / 8 - 3)::{name}" for name in ("DOUBLE", "DECIMAL(18,3)", "DECIMAL(38,20)")),
    "CASE WHEN n < 9 THEN 'nan'::DOUBLE ELSE n END",
    "n % 2 = 0",
    "repeat('é', n)",
    "repeat('x', n)::BLOB",
    "to_json({'n': n})",
    "(['a', 'b', 'a name of length'])[n % 3 + 1]::ENUM('unused', 'b', 'a', 'a name of length')",
    "md5(n::VARCHAR)::UUID",
    "DATE '1969-12-01' + n::INT",
    "TIME '12:00' + to_microseconds(n)",
    "(TIME '12:00' + to_microseconds(n))::TIME_NS",
    *(
        f"(TIMESTAMP '1969-12-31' + to_hours(n))::TIMESTAMP{unit}"
        for unit in ("", "_S", "_MS", "_NS", "TZ")
    ),
    "to_months(n::INT % 3) + to_hours(n - 50)",
]


@pytest.mark.parametrize("value", VALUES)
def test_each_type_has_the_keys_that_arrow_gives_it(db, value):
    db.execute(
        f"""CREATE OR REPLACE TABLE typed AS SELECT n % 3 AS g, CASE WHEN n % 10 < 9 THEN {value}
            END AS v FROM (SELECT range % 100 AS n FROM range(5000))"""
    )
    # Arrow gets a UUID as text, and Python gets its bytes.
    of = "unhex(replace(v::VARCHAR, '-', ''))" if "UUID" in value else "v"
    table = db.sql(f"SELECT g, {of} AS v FROM typed").to_arrow_table()
    expected = sketch_of(table["v"])
    assert minwise.from_bytes(expected).distinct().value >= 2
    assert one(db, "SELECT minwise_sketch(v) FROM typed") == expected
    for lists in ("[v, NULL, v]", "array_value(v, v)"):
        rows = f"SELECT g, CASE WHEN v IS NOT NULL THEN {lists} END AS l FROM typed"
        assert one(db, f"SELECT minwise_sketch(l) FROM ({rows})") == expected
    groups = db.sql("SELECT g, minwise_sketch(v), minwise_sketch([v]) FROM typed GROUP BY g")
    for group, plain, listed in groups.fetchall():
        mine = table["v"].filter([g == group for g in table["g"].to_pylist()])
        assert plain == listed == sketch_of(mine)
    if "months" not in value:
        assert one(db, "SELECT minwise_theta(v) FROM typed") == theta_of(table["v"])


def test_values_that_arrow_does_not_carry(db):
    assert one(db, "SELECT minwise_sketch(TIMETZ '01:30:00+02')") == sketch_of(
        [datetime.time(23, 30)]
    )
    assert one(db, "SELECT minwise_sketch(to_hours(3000000))") == sketch_of(
        [datetime.timedelta(hours=3_000_000)]
    )
    point = "'POINT(1 2)'::GEOMETRY"
    assert one(db, f"SELECT minwise_sketch({point}) = minwise_sketch(st_aswkb({point}))")


def test_no_values(db):
    functions = (
        "minwise_count(x), minwise_sketch(x, 9), minwise_theta(x), minwise_merge(x::VARCHAR::BLOB)"
    )
    assert db.sql(f"SELECT {functions} FROM t WHERE id < 0").fetchall() == [(0, None, None, None)]
    empty = (0, sketch_of([], 9), theta_of([]), None)
    assert db.sql(f"SELECT {functions} FROM t WHERE x IS NULL").fetchall() == [empty]
    assert db.sql("SELECT minwise_count(NULL), minwise_count([])").fetchall() == [(0, 0)]


@pytest.mark.parametrize("column", ["x", "s"])
@pytest.mark.parametrize("by", ["()", "a", "run", "id % 3000", "ROLLUP (a, run)"])
def test_groups_have_pythons_bytes(db, column, by):
    query = f"""SELECT list({column}), minwise_sketch({column}, 100), minwise_theta({column}, 64),
                minwise_count({column}, 400000), count(DISTINCT {column}) FROM t GROUP BY {by}"""
    for values, sketch, theta, count, exact in db.sql(query).fetchall():
        assert (sketch, theta, count) == (sketch_of(values, 100), theta_of(values, 64), exact)


@pytest.mark.parametrize(
    "call",
    [
        "f(x) FILTER (id % 5 = 1) FROM t WHERE id < 20000 GROUP BY a",
        "f(s) FILTER (id % 500 = 1) FROM t",
        "f(DISTINCT x % 700) FROM t GROUP BY a",
        "f(DISTINCT s) FROM t WHERE id < 900",
        "f(x % 700 ORDER BY id DESC) FROM t GROUP BY run",
        "f(x % 700) OVER () FROM t WHERE id < 9000",
        "f(s) OVER (PARTITION BY a) FROM t WHERE id < 5000",
        "f(x % 300) OVER (ORDER BY id) FROM t WHERE id < 5000",
        "f(s) OVER (PARTITION BY a ORDER BY id ROWS 50 PRECEDING) FROM t WHERE id < 9000",
        "f(DISTINCT x % 40) OVER (ORDER BY id ROWS 50 PRECEDING) FROM t WHERE id < 5000",
        "f(x) FILTER (a = 1) OVER (ORDER BY id ROWS 99 PRECEDING EXCLUDE CURRENT ROW) FROM t WHERE id < 5000",  # noqa: E501
    ],
)
def test_clauses_and_windows_give_exact_counts_below_k(db, call):
    function, rest = call.split(" FROM ")
    exact = function.replace("DISTINCT ", "").replace(" ORDER BY id DESC", "")
    counts = [function.replace("f(", "minwise_count("), exact.replace("f(", "count(DISTINCT ")]
    ours, theirs = zip(*db.sql(f"SELECT {', '.join(counts)} FROM {rest}").fetchall(), strict=True)
    assert ours == theirs
    assert 1 < max(ours) < 1024


def test_a_streamed_window(db):
    # With no order, DuckDB keeps one state and asks it for a result after every row.
    query = "minwise_count(range % 50, 64) OVER (ROWS UNBOUNDED PRECEDING) FROM range(3000)"
    assert db.sql(f"SELECT {query}").fetchall() == [(min(n + 1, 50),) for n in range(3000)]


def test_a_count_is_the_rounded_estimate_and_the_interval_holds_the_truth(db):
    query = "SELECT minwise_count(x), minwise_distinct(minwise_sketch(x)), count(DISTINCT x) FROM t"
    [(count, estimate, exact)] = db.sql(query).fetchall()
    assert count == round(estimate["value"]) != exact
    assert estimate["low"] < exact < estimate["high"]
    stored = one(db, "SELECT minwise_sketch(x) FROM t")
    assert estimate == struct(minwise.from_bytes(stored).distinct())


@pytest.mark.parametrize("make", ["minwise_sketch", "minwise_theta"])
def test_merging_gives_the_sketch_of_all_rows(db, make):
    parts = f"SELECT a, id % 50 AS part, {make}(s) AS sketch FROM t GROUP BY ALL"
    whole = db.sql(f"SELECT a, {make}(s) FROM t GROUP BY a ORDER BY a").fetchall()
    merged = f"SELECT a, minwise_merge(sketch) FROM ({parts}) GROUP BY a ORDER BY a"
    assert db.sql(merged).fetchall() == whole
    running = f"""SELECT a, minwise_merge(sketch) OVER (PARTITION BY a ORDER BY part) FROM ({parts})
                  QUALIFY part = 49 ORDER BY a"""
    assert db.sql(running).fetchall() == whole


def test_datasketches_reads_the_theta_bytes_and_is_read(db):
    theirs = datasketches.update_theta_sketch(12)
    for number in range(50_000):
        theirs.update(number)
    theirs.trim()
    ours = one(db, "SELECT minwise_theta(range) FROM range(50000)")
    assert list(datasketches.compact_theta_sketch.deserialize(ours)) == list(theirs.compact())
    estimate = one(db, "SELECT minwise_distinct(?)", theirs.compact().serialize(compress=True))
    assert estimate["value"] == pytest.approx(theirs.get_estimate())


@pytest.mark.parametrize("is_theta", [False, True])
def test_functions_of_two_sketches(db, is_theta):
    a, b, results = pair(is_theta)
    rows = "(VALUES (1, $1::BLOB, $2::BLOB), (2, NULL, $2), (3, $1, NULL), (4, $1, $2)) v(n, a, b)"
    for name, expected in results.items():
        found = db.execute(f"SELECT minwise_{name}(a, b) FROM {rows} ORDER BY n", [a, b]).fetchall()
        assert found == [(expected,), (None,), (None,), (expected,)]


def test_signatures_and_bands(db):
    texts = [None if n % 9 == 0 else " ".join(map(str, range(n % 40))) for n in range(2500)]
    query = """SELECT minwise_signature(t), minwise_signature(t, 'chars:3'),
               minwise_signature(split(t, ' ')), minwise_bands(minwise_signature(t), 0.8)
               FROM (SELECT unnest(?) AS t)"""
    for text, row in zip(texts, db.execute(query, [texts]).fetchall(), strict=True):
        if text is None:
            assert row == (None,) * 4
            continue
        words = signature_of(text, "words:5")
        others = signature_of(text, "chars:3"), signature_of(text.split(" "), "keys")
        assert row == (*(it.to_bytes() for it in (words, *others)), bands_of(words, 0.8))
    similar = one(
        db, "SELECT minwise_jaccard(minwise_signature(range(90)), minwise_signature(range(60)))"
    )
    a, b = (signature_of(range(n), "keys") for n in (90, 60))
    assert similar == struct(a.jaccard(b))
    unknown = one(db, "SELECT minwise_jaccard(minwise_signature(''), minwise_signature(''))")
    assert unknown == {"value": None, "low": 0, "high": 1, "exact": False}


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ("minwise_count(x, 0)", "minwise_count: k must be from 1 to 67108864, not 0"),
        ("minwise_theta(x, 1::BIGINT << 40)", "k must be from 1"),
        ("minwise_sketch(x, NULL)", "k must be one integer"),
        ("minwise_sketch(x, a + 1)", "the same in every row"),
        ("minwise_sketch(x, id // 2048 + 1)", "the same in every row"),
        ("minwise_count({'x': x})", "select one field"),
        ("minwise_count([[x]])", "nested too deeply"),
        ("minwise_count(x::BIT)", "cast it"),
        ("minwise_signature(x)", "takes str or bytes, not int"),
        ("minwise_signature(s, 'keys')", "is a list"),
        ("minwise_signature(s, 'word')", "word"),
        ("minwise_bands(minwise_sketch(x), 0.5)", "only a signature has bands"),
        ("minwise_bands(minwise_signature(s), 2)", "threshold must be"),
    ],
)
def test_a_bad_argument_is_an_error_and_the_next_query_works(db, call, cause):
    with pytest.raises(duckdb.InvalidInputException, match=cause):
        db.sql(f"SELECT {call} FROM t").fetchall()
    assert one(db, "SELECT minwise_count(a, 10) FROM t") == 7


def test_bad_bytes_are_an_error_and_the_next_query_works(db):
    good = sketch_of([1])
    for bad, cause in mistakes():
        for query in ("minwise_jaccard($1, $2)", "minwise_merge(s) FROM unnest([$1, $2]) v(s)"):
            with pytest.raises(duckdb.InvalidInputException, match=cause):
                one(db, f"SELECT {query}", good, bad)
        assert one(db, "SELECT minwise_merge(?)", good) == good


def run(script, **environment):
    command = [sys.executable, "-c", textwrap.dedent(script)]
    here = Path(__file__).parent
    done = subprocess.run(
        command, cwd=here, env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="it asks glibc how much is allocated")
def test_small_groups_take_little_memory_and_a_cancelled_query_frees_it():
    script = """
        import ctypes, threading, time, duckdb
        from engines import connect

        class Usage(ctypes.Structure):
            _fields_ = [(f"f{at}", ctypes.c_size_t) for at in range(10)]

        mallinfo = ctypes.CDLL(None).mallinfo2
        mallinfo.restype = Usage

        def allocated():
            usage = mallinfo()
            return usage.f4 + usage.f7

        db = connect(threads=1)
        db.execute("SET enable_progress_bar = false")
        before = allocated()
        # The result streams, so the states are alive while it is open.
        result = db.execute("SELECT minwise_count(n) FROM range(3000000) t(n) GROUP BY n // 3")
        assert result.fetchone() == (3,)
        print(allocated() - before)
        result.fetchall()

        def interrupt():
            while allocated() < before + 40e6:
                time.sleep(0.05)
            db.interrupt()

        threading.Thread(target=interrupt, daemon=True).start()
        try:
            db.execute("SELECT minwise_count(n, 999999) FROM range(90000000) t(n) GROUP BY n % 999")
        except duckdb.InterruptException:
            assert db.sql("SELECT minwise_count(1)").fetchall() == [(1,)]
            print(allocated() - before)
    """
    groups, left = map(int, run(script).split())
    # A whole sketch for each group would take 8 GB.
    assert 30e6 < groups < 300e6
    assert left < 10e6


def test_the_error_shows_how_to_allow_the_extension():
    with pytest.raises(RuntimeError, match="allow_unsigned_extensions") as caught:
        minwise.duckdb.load(duckdb.connect())
    names = {"duckdb": duckdb}
    exec(str(caught.value).splitlines()[-1].strip(), names)
    for _ in range(2):
        minwise.duckdb.load(names["connection"])
    assert one(names["connection"], "SELECT minwise_count(1)") == 1


def test_an_old_duckdb_is_refused():
    connection = duckdb.connect(config=UNSIGNED)
    connection.execute("CREATE TEMP MACRO version() AS 'v1.5.2'")
    with pytest.raises(RuntimeError, match=r"2\.0 or later, and this is v1\.5\.2"):
        minwise.duckdb.load(connection)


def test_the_cache_is_mended_and_is_not_used_if_others_can_write_to_it(tmp_path):
    script = "import engines; print(engines.connect().sql('SELECT minwise_count(1)').fetchall())"
    cache, temporary = tmp_path / "it's here", tmp_path / "temporary"
    temporary.mkdir()
    settings = {"XDG_CACHE_HOME": str(cache), "TMPDIR": str(temporary)}
    assert run(script, **settings) == "[(1,)]\n"
    [path] = cache.glob("minwise/*/*")
    path.write_bytes(b"cut short")
    assert run(script, **settings) == "[(1,)]\n"
    path.unlink()
    (cache / "minwise").chmod(0o777)
    assert run(script, **settings) == "[(1,)]\n"
    assert not path.exists()
    assert not list(temporary.iterdir())


@pytest.mark.skipif("MINWISE_EXTENSION" not in os.environ, reason="it needs duckdb/build.py's file")
def test_the_file_for_the_shell():
    shell = [sys.executable, "-m", "duckdb_cli", "-no-init", "-unsigned", "-csv", "-noheader"]
    load = "LOAD '{}'".format(os.environ["MINWISE_EXTENSION"].replace("'", "''"))
    query = "SELECT hex(minwise_sketch(range)) FROM range(5000)"
    printed = subprocess.check_output([*shell, "-cmd", load, "-c", query], text=True)
    assert bytes.fromhex(printed) == sketch_of(range(5000))
