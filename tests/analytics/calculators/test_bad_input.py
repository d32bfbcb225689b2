"""A great many faults cost no more than one."""

import pytest
from pydantic import ValidationError

from analytics import calculators
from analytics.methods.errors import Refusal

MANY = 20_000
KEYS = dict.fromkeys(map(str, range(MANY)), "x")


@pytest.mark.parametrize(
    ("method", "given", "where"),
    [
        ("trend", {"units": [{"end": 10, "events": ["x"] * 500}] * 40}, "units[0].events[0]"),
        ("trend", {"units": [{"end": 10, "events": [], **KEYS}]}, "units[0].0"),
        ("trend", {"units": [{"end": 10, "events": []}], "k" * MANY: 1}, "k" * 100),
        ("markov", {"states": ["a"], "up": [], "counts": [["x"] * 50] * 50}, "counts[0][0]"),
        ("structure", {"components": KEYS, "structure": "a", "times": [1]}, "components.0"),
    ],
    ids=["lists", "unknown keys", "a long key", "a matrix", "named values"],
)
def test_only_the_first_fault_is_looked_for(method, given, where):
    with pytest.raises(ValidationError) as invalid:
        calculators.calculator(method).Input.model_validate(given)
    assert invalid.value.error_count() == 1
    with pytest.raises(Refusal) as refusal:
        calculators.run(method, given)
    assert refusal.value.where == where


@pytest.mark.parametrize("method", calculators.methods())
def test_no_field_of_any_calculator_gathers_faults(method):
    schema = calculators.calculator(method).Input
    for bad in [None] * MANY, KEYS, [KEYS] * 3:
        with pytest.raises(ValidationError) as invalid:
            schema.model_validate(dict.fromkeys(schema.model_fields, bad))
        assert invalid.value.error_count() < 50
