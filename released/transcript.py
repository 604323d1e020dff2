"""Uses the command and the Python package as a release allowed, and notes what they answer.

With a release installed, this records its transcript, which is then never rewritten:

    MINWISE_COMMAND=path/to/minwise python released/transcript.py released/N
"""

import base64
import contextlib
import hashlib
import importlib
import inspect
import json
import os
import pickle
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

MODULES = ("minwise", "minwise.compat", "minwise.datasketch", "minwise.spark")
# The special methods that a program can come to rely on.
SPECIAL = {"__init__", "__len__", "__iter__", "__getitem__", "__contains__", "__float__"}


def lines(path: Path) -> list[str]:
    """The lines of a script, without comments and gaps."""
    return [line for line in path.read_text().splitlines() if line and not line.startswith("#")]


def shell(line: str, folder: str) -> subprocess.CompletedProcess[bytes]:
    """Runs a line in which `minwise` is the command under test, and `python` is this Python."""
    prelude = 'set -o pipefail; minwise() { "$MINWISE_COMMAND" "$@"; }; '
    prelude += f'python() {{ {shlex.quote(sys.executable)} "$@"; }}; '
    return subprocess.run(
        ["bash", "-c", prelude + line], cwd=folder, capture_output=True, stdin=subprocess.DEVNULL
    )


def commands(release: Path, stored: dict[str, bytes]) -> dict[str, Any]:
    """Each line's exit status and output. Messages may be reworded, so they are left out.

    A file that a line writes to the folder `stored` is added to the argument `stored`. If that
    already has a file of the name, the later lines read that one in its place.
    """
    answers: dict[str, Any] = {}
    with tempfile.TemporaryDirectory() as folder:
        for line in lines(release / "commands.sh"):
            done = shell(line, folder)
            output: Any = done.stdout.decode().splitlines()
            if "--json" in line:
                output = [json.loads(it) for it in output]
            answers[line] = {"status": done.returncode, "output": output}
            for path in sorted(Path(folder).glob("stored/*")):
                path.write_bytes(stored.setdefault(path.name, path.read_bytes()))
    return answers


def flags() -> dict[str, Any]:
    """The flags that each subcommand's help lists."""
    listing = shell("minwise --help", ".").stdout.decode().split("Commands:")[1].split("\n\n")[0]
    names = [it for it in re.findall(r"^  (\S+)", listing, re.M) if it != "help"]
    helps = {name: shell(f"minwise {name} --help", ".").stdout.decode() for name in names}
    heads = re.compile(r"^ {2,6}(-[\w-]+)(?:, (--[\w-]+))?", re.M)
    return {
        name: {flag: True for both in heads.findall(text) for flag in both if flag}
        for name, text in helps.items()
    }


def parameters(function: Any) -> dict[str, Any]:
    """How each parameter can be passed, and its default."""
    try:
        listed = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return {}
    described: dict[str, Any] = {"required": [it.name for it in listed if is_required(it)]}
    for position, it in enumerate(listed):
        ways: dict[str, Any] = {} if it.default is it.empty else {"default": repr(it.default)}
        if it.kind != it.KEYWORD_ONLY:
            ways["position"] = position
        if it.kind != it.POSITIONAL_ONLY:
            ways["by name"] = True
        described[f"{it.name}="] = ways
    return described


def is_required(parameter: inspect.Parameter) -> bool:
    starred = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    return parameter.default is parameter.empty and not starred


def public(module: Any) -> Iterator[tuple[str, Any]]:
    """A module's exports, and their members."""
    for name in module.__all__:
        value = getattr(module, name)
        yield name, value
        if inspect.isclass(value) and not issubclass(value, Exception):
            for member in dir(value):
                if not member.startswith("_") or member in SPECIAL:
                    yield f"{name}.{member}", getattr(value, member)


def signatures() -> dict[str, Any]:
    return {
        f"{module}.{name}": parameters(value)
        for module in MODULES
        for name, value in public(importlib.import_module(module))
    }


def plain(value: Any) -> Any:
    """A Python value as JSON. Stored forms become digests."""
    if hasattr(value, "is_exact"):
        return plain([value.value, value.low, value.high, value.confidence, value.is_exact])
    if hasattr(value, "to_bytes") and not isinstance(value, int):
        return [type(value).__name__, hashlib.sha256(value.to_bytes()).hexdigest()[:16]]
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, dict):
        return plain(list(value.items()))
    if isinstance(value, list | tuple):
        return [plain(it) for it in value]
    return value


def calls(script: Path, names: dict[str, Any], loaded: dict[str, Any]) -> dict[str, Any]:
    """The value of each expression, or its error.

    Statements leave their variables in `names`, where those that are `loaded` then replace them.
    """
    answers = {}
    steps = lines(script)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for line in steps:
            try:
                expression = compile(line, "<call>", "eval")
            except SyntaxError:
                exec(line, names)
                continue
            names.update(loaded)
            try:
                answers[line] = plain(eval(expression, names))
            except Exception as error:
                kind = getattr(error, "kind", None)
                answers[line] = {"raises": type(error).__name__, "kind": kind}
    return answers


def spark_calls(release: Path) -> dict[str, Any]:
    """As `calls`, for the lines that need a Spark session, which they find in `spark`."""
    from pyspark.sql import SparkSession

    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
    with tempfile.TemporaryDirectory() as warehouse:
        settings: dict[str, Any] = {
            "spark.driver.bindAddress": "127.0.0.1",
            "spark.driver.host": "127.0.0.1",
            "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
            "spark.ui.enabled": "false",
            "spark.ui.showConsoleProgress": "false",
            "spark.sql.codegen.wholeStage": "false",
            "spark.sql.shuffle.partitions": "1",
            "spark.sql.warehouse.dir": warehouse,
        }
        with SparkSession.builder.master("local[1]").config(map=settings).getOrCreate() as session:
            return calls(release / "spark.txt", {"spark": session}, {})


def record(release: Path) -> None:
    names: dict[str, Any] = {}
    stored: dict[str, bytes] = {}
    parts = {
        "commands": commands(release, stored),
        "stored": {name: base64.b64encode(data).decode() for name, data in stored.items()},
        "flags": flags(),
        "signatures": signatures(),
        "calls": calls(release / "calls.txt", names, {}),
        "spark": spark_calls(release),
        "pickles": {
            name: base64.b64encode(pickle.dumps(names[name])).decode() for name in names["PICKLED"]
        },
    }
    for part, answers in parts.items():
        rows = ",\n".join(f"{json.dumps(key)}: {json.dumps(it)}" for key, it in answers.items())
        with open(release / f"{part}.json", "x") as file:
            file.write(f"{{\n{rows}\n}}\n")


if __name__ == "__main__":
    os.environ["MINWISE_COMMAND"] = os.path.abspath(os.environ["MINWISE_COMMAND"])
    record(Path(sys.argv[1]))
