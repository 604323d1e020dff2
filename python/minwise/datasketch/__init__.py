"""`MinHash`, `LeanMinHash` and `MinHashLSH` for scripts written for the package datasketch.

With `scheme="legacy"`, `"affine32"` or `"affine64"`, a `MinHash` has exactly datasketch's values,
and its digests can be loaded and indexed. **Without `scheme`, hash values differ from
datasketch's.** Mixing schemes is an error, and so is an argument that cannot be honoured.
"""

from minwise.datasketch._lean import LeanMinHash
from minwise.datasketch._lsh import MinHashLSH
from minwise.datasketch._minhash import MinHash
from minwise.datasketch._schemes import _unpickle_values

__all__ = ["LeanMinHash", "MinHash", "MinHashLSH"]

# Pickles name these by their module, and must not come to depend on a private one.
LeanMinHash.__module__ = MinHash.__module__ = MinHashLSH.__module__ = __name__
_unpickle_values.__module__ = __name__
