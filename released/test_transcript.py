"""Today's command and package answer as each release did. They may say more."""

import base64
import json
import pickle
from pathlib import Path

import pytest
import transcript

pytestmark = pytest.mark.parametrize(
    "release", sorted(Path(__file__).parent.glob("[0-9]*")), ids=lambda path: path.name
)


# What a release refused and a later one takes, which breaks no program that worked.
TAKEN_SINCE = {"BottomK().insert(1.5)"}


def recorded(release, part):
    answers = json.loads((release / f"{part}.json").read_text())
    return {asked: answer for asked, answer in answers.items() if asked not in TAKEN_SINCE}


def breaks(old, new, place=""):
    """Where `new` differs from `old`, other than by added keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            if key in new:
                yield from breaks(old[key], new[key], f"{place} > {key}")
            else:
                yield f"{place} > {key}: gone"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for at, pair in enumerate(zip(old, new, strict=True)):
            yield from breaks(*pair, f"{place}[{at}]")
    # Logarithms may differ in their last bits from one C library to another.
    elif new != (pytest.approx(old, rel=1e-12, abs=0) if isinstance(old, float) else old):
        yield f"{place}: {old!r} became {new!r}"


def check(release, part, today):
    found = list(breaks(recorded(release, part), today))
    assert not found, "\n".join(found)


def unstarred(parameters):
    """Leaves out `*args` and `**options`. No caller names them, and new keywords move them."""
    return {
        key: ways
        for key, ways in parameters.items()
        if key == "required" or "default" in ways or key[:-1] in parameters["required"]
    }


def test_commands(release):
    check(release, "commands", transcript.commands(release, {}))


def test_commands_on_its_files(release):
    if not (release / "stored.json").exists():
        pytest.skip("the files of this release are in tests/fixtures")
    stored = {name: base64.b64decode(text) for name, text in recorded(release, "stored").items()}
    check(release, "commands", transcript.commands(release, stored))


def test_flags(release):
    check(release, "flags", transcript.flags())


def test_signatures(release):
    promised = {name: unstarred(it) for name, it in recorded(release, "signatures").items()}
    found = list(breaks(promised, transcript.signatures()))
    assert not found, "\n".join(found)


def test_calls(release):
    check(release, "calls", transcript.calls(release / "calls.txt", {}, {}))


def test_calls_on_its_pickles(release):
    stored = recorded(release, "pickles").items()
    loaded = {name: pickle.loads(base64.b64decode(text)) for name, text in stored}
    check(release, "calls", transcript.calls(release / "calls.txt", {}, loaded))


def test_spark_calls(release):
    if not (release / "spark.txt").exists():
        pytest.skip("of Spark, this release recorded only the signatures")
    check(release, "spark", transcript.spark_calls(release))
