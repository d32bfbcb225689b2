"""Whatever is changed in a sound study, the result is an answer that JSON can hold, or a refusal."""

import contextlib
import json
import random

import pytest

from analytics.calculators import run
from analytics.methods.errors import Refusal

ODD = [None, True, "", "a", "%s", [], {}, [[]], -1, 2, 10**400, float("nan"), float("inf")]
EXTREME = [0, 1, 5e-324, 1e-30, 1e-6, 0.2, 1 - 1e-16, 50, 1e6, 1e30]
ROLE = {"states": ["a", "b"], "available": ["a"]}
STUDIES = {
    "capability": {
        "coefficients": [0.5, 0.2],
        "reliabilities": [0.9, 0.8],
        "weights": [1, 0.5],
        "down": [[], ["a"]],
        "missions": [{"name": "m", "requires": {"parallel": ["a", "b"]}, "elements": {"a": 0.9, "b": 0.5}}],
    },
    "required-reliability": {"coefficients": [0.5, 0.2], "targets": [0.4, 0.5], "current": [0.9, 0.9]},
    "structure": {
        "components": {
            "a": {"shape": 2, "scale": 9, "mass": 1},
            "b": {"rates": [{"start": 0, "rate": 1}, {"start": 2, "rate": 3}]},
            "c": {"reliability": 0.9},
        },
        "blocks": {"x": {"at_least": 2, "of": ["a", "b", "c"]}},
        "structure": {"parallel": ["x", "a"]},
        "times": [0, 1],
        "variants": [{"name": "v", "components": {"a": {"rate": 0.1}}}],
    },
    "crew": {
        "specialists": [
            ROLE | {"role": "p", "counts": [[0, 1], [1, 0]], "mean_hours": [1, 2]},
            ROLE | {"role": "q", "log": [{"label": "q", "at": i, "state": s} for i, s in enumerate("aba")]},
        ],
        "teams": [{"need": 1, "roles": ["p", "q"]}, {"need": 1, "size": 2, "availability": 0.5}],
    },
    "mobilisation": {
        "teams": [
            {
                "need": 1,
                "size": 2,
                "present": 0.1,
                "callable": [{"share": 0.5, "time": {"shape": 2, "scale": 1}}],
                "equipment": {"preparing": [{"share": 1, "time": {"observed": [0.1, 1]}}]},
            }
        ],
        "travel": {"median": 1, "sigma": 0.5},
        "times": [0, 1],
        "norm": 3,
        "target": 0.5,
        "max_size": 3,
    },
}


def places(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("method", STUDIES)
def test_every_input_ends_in_an_answer_or_a_refusal(method):
    rng, answers = random.Random(7), 0
    for _ in range(150):
        study = json.loads(json.dumps(STUDIES[method]))
        for holder, key in rng.sample(list(places(study)), rng.randint(1, 2)):
            number = isinstance(holder[key], int | float)
            holder[key] = rng.choice(EXTREME if number and rng.random() < 0.8 else ODD)
        with contextlib.suppress(Refusal):
            json.dumps(run(method, study), allow_nan=False)
            answers += 1
    assert 5 < answers < 150
