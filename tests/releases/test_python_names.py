import pytest

from tests.releases.python_names import calls


def released(sample, model="weibull", *, seed=1): ...


@pytest.mark.parametrize(
    "later, keeps_the_promise",
    [
        (lambda sample, model="weibull", confidence=0.9, *, seed=1, runs=5: None, True),
        (lambda sample=None, model="weibull", *, seed=1: None, True),
        (lambda data, model="weibull", *, seed=1: None, False),
        (lambda sample, model, *, seed=1: None, False),
        (lambda sample, confidence=0.9, model="weibull", *, seed=1: None, False),
        (lambda sample, model="weibull", *, seed=1, runs: None, False),
        (lambda sample, model="weibull": None, False),
    ],
)
def test_a_signature_loses_a_line_only_when_an_old_call_would_break(later, keeps_the_promise):
    assert (set(calls("fit", released)) <= set(calls("fit", later))) == keeps_the_promise
