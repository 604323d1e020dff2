"""Spark's functions of stored sketches, and one table sketched by every front end."""

import os
import subprocess

import minwise.polars as mw
import minwise.spark
import polars as pl
import pytest
from pyspark.errors import PythonException

from engines import bands_of, connect, pair, signature_of, sketch_of, struct, theta_of


def plain(row):
    return list(row.asDict(recursive=True).values())


def test_functions_of_stored_sketches(spark):
    pairs = [pair(), pair(is_theta=True)]
    rows = [(a, b) for a, b, _ in pairs] + [(None, pairs[0][1])]
    frame = spark.createDataFrame(rows, "a binary, b binary").coalesce(1)
    names = list(pairs[0][2])
    found = frame.select(*(getattr(minwise.spark, name)("a", "b") for name in names)).collect()
    assert list(map(plain, found)) == [*(list(it[2].values()) for it in pairs), [None] * len(names)]

    signature = signature_of("a rose is a rose is a rose", "words:5")
    frame = spark.createDataFrame([(signature.to_bytes(),)], "s binary").coalesce(1)
    [row] = frame.select(minwise.spark.distinct("s"), minwise.spark.bands("s", 0.8)).collect()
    assert plain(row) == [struct(signature.distinct()), bands_of(signature, 0.8)]


def test_mistakes_are_errors(spark_session):
    frame = spark_session.range(1, numPartitions=1).selectExpr("id", "binary('text') as s")
    for column, cause in [("s", "not a minwise or Theta sketch"), ("id", "binary column")]:
        with pytest.raises(PythonException, match=cause):
            frame.select(minwise.spark.distinct(column)).collect()


def test_every_front_end_writes_the_same_bytes_and_reads_the_others(spark_session, tmp_path):
    db, path, stored = connect(), str(tmp_path / "rows.parquet"), str(tmp_path / "sketches.parquet")
    rows = db.sql(
        """SELECT range % 2 AS g, nullif(range % 9000, 5) AS n, 'user ' || n AS s,
           DATE '2000-01-01' + n::INT AS d, (n / 4)::DECIMAL(12, 2) AS p FROM range(20000)"""
    )
    rows.write_parquet(path)
    table, frame = pl.read_parquet(path), spark_session.read.parquet(path)
    for column in "nsdp":
        expected = sketch_of(table[column].to_list()), theta_of(table[column])
        query = f"SELECT minwise_sketch({column}), minwise_theta({column}) FROM rows"
        assert db.sql(query).fetchall() == [expected]
        assert table.select(a=mw.sketch(column), b=mw.theta(column)).row(0) == expected
        assert minwise.spark.sketch(frame, column).to_bytes() == expected[0]
        command = [os.environ["MINWISE_COMMAND"], "sketch", path, "--column", column, "-o", "-"]
        assert subprocess.check_output([*command, "--items", "keys"]) == expected[0]
        assert subprocess.check_output([*command, "--as", "theta"]) == expected[1]

    by_spark = minwise.spark.sketch_by(frame, "g", "s")
    by_spark.write.parquet(str(tmp_path / "spark"))
    parts, whole = str(tmp_path / "spark" / "*.parquet"), sketch_of(table["s"])
    assert db.execute("SELECT minwise_merge(sketch) FROM read_parquet(?)", [parts]).fetchall() == [
        (whole,)
    ]
    assert pl.read_parquet(parts).select(mw.merge("sketch")).item() == whole

    db.sql("SELECT minwise_sketch(s) AS s, minwise_theta(s) AS t FROM rows").write_parquet(stored)
    read = spark_session.read.parquet(stored)
    [row] = read.select(minwise.spark.distinct("s"), minwise.spark.distinct("t")).collect()
    by_polars = pl.read_parquet(stored).select(mw.distinct("s"), mw.distinct("t")).row(0)
    assert plain(row) == list(by_polars)
    assert by_polars[0] == struct(minwise.from_bytes(whole).distinct())
    [(by_theta,)] = read.selectExpr("theta_sketch_estimate(t)").collect()
    assert by_theta == round(by_polars[1]["value"])
