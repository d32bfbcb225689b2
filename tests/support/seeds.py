"""The seeds of the property tests. `ZSL_TEST_SEEDS=100-200` tries others."""

import os


def seeds(usual):
    first, _, last = os.environ.get("ZSL_TEST_SEEDS", f"0-{usual}").partition("-")
    return range(int(first), int(last))
