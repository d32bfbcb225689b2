"""The public data and calculator cases that live beside the checkout."""

import json
import math
import os
from pathlib import Path

import pytest

SHARED = Path(os.environ.get("ZSL_SHARED") or Path(__file__).resolve().parents[3] / "shared")
FLEET = Path(__file__).parents[1] / "fleet"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is not beside this checkout")


def cases(method):
    """The cases of one calculator, as pytest parameters."""
    if not SHARED.is_dir():
        return [pytest.param(None, marks=needs_shared)]
    listed = json.loads((SHARED / "cases" / f"{method}.json").read_text("utf-8"))
    return [pytest.param(case, id=case["name"]) for case in listed]


def assert_holds(got, want, tolerance=1e-6, at="answer"):
    """`got` has every key of `want`, with numbers equal to a relative tolerance."""
    if isinstance(want, dict):
        for key, value in want.items():
            assert key in got, f"{at} lacks {key}"
            assert_holds(got[key], value, tolerance, f"{at}.{key}")
    elif isinstance(want, list):
        assert got is not None and len(got) == len(want), f"{at}: {got} is not {want}"
        for index, (item, value) in enumerate(zip(got, want, strict=True)):
            assert_holds(item, value, tolerance, f"{at}[{index}]")
    elif isinstance(want, float) and got is not None:
        assert math.isclose(got, want, rel_tol=tolerance, abs_tol=0 if want else 1e-12), f"{at}: {got} is not {want}"
    else:
        assert got == want or (type(want) is int and got == pytest.approx(want, rel=tolerance)), (
            f"{at}: {got!r} is not {want!r}"
        )
