import numpy as np
import pytest

from analytics.tallies.counting import WIDTH
from analytics.tallies.packing import packed, unpacked

EDGES = [1, 255, 256, 2**16 - 1, 2**16, 2**32 - 1, 2**32, 0.5, 1e-9, -1]


@pytest.mark.parametrize("seed", range(5))
def test_every_value_comes_back_exactly(seed):
    rng = np.random.default_rng(seed)
    devices = [rng.choice(EDGES, WIDTH) * (rng.random((size, WIDTH)) < 0.2) for size in (0, 1, 3, 3, 8)]
    together = packed(np.concatenate(devices), map(len, devices))
    apart = [pack for one in devices for pack in packed(one, [len(one)])]
    rows = unpacked(map(memoryview, [*together, *apart]), spare=2)
    assert sorted(rows[:-2].tolist()) == sorted(np.concatenate(devices * 2).tolist())
    assert not rows[-2:].any()
