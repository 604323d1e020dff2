"""Python and the command make the same bytes of each case in the table that Rust is tested on."""

import json
import os
import re
import subprocess
import warnings
from pathlib import Path

import minwise
import pytest

TABLE = json.loads((Path(__file__).parents[2] / "cli/tests/parity.json").read_text())
FLAG = re.compile(r"(^|[ (`])(--[a-z]|-[ok]\b)")


def run(*arguments):
    return subprocess.run([os.environ["MINWISE_COMMAND"], *arguments], capture_output=True)


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in TABLE["files"].items():
        Path(name).write_text(text)
    for line in TABLE["setup"]:
        run(*line.split()).check_returncode()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("case", TABLE["cases"], ids=lambda case: "+".join(case["inputs"]))
def test_python_and_the_command_agree(case):
    keywords = {name: value for name, value in case.items() if name not in ("inputs", "fails")}
    is_one = "each" not in case and "by" not in case
    flags = [f"--{name}={value}" for name, value in keywords.items()] + ["--union"] * is_one
    ran = run("sketch", "-o", "out.mws", *case["inputs"], *flags)
    call = minwise.sketch_file if is_one else minwise.Collection.from_files
    assert (ran.returncode != 0) == ("fails" in case)
    if "fails" in case:
        with pytest.raises(minwise.Error, match=case["fails"]) as raised:
            call(case["inputs"], **keywords)
        assert not FLAG.search(str(raised.value))
    else:
        assert call(case["inputs"], **keywords).to_bytes() == Path("out.mws").read_bytes()


def test_like_sets_the_size_as_the_flag_does():
    for k in (1, 500):
        run("sketch", "small.mws", "words.txt", "-k", str(k), "-o", "out.mws").check_returncode()
        made = minwise.sketch_file(["small.mws", "words.txt"], minwise.BottomK(k))
        assert made.to_bytes() == Path("out.mws").read_bytes()


def test_messages_name_keywords_and_leave_the_users_text_alone():
    Path("bad.jsonl").write_text('{"--format": 1}\n{"--format": 2\n')
    with pytest.raises(minwise.Error, match=r"line 2: .*\(`skip_bad=True` skips it\)"):
        minwise.sketch_file("bad.jsonl", field="--format")
    with pytest.raises(minwise.Error, match='no column "--items <items>"'):
        minwise.sketch_file("monday.csv", column="--items <items>")
    with pytest.raises(minwise.Error, match="`annotate=True` needs `output` or `output_dir`"):
        minwise.dedup("words.txt", annotate=True)
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        minwise.sketch_file("monday.csv")
    assert '`format="lines"` settles it' in str(heard[0].message)
