"""A typical datasketch script. The tests run it as it is, and with only its import changed."""

import copy
import pickle
import zlib

import numpy
from datasketch import MinHash, MinHashLSH


def words(start, end):
    return [f"word{number}".encode() for number in range(start, end)]


def refused(call, *arguments, **named):
    try:
        call(*arguments, **named)
    except ValueError:
        return True
    return False


a, b, batched = MinHash(num_perm=256), MinHash(256, 1), MinHash(num_perm=256)
print("empty", a.is_empty(), a.jaccard(b), len(a), a.seed, a.num_perm)
for word in words(0, 1000):
    a.update(word)
batched.update_batch(words(0, 1000))
b.update_batch(iter(words(500, 1500)))
print("batches", a == batched, a == b, a.jaccard(batched), a.is_empty())
print("estimates", abs(a.jaccard(b) - 1 / 3) < 0.15, abs(a.count() / 1000 - 1) < 0.3)

merged = a.copy()
merged.merge(b)
whole, none = MinHash.bulk([words(0, 1500), []], num_perm=256)
print("merge", merged == whole == MinHash.union(a, b), a == batched, none.is_empty())
print("generator", list(MinHash.generator([words(0, 1000)], num_perm=256)) == [a])
print("digest", a.digest().shape, (a.digest() == b.hashvalues).mean() == a.jaccard(b))
print("restored", MinHash(hashvalues=a.digest(), scheme=a.scheme) == a)
print("pickle", pickle.loads(pickle.dumps(a)) == a)
shallow = copy.copy(a)
shallow.clear()
print("clear", shallow.is_empty(), a.is_empty())
print("mismatch", refused(a.jaccard, MinHash(128)), refused(a.merge, MinHash(256, seed=2)))

plain, shouted = MinHash.bulk([[b"a"], [b"A"]], hashfunc=lambda item: zlib.crc32(item.lower()))
print("hashfunc", plain.jaccard(shouted))

for settings in [
    {},
    {"threshold": 0.5},
    {"weights": (0.1, 0.9)},
    {"params": (20, 5)},
    {"num_perm": 64},
]:
    index = MinHashLSH(**settings)
    print("bands", index.h, index.b, index.r)

index = MinHashLSH(threshold=0.7, num_perm=256)
near = MinHash.bulk([words(10, 1010)], num_perm=256)[0]
print("new", index.is_empty(), index.query(a))
index.insert("a", a)
with index.insertion_session() as session:
    session.insert(("b", 2), b)
    session.insert("near", near)
print("query", sorted(index.query(a)), index.query(b), "a" in index, "z" in index)
print("refused", refused(index.insert, "a", a), refused(index.remove, "z"))
print(
    "size",
    refused(index.insert, "c", MinHash(128)),
    refused(index.query, MinHash(128)),
    "c" in index,
)
index = pickle.loads(pickle.dumps(index))
index.remove("a")
print("remove", index.query(a), "a" in index, index.is_empty())
index.insert("near", b, check_duplication=False)
print("twice", index.query(a), "near" in index.query(b))

index = MinHashLSH(num_perm=256, prepickle=True, storage_config={"type": "dict"})
index.insert(["a", "list"], a)
print("prepickle", index.query(a), ["a", "list"] in index)
print("settings", refused(MinHashLSH, threshold=2), refused(MinHashLSH, weights=(1, 1)))
print("too many bands", refused(MinHashLSH, params=(100, 100)))

arrays, listed = MinHash(), MinHash()
rows = numpy.arange(12).reshape(4, 3)
for row in rows:
    arrays.update(row)
listed.update_batch(row.tobytes() for row in rows)
print("arrays", arrays == listed, MinHash.bulk([rows, list(rows)]) == [listed, listed])
listed.clear()
listed.update_batch(iter(rows))
print("rows", arrays == listed)
unseeded = MinHash(seed=None)
unseeded.update(b"a")
print("no seed", unseeded.seed, unseeded.jaccard(pickle.loads(pickle.dumps(unseeded))))

index, other = MinHashLSH(0.7, 256), MinHashLSH(0.7, 256)
session = index.insertion_session()
session.insert("a", a)
session.insert("copy", a)
session.close()
other.insert("b", b)
other.insert("near", near)
index.merge(other, check_overlap=True)
print("merged", sorted(index.query(a)), index.query(b), sorted(other.keys))
print("overlap", refused(index.merge, other, True), refused(index.merge, MinHashLSH(0.3, 256)))
print("keys", list(index.keys), len(index.keys), index.keys.size(), "b" in index.keys)
print("buckets", len(index.keys["a"]), index.keys["a"] == index.keys["copy"], index.hashranges[1])
print("counts", [sum(band.values()) for band in index.get_counts()])
print("subset", [list(band.values()) for band in index.get_subset_counts("a", "copy")])
index.add_to_query_buffer(a)
index.add_to_query_buffer(near)
print("buffer", sorted(index.collect_query_buffer()), index.collect_query_buffer())
session = index.deletion_session()
session.remove("near")
session.close()
index.insert("later", near)
print("after", sorted(index.query(a)), sorted(other.query(a)))
