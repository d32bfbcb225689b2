"""Time exact structure evaluation beside repyability and relibmss, after checking that the answers agree.

In a scratch environment: pip install -r benchmarks/requirements-structures.txt
From the repository's root: python -m benchmarks.structures
"""

import json
import os
import sys
import time
import timeit
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
import relibmss
import surpyval
from repyability import NonRepairableRBD

from analytics.methods.components import Weibull, reliability_curve
from analytics.methods.structures import Structure, parallel, parse, series

SHARED = Path(os.environ.get("ZSL_SHARED") or Path(__file__).resolve().parents[2] / "shared")
TIMES = np.linspace(1, 500, 1000)
BRIDGES = 20
ROUTES = ["ab", "cd", "aed", "ceb"]
LIVES = {f"{x}{i}": Weibull(1.5, 800 + 100 * j + i) for i in range(BRIDGES) for j, x in enumerate("abcde")}
TARGET = 2
TREES_TARGET = 1

Curve = Callable[[], np.ndarray]


def best_ms(*rivals: Callable[[], object]) -> np.ndarray:
    """Processor time, taking turns, so that other load on the machine falls on all alike."""
    return 1000 * np.min(
        [[timeit.timeit(run, timer=time.process_time, number=1) for run in rivals] for _ in range(15)], axis=0
    )


def our_chain() -> Curve:
    bridges = [parallel(*(series(*(f"{x}{i}" for x in route)) for route in ROUTES)) for i in range(BRIDGES)]
    structure = Structure(series(*bridges))
    return lambda: reliability_curve(structure, LIVES, TIMES)


def their_chain(models: dict[str, Any]) -> Curve:
    """The link `e` of a bridge works both ways, so it is drawn twice: `f` repeats it."""
    edges, ends = [], ["in"]
    for i in range(BRIDGES):
        edges += [(end, f"{x}{i}") for end in ends for x in "ac"]
        edges += [(f"{x}{i}", f"{y}{i}") for x, y in ["ab", "cd", "ae", "ed", "cf", "fb"]]
        ends = [f"b{i}", f"d{i}"]
    repeats = {f"f{i}": f"e{i}" for i in range(BRIDGES)}
    return partial(NonRepairableRBD(edges + [(end, "out") for end in ends], models | repeats).sf, TIMES)


def our_tree(tree: dict[str, Any]) -> float:
    structure = Structure(tree["structure"], {name: parse(block) for name, block in tree["blocks"].items()})
    return float(structure.unreliability({n: c["reliability"] for n, c in tree["components"].items()}))


def their_tree(tree: dict[str, Any]) -> float:
    system = relibmss.BSS()

    @cache
    def failed(name: str) -> Any:
        if name in tree["components"]:
            return system.defvar(name)
        block = tree["blocks"][name]
        if "of" in block:
            return system.kofn(len(block["of"]) - block["at_least"] + 1, [failed(p) for p in block["of"]])
        if "series" in block:
            return system.Or([failed(p) for p in block["series"]])
        return system.And([failed(p) for p in block["parallel"]])

    top = system.getbdd(failed(tree["structure"]))
    return top.prob({name: 1 - c["reliability"] for name, c in tree["components"].items()})


def row(name: str, ours: Callable[[], Any], theirs: Callable[[], Any]) -> float:
    np.testing.assert_allclose(ours(), theirs(), rtol=1e-9)
    our_ms, their_ms = best_ms(ours, theirs)
    print(f"{name:44}{our_ms:9.2f}{their_ms:10.2f}{their_ms / our_ms:8.2f}")
    return their_ms / our_ms


def main() -> int:
    print(f"{'':44}{'ZSŁ, ms':>9}{'rival, ms':>10}{'ratio':>8}")
    models = {name: surpyval.Weibull.from_params([life.scale, life.shape]) for name, life in LIVES.items()}
    ratios = [
        row(
            "20 bridges, build and evaluate: repyability",
            lambda: our_chain()(),
            lambda: their_chain(models)(),
        ),
        row("20 bridges, evaluate only: repyability", our_chain(), their_chain(models)),
    ]
    holds = min(ratios) >= TARGET
    if not SHARED.is_dir():
        print("The Aralia trees are skipped: ../shared is not beside this checkout.")
    else:
        trees = []
        for case in json.loads((SHARED / "cases" / "structure.json").read_text("utf-8")):
            if case["name"].startswith("Aralia"):
                name = f"{case['name'].split(' (')[0]}: relibmss"
                trees.append(row(name, partial(our_tree, case["input"]), partial(their_tree, case["input"])))
        mean = geometric_mean(trees)
        holds &= mean >= TREES_TARGET
        verdict = "holds" if mean >= TREES_TARGET else "misses"
        print(f"{'The Aralia trees, geometric mean':63}{mean:8.2f}  at least {TREES_TARGET}: {verdict}")
    return int(not holds)


if __name__ == "__main__":
    sys.exit(main())
