#!/usr/bin/env python3
"""Models the 8-wise filter's cycles a key on ARM and Intel cores: model.py arm|intel [--write]

Runs each loop of src/loops.rs, under qemu or a step at a time on this CPU, and gives llvm-mca the
instructions that it executed. Needs llvm-22, and for ARM what scripts/aarch64 does. With --write,
updates the README.md beside this file.
"""

import argparse
import os
import re
import subprocess
import tempfile
from pathlib import Path

from stepper import step

PEERS = Path(__file__).resolve().parent.parent
TRIPLES = {"arm": "aarch64", "intel": "x86_64"}
CORES = {
    "arm": ["neoverse-n1", "neoverse-v1", "neoverse-v2", "apple-m1", "cortex-x1", "cortex-a510"],
    "intel": ["skylake", "skylake-avx512", "icelake-server", "sapphirerapids"],
}
KEYS = 960


def output(*command: str | Path, text: str | None = None) -> str:
    return subprocess.run(command, input=text, stdout=subprocess.PIPE, text=True, check=True).stdout


def build(kind: str) -> Path:
    target = PEERS / "target" / "model"
    triple = f"{TRIPLES[kind]}-unknown-linux-gnu"
    cargo = PEERS.parent / "scripts" / "aarch64" if kind == "arm" else "cargo"
    # Fixed addresses let the trace be matched with the disassembly.
    flags = {"RUSTFLAGS": "-C relocation-model=static", "CARGO_TARGET_DIR": str(target)}
    command = [cargo, "build", "--quiet", "--release", "-p", "model", "--target", triple]
    subprocess.run(command, cwd=PEERS, env=os.environ | flags, check=True)
    return target / triple / "release" / "model"


def emulate(program: Path) -> tuple[str, list[int]]:
    """What the program prints, and the address of each instruction that it executes."""
    with tempfile.NamedTemporaryFile("r") as log:
        qemu = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", "-d", "exec,nochain"]
        stepping = "-one-insn-per-tb" if "-one-insn" in output(qemu[0], "-h") else "-singlestep"
        printed = output(*qemu, stepping, "-D", log.name, program)
        return printed, [int(at, 16) for at in re.findall(r"\[\w+/(\w+)/", log.read())]


def traces(kind: str, program: Path) -> dict[str, list[str]]:
    """The instructions that each loop executes, in order."""
    listing = output("llvm-objdump-22", "-d", "--no-show-raw-insn", program)
    instructions = {
        int(address, 16): re.sub(r"0x\w+ <.*", "elsewhere", instruction.split(" # ")[0])
        for address, instruction in re.findall(r"^ +(\w+):\s+(.*)$", listing, re.MULTILINE)
    }
    boundary = int(re.findall(r"^(\w+) <\S*model\d*boundary", listing, re.MULTILINE)[0], 16)
    printed, addresses = emulate(program) if kind == "arm" else step(program, instructions)
    cuts = [at for at, address in enumerate(addresses) if address == boundary]
    found = {}
    for name, start, end in zip(printed.splitlines(), cuts[::2], cuts[1::2], strict=True):
        executed = (instructions[address] for address in addresses[start:end])
        # llvm-mca would charge 100 cycles for a call.
        found[name] = [it for it in executed if not re.match(r"(callq?|blr?|retq?)\b", it)]
    return found


def cycles(kind: str, trace: list[str], core: str) -> str:
    """Empty if the core lacks an instruction."""
    text = "\n".join(trace)
    lacking = {"skylake": "%zmm", "skylake-avx512": "vpmadd52"}.get(core)
    if lacking and lacking in text:
        return ""
    options = [f"-mtriple={TRIPLES[kind]}", f"-mcpu={core}", "-iterations=1", "-all-views=false"]
    report = output("llvm-mca-22", *options, "-summary-view", text=text)
    total = int(re.findall(r"Total Cycles:\s+(\d+)", report)[0])
    return f"{total / KEYS:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=CORES)
    parser.add_argument("--cores", nargs="+", help="other models of llvm-mca")
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    kind, cores = options.kind, options.cores or CORES[options.kind]
    rows = [["Loop, vector + scalar lanes", "Instructions", *cores]]
    rows.append(["---"] + ["---:"] * (1 + len(cores)))
    for name, trace in traces(kind, build(kind)).items():
        figures = (cycles(kind, trace, core) for core in cores)
        rows.append([name, f"{len(trace) / KEYS:.1f}", *figures])
    table = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    print(table)
    if options.write:
        page = PEERS / "model" / "README.md"
        between = re.compile(f"(?<=<!-- {kind} -->\n).*(?=<!-- /{kind} -->)", re.DOTALL)
        page.write_text(between.sub(table, page.read_text("utf-8")), "utf-8")


if __name__ == "__main__":
    main()
