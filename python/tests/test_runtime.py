"""Threads, memory, back ends and missing packages."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa
import pytest
from minwise import BottomK, Deduplicator, LshIndex, PolyHash, Rarity, Signature

WORDS = [str(n) for n in range(100_000)]


def python(code, **environment):
    return subprocess.run(
        [sys.executable, "-c", code],
        timeout=120,
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )


@pytest.mark.parametrize(
    ("call", "values"),
    [
        (BottomK().extend, np.arange(10**6)),
        (BottomK().extend, pa.array(WORDS)),
        (BottomK().extend, WORDS),
        (BottomK(items="words:2").extend, [" ".join(WORDS)]),
        (Signature.from_sets, [WORDS]),
        (Deduplicator().insert_all, [WORDS]),
    ],
    ids=["numpy", "arrow", "list", "documents", "signatures", "dedup"],
)
def test_bulk_calls_release_the_gil(call, values):
    """With switching turned off, the other thread can only run while a call has let go."""
    go, ran, interval = threading.Event(), [], sys.getswitchinterval()
    other = threading.Thread(target=lambda: (go.wait(), ran.append(True)))
    sys.setswitchinterval(1000)
    try:
        other.start()
        go.set()
        for _ in range(2000):
            if not ran:
                call(values)
        released = bool(ran)
    finally:
        sys.setswitchinterval(interval)
        other.join()
    assert released


def test_threads_share_sketches():
    counted, a, b = Rarity(64), BottomK(), BottomK()

    def work(number):
        ours, theirs = (a, b) if number % 2 else (b, a)
        counted.extend(np.arange(50_000) if number % 3 else range(50_000))
        ours.extend(np.arange(number * 1000, number * 1000 + 50_000))
        ours.merge(theirs)
        ours.jaccard(theirs)
        Rarity.from_bytes(counted.to_bytes())

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(60), timeout=60))
    a.merge(b)
    assert [a] == BottomK.from_sets([range(109_000)])
    assert counted.counts() == [60] * 64


def test_threads_share_an_index():
    index = LshIndex()

    def work(first):
        ids = range(first, first + 100)
        signed = Signature.from_sets([n] for n in ids)
        index.insert_all(ids, signed)
        return [found[0].id for found in index.query_all(signed)] == list(ids)

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(work, range(0, 4000, 100), timeout=60))
    assert len(index) == 4000


def test_a_generator_may_use_the_sketch_that_it_feeds():
    sketch = BottomK()
    sketch.extend(sketch.insert(-n) or n for n in range(1, 11))
    assert sketch.distinct().value == 20


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_arrays_are_not_copied_and_streams_are_not_gathered():
    result = python("""
import minwise, numpy, pyarrow
def peak():
    return int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
keys = numpy.arange(2**23)
columns = [keys, keys[::-1], keys.view("i4"), pyarrow.array(keys), iter(range(2**22))]
text = "ACGT" * 2**21
before = peak()
for column in columns:
    minwise.BottomK().extend(column)
minwise.BottomK(items="kmers:21").insert(text)
print(peak() - before)
""")
    assert result.stderr == ""
    assert int(result.stdout) < 16 * 1024, "KiB; a copy of the keys takes 32 MiB or more"


def test_the_back_end_is_chosen_at_run_time():
    code = """
from minwise import PolyHash, Signature
print(PolyHash().backend, Signature.from_sets([range(999)])[0].slots())
"""
    expected = Signature.from_sets([range(999)])[0].slots()
    for name in ("scalar", "portable", PolyHash().backend):
        assert python(code, MINWISE_BACKEND=name).stdout == f"{name} {expected}\n"
    assert "minwise.Error: MINWISE_BACKEND" in python(code, MINWISE_BACKEND="abacus").stderr


def test_the_stable_abi_alone_gives_the_same_keys():
    code = """
from minwise import Rarity
words = ["aé"[n % 2] * (n % 70) for n in range(500)]
for values in (words, tuple(words), [*map(str.encode, words), 1, *words], []):
    sketch = Rarity()
    sketch.extend(values)
    print(sketch.to_bytes())
"""
    direct, stable = (python(code, MINWISE_STABLE_ABI=it).stdout for it in "01")
    assert direct == stable and len(stable.splitlines()) == 4


# Each setup makes a call that would take minutes, or for ever.
LONG_CALLS = {
    "column": "call = lambda: BottomK().extend(numpy.broadcast_to(1, 2**50))",
    "slow keys": "keys = numpy.arange(2**24); call = lambda: MinHash(4096).extend(keys)",
    "one document": """
text = numpy.random.default_rng(0).choice(numpy.frombuffer(b"ACGT", "u1"), 2**21).tobytes()
call = lambda: MinHash(16384, items="kmers:21").insert(text)""",
    "query_all": """
index, alike = LshIndex(), Signature.from_sets([[1]] * 15_000)
index.insert_all(range(len(alike)), alike)
call = lambda: index.query_all(alike, 1)""",
    "clusters": """
crowd = Deduplicator(1024, threshold=0.5)
crowd.insert_all([*range(300), *range(300 * n, 300 * n + 200)] for n in range(1, 4000))
call = crowd.clusters""",
    "idle pipe": """call = lambda: sketch_file(f"/dev/fd/{os.pipe()[0]}")""",
    "idle input": """os.dup2(os.pipe()[0], 0); call = lambda: dedup("-")""",
    "no writer": """os.mkfifo("pipe"); call = lambda: sketch_file("pipe")""",
}


@pytest.mark.skipif(sys.platform != "linux", reason="needs a timer signal, and Linux's pipes")
@pytest.mark.parametrize("setup", LONG_CALLS.values(), ids=LONG_CALLS)
def test_a_long_call_can_be_interrupted(setup, tmp_path):
    """A handler runs several times during the call, and its exception ends that."""
    result = python(f"""
import numpy, os, signal
from minwise import *
os.chdir({str(tmp_path)!r})
{setup}
alarms = iter([False, False, True])
def handle(*_):
    if next(alarms):
        raise KeyboardInterrupt
    signal.setitimer(signal.ITIMER_REAL, 0.01)
signal.signal(signal.SIGALRM, handle)
signal.setitimer(signal.ITIMER_REAL, 0.01)
call()
""")
    assert result.stderr.endswith("KeyboardInterrupt\n"), result.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_forked_child_may_use_all_but_a_running_iterator(tmp_path):
    (tmp_path / "in").write_text("a\nb\na\n")
    result = python(f"""
import minwise, os
path, copies = {str(tmp_path / "in")!r}, minwise.Deduplicator()
copies.insert_all([[1]] * 200)
found, sketch, pairs = minwise.dedup(path, memory=1), minwise.sketch_file(path), copies.pairs()
if os.fork():
    os.wait()
else:
    print(minwise.sketch_file(path) == sketch, minwise.dedup(path).kept, found[2].cluster)
    print(len(list(copies.pairs())))
    list(pairs)
""")
    assert result.stdout == "True 2 0\n19900\n"
    assert "cannot go on in a forked child" in result.stderr


def test_no_other_package_is_needed():
    result = python("""
import sys
sys.modules["pyarrow"] = None
import minwise, minwise.datasketch
minwise.datasketch.MinHash.bulk([[b"a"]])
assert "numpy" not in sys.modules
import pandas
print(minwise.BottomK.from_sets([pandas.Series(["a", "b", "a"])])[0].distinct())
import minwise.spark
""")
    assert result.stdout == "2 (exact)\n"
    assert "install the extra minwise[spark]" in result.stderr
