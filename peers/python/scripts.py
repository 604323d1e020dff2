"""`minwise.datasketch`, as scripts for datasketch call it, beside the same work in rensa."""

import gc
from collections.abc import Callable
from functools import partial

import rensa
from minwise.datasketch import MinHash, MinHashLSH
from signatures import SLOTS, Sets, cut, shingles
from timing import interleaved, print_head, timed

THRESHOLD = 0.8
# As many as minwise searches at that threshold.
BANDS = 16
SEED = 1
# rensa's, and then minwise's.
Calls = tuple[Callable[[Sets], object], Callable[[Sets], object]]


def our_loop(sets: Sets) -> int:
    index, found = MinHashLSH(THRESHOLD, SLOTS), 0
    for number, tokens in enumerate(sets):
        minhash = MinHash(SLOTS, SEED)
        minhash.update_batch(tokens)
        index.insert(number, minhash)
        found += len(index.query(minhash))
    return found


def their_loop(sets: Sets) -> int:
    index, found = rensa.RMinHashLSH(THRESHOLD, SLOTS, BANDS), 0
    for number, tokens in enumerate(sets):
        minhash = rensa.RMinHash(SLOTS, SEED)
        minhash.update(tokens)
        index.insert(number, minhash)
        found += len(index.query(minhash))
    return found


def scripts(words: list[str], rounds: int) -> None:
    """Prints microseconds a document, with the collector on and a million other objects alive."""
    _others: list[list[int]] = [[] for _ in range(1_000_000)]
    gc.enable()
    print_head("scripts", "Documents, µs each", "Tokens", "rensa", "minwise", "Lead")
    bulks: Calls = (
        partial(rensa.RMinHash.from_token_sets, num_perm=SLOTS, seed=SEED),
        partial(MinHash.bulk, num_perm=SLOTS, seed=SEED),
    )
    loops: Calls = (their_loop, our_loop)
    loop = "`update_batch`, `insert`, `query`"
    for work, calls in [("`bulk`", bulks), (loop, loops)]:
        for size in (50, 80, 500):
            sets = [shingles(text, 1) for text in cut(words, size)]
            if min(their_loop(sets[:99]), our_loop(sets[:99])) < 99:
                raise SystemExit("a document did not find itself")
            halves = [sets[::2], sets[1::2]]
            timers = {
                name: [partial(timed, partial(call, half)) for half in halves]
                for name, call in zip(("rensa", "minwise"), calls, strict=True)
            }
            peer, ours = (it / len(sets) * 1e6 for it in interleaved(timers, rounds).values())
            print(f"| {work} | {size} | {peer:.2f} | {ours:.2f} | {peer / ours:.2f}x |", flush=True)
    gc.disable()
