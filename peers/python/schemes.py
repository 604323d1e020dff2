"""Times `MinHash.bulk` in each of datasketch's schemes beside datasketch itself, on one thread.

The tokens are three-word phrases from Debian's dict-gcide, as bytes, and there are 128 slots.
"""

import gc
import gzip
from functools import partial

import datasketch
import minwise.datasketch
from timing import interleaved, print_head, timed

TOKENS = 40_000
ROUNDS = 4
PACKAGES = {"datasketch": datasketch.MinHash, "minwise": minwise.datasketch.MinHash}


def main() -> None:
    with gzip.open("/usr/share/dictd/gcide.dict.dz") as text:
        words = text.read(20 * TOKENS).split()
    tokens = [b" ".join(words[at : at + 3]) for at in range(TOKENS)]
    gc.disable()
    print(f"minwise on {minwise.PolyHash().backend}")
    print_head(
        "schemes", "Scheme", "Tokens a set", "datasketch, ns a token", "minwise", "Times as fast"
    )
    for scheme in ("affine32", "affine64", "legacy"):
        for size in (50, 500):
            sets = [tokens[at : at + size] for at in range(0, TOKENS, size)]
            calls = {name: partial(it.bulk, sets, scheme=scheme) for name, it in PACKAGES.items()}
            theirs, ours = ([it.digest().tolist() for it in call()] for call in calls.values())
            if ours != theirs:
                raise SystemExit(f"the values of {scheme} differ")
            timers = {name: [partial(timed, call)] for name, call in calls.items()}
            slow, fast = (taken / TOKENS * 1e9 for taken in interleaved(timers, ROUNDS).values())
            print(f"| `{scheme}` | {size} | {slow:.0f} | {fast:.0f} | {slow / fast:.0f} |")


if __name__ == "__main__":
    main()
