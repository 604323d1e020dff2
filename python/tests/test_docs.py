"""The examples of the Python pages run, and print what their comments say."""

import re
from pathlib import Path

import pytest


def examples(page):
    text = (Path(__file__).parents[2] / "docs" / page).read_text(encoding="utf-8")
    found = re.findall(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    assert found
    return found


@pytest.mark.parametrize("page", ["python.md", "coming-from.md", "engines.md"])
def test_the_examples(capsys, monkeypatch, tmp_path, page):
    monkeypatch.chdir(tmp_path)  # The examples write files.
    names = {}
    for code in examples(page):
        # Only the engines' recipes go on from one another.
        exec(code, names if page == "engines.md" else {})
        assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", code)
