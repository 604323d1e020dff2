"""Each class reaches the crate's answers, and its errors."""

import itertools
import pickle

import minwise
import numpy as np
import pyarrow as pa
import pytest
from minwise import (
    Accuracy,
    BottomK,
    Entropy,
    Median,
    MinCount,
    MinHash,
    PolyHash,
    Rarity,
    Scaled,
    Signature,
    Window,
)


def fed(sketch, values):
    sketch.extend(values)
    return sketch


@pytest.mark.parametrize("make", [BottomK, Rarity, lambda: Window(128, 100), lambda: Scaled(1)])
def test_small_sets_are_exact_in_both_directions(make):
    a, b = fed(make(), [1, 2]), fed(make(), range(1, 9))
    both = a.compare(b)
    assert [both.jaccard().value, both.a_in_b().value, both.b_in_a().value] == [0.25, 1, 0.25]
    assert [both.union_size().value, both.intersection_size().value] == [8, 2]
    assert [both.a_minus_b().value, both.b_minus_a().value] == [0, 6]
    assert [a.contained_in(b).value, b.contained_in(a).value] == [1, 0.25]
    assert [a.difference_size(b).value, b.difference_size(a).value] == [0, 6]
    assert str(a.jaccard(b)) == "0.2500 (exact)"
    for x, y in [(b, make()), (make(), b)]:
        assert (x.intersection_size(y).value, x.union_size(y).value) == (0, 8)
    assert make().jaccard(make()).value == 1


@pytest.mark.parametrize(
    "make", [BottomK, Rarity, MinHash, Signature, lambda: Median(Accuracy(0.1)), lambda: Scaled(9)]
)
def test_intervals_hold_the_truth_and_merging_gives_the_union(make):
    # The seed is fixed. Under another, each of these intervals would miss with chance 1e-6.
    a, b = fed(make(), np.arange(6000)), fed(make(), np.arange(2000, 8000))
    for estimate, truth in [(a.jaccard(b), 0.5), (b.distinct(), 6000)]:
        sure = estimate.at_confidence(1 - 1e-6)
        assert sure.low < estimate.low < float(estimate) < estimate.high < sure.high
        assert sure.low < truth < sure.high
        assert (estimate.confidence, estimate.is_exact) == (0.95, False)
    kept = a.copy()
    a.merge(b)
    assert a == fed(kept.copy(), np.arange(2000, 8000)) != kept
    a.clear()
    assert a.is_empty() and a == make()


def test_the_order_of_merges_does_not_matter():
    parts = [fed(BottomK(16), range(1, end + 1)) for end in (10, 40, 200)]
    for order in itertools.permutations(parts):
        merged = BottomK(16)
        for part in order:
            merged.merge(part)
        assert merged.to_bytes() == parts[2].to_bytes()


def test_counts_add_in_a_merge():
    sketch = fed(Rarity(), [1, 1, 2])
    sketch.merge(fed(Rarity(), [2, 3]))
    assert dict(zip(sketch.keys(), sketch.counts(), strict=True)) == {1: 2, 2: 2, 3: 1}
    assert sketch.rarity(1).value == 1 / 3
    assert {count: it.value for count, it in sketch.histogram().items()} == {1: 1 / 3, 2: 2 / 3}
    assert sketch.to_bottom_k() == fed(BottomK(), [1, 2, 3])
    sketch.merge(sketch)
    assert sorted(sketch.counts()) == [2, 4, 4]


def test_hashes_are_those_of_the_function():
    function = minwise.TwoLevelHash(3)
    assert (function.family, function.seed, function.independence) == ("two-level", 3, 8)
    hashes = sorted(map(function.hash, range(100)))
    assert fed(BottomK(5, function), range(100)).hashes() == hashes[:5]
    assert fed(MinHash(5, function), range(100)).minima()[0] == hashes[0]
    assert PolyHash.from_coefficients(0, [1, 2, 3]).hash(10) == 321
    assert PolyHash.min_wise(1, 0.1) == PolyHash(1, 1439) != PolyHash(1)
    assert PolyHash.k_min_wise(1, 8, 0.1).independence == 17_363
    assert {PolyHash.two_k_min_wise(1, 70_000, 0.5), PolyHash(1)} == {PolyHash(1)}


def test_a_window_of_items():
    recent = fed(Window(64, 1000), range(5000))
    assert recent.to_bottom_k() == fed(BottomK(64), range(4000, 5000))
    assert recent.last(10).distinct().value == 10
    assert (recent.k, recent.span, recent.max_count, recent.now) == (64, 1000, 8, None)


@pytest.mark.parametrize(
    "make", [lambda: Window.timed(64, 60), lambda: Median.timed(Accuracy(0.2), 60)]
)
def test_a_window_of_time(make):
    singly, at_once = make(), make()
    times, values = [1000, 1030, 1030, 1060], ["ann", "bob", "bob", None]
    for time, value in zip(times, values, strict=True):
        singly.insert_at(time, value)
    at_once.extend_at(np.array(times), values)
    assert at_once == singly
    assert (singly.now, singly.distinct().value, singly.rarity(2).value) == (1060, 1, 1)
    for times, cause in [
        ([1059, 1070], "1059"),
        ([1070, 1069], "backwards"),
        ([1070], "more values"),
        ([1070] * 3, "more times"),
        ([-1, 1070], "negative"),
    ]:
        with pytest.raises(ValueError, match=cause):
            at_once.extend_at(times, ["a", "b"])
        assert at_once == singly
    singly.advance_to(1090)
    assert singly.is_empty()


def test_all_shingles_of_a_document_get_its_time():
    singly, at_once = (Window.timed(64, 5, items="words:1") for _ in range(2))
    singly.insert_at(1, "a b c")
    singly.insert_at(6, "d e")
    at_once.extend_at([1, 6], ["a b c", "d e"])
    assert singly == at_once and singly.distinct().value == 2


def test_a_scaled_sketch_holds_every_hash_below_its_threshold():
    scaled, hashes = fed(Scaled(10), range(5000)), sorted(map(PolyHash().hash, range(5000)))
    assert scaled.hashes() == [it for it in hashes if it < scaled.threshold]
    assert (scaled.k, round(scaled.scale)) == (None, 10) and "scale=10" in repr(scaled)
    assert scaled.cut_to(50) == fed(Scaled(50), range(5000))
    assert pickle.loads(pickle.dumps(scaled)) == scaled
    assert fed(BottomK(100), range(5000)).to_scaled().hashes() == hashes[:99]


def test_set_expressions_nest():
    a, b, c = (fed(Scaled(4), range(*ends)) for ends in [(0, 6000), (3000, 9000), (0, 4000)])
    result = a.intersect(b).subtract(c)
    assert result == fed(Scaled(4), range(4000, 6000))
    result.merge(fed(BottomK(), range(10)))
    assert result.hashes() == fed(Scaled(4), [*range(10), *range(4000, 6000)]).hashes()
    assert str(fed(BottomK(), [1, 2, 3]).subtract(fed(Rarity(), [3])).distinct()) == "2 (exact)"
    with pytest.raises(TypeError, match="cannot merge"):
        BottomK().merge(result)


def test_the_full_estimator_uses_more_of_the_sketches():
    a, b = fed(BottomK(), range(10_000)), fed(BottomK(), range(9000, 19_000))
    assert a.compare(b) == a.compare(b, estimator="union")
    union, full = (a.compare(b, estimator=it).intersection_size() for it in ("union", "full"))
    assert full.high - full.low < 0.9 * (union.high - union.low)
    with pytest.raises(minwise.Error, match="estimator"):
        a.compare(b, estimator="best")


def test_min_count_keeps_the_items_that_came_often_enough():
    values = [*range(3000), *range(2000), *range(1000)]
    for counted, plain in [(MinCount(64, 3), BottomK(64)), (MinCount.scaled(8, 3), Scaled(8))]:
        other = fed(counted.copy(), values[4000:])
        fed(counted, values[:4000]).merge(pickle.loads(pickle.dumps(other)))
        assert counted.to_sketch() == fed(plain, range(1000))
        assert set(counted.counts()) == {counted.min_count} == {3}


@pytest.mark.parametrize(
    "make", [BottomK, Scaled, MinHash, Signature, lambda items: Median(Accuracy(0.5), items=items)]
)
def test_sequences_without_a_kmer_are_not_known_to_be_alike(make):
    a, b = fed(make(items="kmers:31"), ["A" * 30]), fed(make(items="kmers:31"), ["C" * 30])
    for similar in (a.jaccard(b), a.jaccard(b).mash_distance(31)):
        assert (similar.low, similar.high, similar.is_exact) == (0, 1, False)
    assert a.jaccard(b).is_unknown
    # Only a blank document has no word, so these are known to be empty.
    assert make(items="words:5").jaccard(make(items="words:5")) == make(items="keys").jaccard(
        make(items="keys")
    )


def test_sequences_without_a_kmer_are_not_duplicates():
    reads = ["ACGT", "TTGA", "ACGT", "", None]
    for given in (reads, pa.array(reads)):
        collection = minwise.Deduplicator(items="kmers:21")
        collection.insert_all(given)
        assert [it.cluster for it in collection.clusters().members()] == [0, 1, 0, 3, 3]
    index, signed = minwise.LshIndex(items="kmers:21"), Signature.from_sets(reads, items="kmers:21")
    index.insert_all(range(5), signed)
    assert index.query(signed[0]) == [] and index.query_all(signed) == [[]] * 5


def test_the_classes_share_their_bases():
    assert isinstance(Signature(), minwise.Mergeable) and isinstance(Entropy(), minwise.Sketch)
    assert not hasattr(Entropy(), "merge")
    assert minwise.Sketch.from_bytes(Rarity().to_bytes()) == Rarity()


def test_entropy_of_a_triangle():
    assert fed(Entropy(), ["a", "b", "c", "a"]).entropy().value == 1


def test_sizes_for_an_accuracy():
    target = Accuracy(0.05, 0.01)
    assert (target.groups(), target.group_k(), target.bottom_k(0.5)) == (7, 800, 7369)
    assert (Accuracy(0.5, 0.5).minhash_jaccard_k(), Accuracy(0.5, 0.5).minhash_distinct_k()) == (
        16,
        8,
    )
    assert (Median(target).accuracy, Median(target).span) == (target, None)


@pytest.mark.parametrize(
    ("call", "kind", "cause"),
    [
        (lambda: BottomK(0), "invalid-argument", "k must be"),
        (lambda: Signature.from_sets([], 2**40), "invalid-argument", "number of slots"),
        (lambda: BottomK(items="word"), "invalid-argument", "unknown kind of item"),
        (lambda: Accuracy(float("nan")), "invalid-argument", "epsilon"),
        (lambda: BottomK().jaccard(BottomK(8, PolyHash(9))), "mismatch", "seed: 0 and 9"),
        (lambda: BottomK().merge(BottomK(items="lines")), "mismatch", "keys and lines"),
        (lambda: minwise.from_bytes(b"plain text"), "corrupt", "not a minwise sketch"),
        (lambda: BottomK.from_bytes(Rarity().to_bytes()), "corrupt", "rarity"),
    ],
)
def test_errors_name_their_cause(call, kind, cause):
    with pytest.raises(minwise.Error, match=cause) as raised:
        call()
    assert raised.value.kind == kind and isinstance(raised.value, ValueError)


def test_other_kinds_are_not_combined():
    with pytest.raises(TypeError, match="Rarity"):
        BottomK().merge(Rarity())
    assert BottomK() != Rarity()
