"""A real local Spark session, bound to loopback, and a cache folder for the tests."""

import os
import sys

import pytest

# Every Spark test runs under each of these.
VARIANTS = {
    "UTC": {
        "spark.sql.session.timeZone": "UTC",
        "spark.sql.execution.arrow.useLargeVarTypes": "false",
    },
    "Kathmandu, large types": {
        "spark.sql.session.timeZone": "Asia/Kathmandu",
        "spark.sql.execution.arrow.useLargeVarTypes": "true",
    },
}


@pytest.fixture(scope="module")
def spark_session(tmp_path_factory):
    from pyspark.sql import SparkSession

    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
    settings = {
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "3",
        "spark.sql.execution.arrow.maxRecordsPerBatch": "3000",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
    }
    session = SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()
    yield session
    session.stop()


@pytest.fixture(params=VARIANTS)
def spark(spark_session, request):
    for name, value in VARIANTS[request.param].items():
        spark_session.conf.set(name, value)
    return spark_session


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """`minwise.duckdb.load` writes to the user's cache, which the tests leave alone."""
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))
