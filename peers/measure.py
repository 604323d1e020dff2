#!/usr/bin/env python3
"""Runs the benchmarks, keeps their tables in this CPU's results file, and rebuilds the manual's.

Each benchmark prints `<!-- name -->` and then a Markdown table. `results/CPU.json` keeps the latest
of each name, and docs/performance.md shows it for every machine that has it.
"""

import argparse
import json
import os
import platform
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple, TypedDict

import chart

PEERS = Path(__file__).parent
ROOT = PEERS.parent
MINWISE = ROOT / "target/release/minwise"
TABLE = re.compile(r"^<!-- ([\w-]+) -->\n((?:\|.*\n)+)", re.MULTILINE)


class Results(TypedDict):
    """A machine's short name, what it is, and its tables as rows of cells, with the head first."""

    name: str
    machine: str
    tables: dict[str, list[list[str]]]


class Benchmark(NamedTuple):
    """A command to run in `peers`. With `also_avx2`, a CPU with AVX-512 runs it a second time."""

    command: str
    also_avx2: bool = False


# FOLDER is for generated data, and MINWISE is the command.
BENCHMARKS = {
    "kernels": Benchmark("cargo run --release"),
    "files": Benchmark("python tables/counts.py FOLDER --command MINWISE"),
    "genomes": Benchmark("cargo run --release -p genomes"),
    "many": Benchmark("cargo run --release -p many -- FOLDER"),
    "screen": Benchmark("python python/screen.py FOLDER"),
    "signatures": Benchmark("cargo run --release -p search --bin signatures"),
    "index": Benchmark("cargo run --release -p search --bin index"),
    "dedup-cores": Benchmark("python search/corpora/cores.py FOLDER"),
    "dedup-budget": Benchmark("python search/corpora/budget.py FOLDER"),
    "dedup-tools": Benchmark("python search/corpora/tools.py FOLDER"),
    "dedup-scale": Benchmark("cargo run --release -p search --bin dedup-scale"),
    "dedup-containment": Benchmark("python search/corpora/containment.py FOLDER"),
    "theta": Benchmark("cargo run --release -p compat -- theta", also_avx2=True),
    "mash": Benchmark("cargo run --release -p compat -- genomes MINWISE", also_avx2=True),
    "engines": Benchmark("python engines/approximate_counts.py", also_avx2=True),
    "python": Benchmark("python python/compare.py --rounds 8", also_avx2=True),
}


def cpu_facts() -> dict[str, str]:
    path = Path("/proc/cpuinfo")
    lines = path.read_text().splitlines() if path.exists() else []
    return {name.strip(): value.strip() for name, _, value in (it.partition(":") for it in lines)}


def results_path() -> Path:
    """Virtual machines hide a CPU's name, so its vendor, family and model stand for it."""
    facts = cpu_facts()
    keys = ["vendor_id", "cpu family", "model", "CPU implementer", "CPU part"]
    parts = [facts[key] for key in keys if key in facts] or [platform.platform()]
    return PEERS / "results" / (re.sub(r"\W+", "-", "-".join(parts)).lower() + ".json")


def keep(output: str) -> None:
    """Puts the tables of a benchmark's output in this machine's file."""
    path, name = results_path(), cpu_facts().get("model name", platform.machine())
    results: Results = {"name": name, "machine": f"{name}, {os.cpu_count()} cores", "tables": {}}
    if path.exists():
        results = json.loads(path.read_text())
    for marker, text in TABLE.findall(re.sub(r"(?<=\d)x\b", "\N{MULTIPLICATION SIGN}", output)):
        head, _, *rows = (
            [cell.strip() for cell in it.split("|")[1:-1]] for it in text.splitlines()
        )
        results["tables"][marker] = [head, *rows]
    # A row stays on one line, so that a new run gives a readable difference.
    text = json.dumps(results, indent=1, ensure_ascii=False)
    path.write_text(re.sub(r"\n {4}|\n {3}(?=\])", "", text) + "\n")


def run(benchmark: Benchmark, folder: Path) -> None:
    words = {"python": sys.executable, "FOLDER": str(folder.resolve()), "MINWISE": str(MINWISE)}
    command = [words.get(word, word) for word in benchmark.command.split()]
    twice = benchmark.also_avx2 and "avx512f" in cpu_facts().get("flags", "")
    for backend in [{}, {"MINWISE_BACKEND": "avx2"}][: 1 + twice]:
        output = subprocess.check_output(command, cwd=PEERS, env=os.environ | backend, text=True)
        print(output)
        keep(output)


def render(page: str, machines: list[Results]) -> str:
    """The page, with what stands between each pair of markers made anew."""

    def block(found: re.Match[str]) -> str:
        marker, parts = found[1], []
        for results in machines:
            if marker == "machines":
                parts.append(f"- **{results['name']}:** {results['machine']}.")
            elif marker in results["tables"]:
                head, *rows = results["tables"][marker]
                title = f"{head[0]} ({results['name']})" if head[0] else results["name"]
                table = [[title, *head[1:]], ["---"] + ["---:"] * (len(head) - 1), *rows]
                parts.append("".join(f"| {' | '.join(row)} |\n" for row in table))
        if not parts:
            raise SystemExit(f"no results file has the table {marker}")
        text = "\n".join(parts).rstrip()
        return f"<!-- {marker} -->\n{text}\n<!-- /{marker} -->"

    return re.sub(r"<!-- ([\w-]+) -->\n.*?<!-- /\1 -->", block, page, flags=re.DOTALL)


def documents() -> dict[Path, str]:
    """The manual's page of figures and its chart, as the results files make them."""
    machines: list[Results] = [
        json.loads(path.read_text()) for path in sorted((PEERS / "results").glob("*.json"))
    ]
    page = ROOT / "docs/performance.md"
    shapes = {it["name"]: it["tables"]["shapes"] for it in machines if "shapes" in it["tables"]}
    return {
        page: render(page.read_text(), machines),
        ROOT / "docs/img/speed.svg": chart.svg(shapes),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="for 30 GB of generated data")
    parser.add_argument("--only", nargs="+", choices=BENCHMARKS, default=list(BENCHMARKS))
    parser.add_argument("--keep", type=Path, help="take the tables from a benchmark's saved output")
    parser.add_argument("--check", action="store_true", help="fail if the manual is out of date")
    given = parser.parse_args()
    if given.folder:
        given.folder.mkdir(parents=True, exist_ok=True)
        subprocess.run(["cargo", "build", "--release"], cwd=ROOT, check=True)
        if "python" in given.only:
            subprocess.run(
                ["cargo", "build", "--release", "-p", "minwise-native"], cwd=PEERS, check=True
            )
        for name in given.only:
            run(BENCHMARKS[name], given.folder)
    if given.keep:
        keep(given.keep.read_text())
    for path, text in documents().items():
        if given.check and path.read_text() != text:
            raise SystemExit(f"{path.name} differs from the results files: run peers/measure.py")
        path.write_text(text)


if __name__ == "__main__":
    main()
