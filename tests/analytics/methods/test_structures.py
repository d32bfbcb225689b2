import itertools
import math
import random

import numpy as np
import pytest

from analytics.methods import components as laws
from analytics.methods.errors import Refusal
from analytics.methods.structures import Structure, at_least, parallel, series


def random_part(rng, names, depth):
    if depth == 0 or rng.random() < 0.2:
        return rng.choice(names)
    parts = [random_part(rng, names, depth - 1) for _ in range(rng.randint(1, 4))]
    return at_least(rng.randint(1, len(parts)), *parts)


def works(part, blocks, up):
    if isinstance(part, str):
        return works(blocks[part], blocks, up) if part in blocks else part in up
    return sum(works(p, blocks, up) for p in part.parts) >= part.need


def subsets(names):
    return [set(c) for size in range(len(names) + 1) for c in itertools.combinations(names, size)]


def enumerated(part, blocks, chances):
    return sum(
        math.prod(p if name in up else 1 - p for name, p in chances.items())
        for up in subsets(chances)
        if works(part, blocks, up)
    )


@pytest.mark.parametrize("seed", range(40))
def test_random_structures_agree_with_full_enumeration(seed):
    rng = random.Random(seed)
    chances = {name: rng.random() for name in "abcdef"}
    blocks = {"X": parallel(*(random_part(rng, list(chances), 1) for _ in range(2)))}
    top = at_least(rng.randint(1, 3), "X", *(random_part(rng, [*chances, "X"], 2) for _ in range(2)))
    structure = Structure(top, blocks)

    exact = enumerated(top, blocks, chances)
    assert structure.reliability(chances) == pytest.approx(exact)
    assert structure.unreliability(chances) == pytest.approx(1 - exact)
    assert structure.block_reliabilities(chances)["X"] == pytest.approx(enumerated("X", blocks, chances))
    assert all(structure.holds(up) == works(top, blocks, up) for up in subsets(chances))

    assert structure.curve(lambda name: np.full(2, chances[name])) == pytest.approx([exact] * 2)

    for row in structure.importance(chances):
        best, worst = (enumerated(top, blocks, chances | {row.component: p}) for p in (1, 0))
        assert (row.birnbaum, row.improvement) == pytest.approx((best - worst, best - exact))

    cuts = [down for down in subsets(chances) if not works(top, blocks, set(chances) - down)]
    minimal = [cut for cut in cuts if not any(other < cut for other in cuts)]
    listed, count = structure.cut_sets(1000)
    assert count == len(minimal)
    assert sorted(map(sorted, listed)) == sorted(map(sorted, minimal))
    assert [len(cut) for cut in listed] == sorted(map(len, minimal))

    paths = [path for path in structure.paths(100) if path.group == "X"]
    kept = [enumerated(top, {"X": branch}, chances) for branch in blocks["X"].parts]
    assert structure.path_reliabilities(paths, chances) == pytest.approx(kept)


def test_numbers_and_arrays_mix():
    requirement = Structure(series("vhf", parallel("uhf", "sat")))
    assert requirement.reliability({"vhf": [1, 0.5], "uhf": 0.9, "sat": 0.5}) == pytest.approx([0.95, 0.475])


@pytest.mark.parametrize("chances", [{"a": 1}, {"a": 1, "b": 1.5}, {"a": 1, "b": math.nan}])
def test_a_missing_or_impossible_reliability_is_refused_by_name(chances):
    with pytest.raises(Refusal) as refusal:
        Structure(series("a", "b")).reliability(chances)
    assert refusal.value.note.values == {"name": "b"}


def test_importance_keeps_its_digits_when_failures_are_very_rare():
    ranking = Structure(parallel("a", "b")).importance({"a": 1.0, "b": 1.0}, {"a": 1e-20, "b": 1e-30})
    assert [row.birnbaum for row in ranking] == pytest.approx([1e-20, 1e-30], rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("life", "mean"),
    [
        (laws.ConstantRate(1e-25), 1e25),
        (laws.ConstantRate(1e25), 1e-25),
        (laws.Weibull(0.05, 3.0), 3 * math.gamma(21)),
        (laws.Weibull(100, 700.0), 700 * math.gamma(1.01)),
        (laws.PiecewiseRate((0, 100), (0, 1e9)), 100),
        (laws.PiecewiseRate((0, 100), (0.01, 0.001)), 100 * (1 - 1 / math.e) + 1000 / math.e),
        (laws.Fixed(0.0), 0.0),
        (laws.Fixed(0.9), None),
        (laws.PiecewiseRate((0, 100), (0.01, 0)), None),
    ],
)
def test_mean_time_to_failure(life, mean):
    found = laws.mean_time_to_failure(Structure("a"), {"a": life})
    assert found == (mean and pytest.approx(mean, rel=1e-8, abs=0))


def test_the_largest_structure_fits_the_stack():
    names = [f"c{i}" for i in range(500)]
    structure = Structure(parallel(series(*names[:-1]), series(*names[1:])))
    assert structure.reliability(dict.fromkeys(names, 0.999)) == pytest.approx(0.999**498 * (1 - 1e-6))
    assert structure.cut_sets(1)[1] == 499
    assert np.isfinite([row.birnbaum for row in structure.importance(dict.fromkeys(names, 0.999))]).all()
