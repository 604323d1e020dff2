"""Runs a program an instruction at a time on x86-64 Linux, since qemu has no AVX-512.

On a CPU without AVX-512 the program is told that it has it. Those instructions are then passed
over, and every mask reads as empty. That is the path that the loops take anyway, as their limit
lets no key through, and the program checks that each loop read all its keys. The search for
the range of narrow keys may then stop early, so the narrow AVX-512 rows want a CPU that has it.
"""

import ctypes
import os
import re
import signal
import subprocess
from itertools import pairwise
from pathlib import Path

TRACE_ME, PEEK_USER, POKE_USER, SINGLE_STEP = 0, 3, 6, 9
# In the order of Linux's `user_regs_struct`.
REGISTERS = "r15 r14 r13 r12 bp bx r11 r10 r9 r8 ax cx dx si di orig_ax ip cs flags"
CARRY, ZERO = 1, 1 << 6
# In leaf 7 of `cpuid`: F, DQ, IFMA, CD, BW and VL; VBMI and VBMI2.
FEATURES = {"bx": (16, 17, 21, 28, 30, 31), "cx": (1, 6)}
# The masks and the wide registers, among the state that the system saves.
STATE = 0xE0

ptrace = ctypes.CDLL(None).ptrace
ptrace.argtypes, ptrace.restype = [ctypes.c_long] * 4, ctypes.c_long


class Registers:
    """Those of a stopped process."""

    def __init__(self, pid: int) -> None:
        self.pid = pid

    def __getitem__(self, name: str) -> int:
        return int(ptrace(PEEK_USER, self.pid, 8 * REGISTERS.split().index(name), 0))

    def __setitem__(self, name: str, value: int) -> None:
        ptrace(POKE_USER, self.pid, 8 * REGISTERS.split().index(name), value)


def pass_over(instruction: str, registers: Registers) -> None:
    """What an instruction leaves in the general registers if its masks are empty."""
    if instruction.startswith(("kortest", "ktest")):
        registers["flags"] = registers["flags"] & ~CARRY | ZERO
    elif target := re.fullmatch(r"kmov.\s+%k\d, %(?:(r\d+)d?|[er](\w\w))", instruction):
        registers[target[1] or target[2]] = 0


def step(program: Path, instructions: dict[int, str]) -> tuple[str, list[int]]:
    """What the program prints, and the address of each instruction that it executes."""
    following, addresses = dict(pairwise(instructions)), list[int]()
    with subprocess.Popen(
        [program], stdout=subprocess.PIPE, text=True, preexec_fn=lambda: ptrace(TRACE_ME, 0, 0, 0)
    ) as child:
        registers, last, leaf = Registers(child.pid), "", 0
        while os.WIFSTOPPED(status := os.waitpid(child.pid, 0)[1]):
            if os.WSTOPSIG(status) == signal.SIGILL:
                pass_over(last, registers)
                registers["ip"] = following[addresses[-1]]
            elif os.WSTOPSIG(status) != signal.SIGTRAP:
                child.kill()
                raise SystemExit(f"the program failed at `{last}`")
            elif last == "cpuid" and leaf == 7:
                for name, bits in FEATURES.items():
                    registers[name] |= sum(1 << bit for bit in bits)
            elif last == "xgetbv":
                registers["ax"] |= STATE
            addresses.append(registers["ip"])
            last = instructions.get(addresses[-1], "").strip()
            leaf = registers["ax"] if last == "cpuid" else 0
            ptrace(SINGLE_STEP, child.pid, 0, 0)
        if status:
            raise SystemExit("the program failed")
        return child.communicate()[0], addresses
