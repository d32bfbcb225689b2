import pytest

from analytics.calculators import run
from analytics.methods.errors import Refusal


def test_a_count_may_be_written_as_a_spreadsheet_writes_it():
    lives = {"times": [10.0, 25.5, 40.0], "counts": [1, 2, 1]}
    assert run("life", lives | {"counts": [1.0, 2.0, 1.0]}) == run("life", lives)
    with pytest.raises(Refusal, match=r"counts\[1\].*whole number"):
        run("life", lives | {"counts": [1.0, 2.5, 1.0]})
