"""Checks outputs with whichever Polars is on the path. As a script, it reads its cases as JSON."""

import json
import sys

import polars as pl


def check(source, output, kept, added):
    """Each column of `source` is in `output`, with the rows that are kept."""
    read = pl.read_parquet if source.endswith(".parquet") else pl.read_ipc
    before = read(source)
    after = read(output)
    assert after.columns == before.columns + added
    for column in before[kept]:
        assert after[column.name].dtype == column.dtype, column.name
        # By their text, so that NaN is itself and the zeros differ.
        assert repr(after[column.name].to_list()) == repr(column.to_list()), column.name


if __name__ == "__main__":
    for case in json.load(sys.stdin):
        try:
            check(*case)
        except BaseException as error:
            error.add_note(case[1])
            raise
    print(pl.__version__)
