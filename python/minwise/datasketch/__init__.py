"""`MinHash` and `MinHashLSH` for scripts that were written for the package datasketch.

**Hash values differ from datasketch's.** Sketches, digests and indexes that it made cannot be used
here: make them again from the data. Mixing the two packages is an error, and so is an argument
that cannot be honoured.
"""

from minwise.datasketch._lsh import MinHashLSH
from minwise.datasketch._minhash import MinHash

__all__ = ["MinHash", "MinHashLSH"]

# Pickles name a class by its module, and these must not come to depend on a private one.
MinHash.__module__ = MinHashLSH.__module__ = __name__
