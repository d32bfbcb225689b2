"""A device's tally rows as bytes. A report reads those of a whole type, so they are kept small.

A pack starts with a byte for each column: the bytes that one of its values takes, or 0 for a column of zeros, as
most changes of activity never happen. The rows follow. Raise `counting.LAYOUT` with any change to this.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import accumulate, pairwise

import numpy as np

from analytics.tallies.counting import WIDTH

TYPES = {1: "u1", 2: "<u2", 4: "<u4", 8: "<f8"}


def packed(rows: np.ndarray, counts: Iterable[int]) -> Iterator[bytes]:
    """Tally rows as the bytes that are stored: a pack of so many rows for each of `counts`."""
    used = np.flatnonzero(rows.any(0))
    values = rows[:, used]
    whole, largest = ((values >= 0) & (values == values.round())).all(0), values.max(0, initial=0)
    narrow = [1, 2, 4]
    sizes = np.zeros(WIDTH, np.uint8)
    sizes[used] = np.select([whole & (largest < 256**size) for size in narrow], narrow, 8)
    header = sizes.tobytes()
    table = np.empty(len(rows), _row_type(header))
    for column in used:
        table[str(column)] = rows[:, column]
    body = table.tobytes()
    for start, end in pairwise(accumulate(counts, initial=0)):
        yield header + body[start * table.itemsize : end * table.itemsize]


def unpacked(packs: Iterable[bytes | memoryview], spare: int = 0) -> np.ndarray:
    """The rows of all the packs, in no set order, and `spare` rows of zeros after them."""
    alike = defaultdict(list)
    for pack in packs:
        if len(pack) > WIDTH:
            alike[bytes(pack[:WIDTH])].append(pack[WIDTH:])
    tables = [np.frombuffer(b"".join(bodies), _row_type(header)) for header, bodies in alike.items()]
    # Column by column, which is how reports add them up.
    rows, start = np.zeros((sum(map(len, tables)) + spare, WIDTH), order="F"), 0
    for table in tables:
        for column in table.dtype.names or ():
            rows[start : start + len(table), int(column)] = table[column]
        start += len(table)
    return rows


@lru_cache(maxsize=1024)
def _row_type(header: bytes) -> np.dtype:
    return np.dtype([(str(column), TYPES[size]) for column, size in enumerate(header) if size])
