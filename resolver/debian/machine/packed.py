"""A hash table in one string of bytes, which is searched as it lies in a file and so takes no time to load.

The string has the start of each bucket, and then the buckets. An entry is a key, a NUL, a value and a line
break. A key may have several entries, and neither holds a NUL or a line break.
"""

import re
from array import array
from collections.abc import Iterable
from itertools import accumulate
from zlib import crc32

_BUCKETS = 8192
_DIRECTORY_BYTES = 8 * (_BUCKETS + 1)


def pack(entries: Iterable[tuple[bytes, bytes]]) -> bytes:
    buckets = [bytearray(b"\n") for _ in range(_BUCKETS)]
    for entry in entries:
        buckets[crc32(entry[0]) % _BUCKETS] += b"%b\0%b\n" % entry
    starts = array("Q", accumulate(map(len, buckets), initial=_DIRECTORY_BYTES))
    return b"".join([starts.tobytes(), *buckets])


class PackedTable:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self._starts = array("Q", data[:_DIRECTORY_BYTES])

    def values(self, key: bytes) -> list[bytes]:
        """In the order in which they were packed."""
        bucket = crc32(key) % _BUCKETS
        _, *rests = self.data[self._starts[bucket] : self._starts[bucket + 1]].split(b"\n%b\0" % key)
        return [rest.partition(b"\n")[0] for rest in rests]

    def keys(self) -> list[bytes]:
        return list(dict.fromkeys(re.findall(rb"\n(.*)\0", self.data[_DIRECTORY_BYTES:])))
