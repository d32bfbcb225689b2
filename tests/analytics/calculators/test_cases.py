import pytest

from analytics import calculators
from analytics.methods.errors import Refusal
from tests.support.shared import SHARED, assert_holds, cases


def every_case():
    for method in calculators.methods():
        if not SHARED.is_dir() or (SHARED / "cases" / f"{method}.json").exists():
            for case in cases(method):
                yield pytest.param(method, *case.values, id=f"{method}: {case.id}", marks=case.marks)


@pytest.mark.parametrize(("method", "case"), list(every_case()))
def test_shared_case(method, case):
    if "refuse" in case:
        with pytest.raises(Refusal):
            calculators.run(method, case["input"])
    else:
        assert_holds(calculators.run(method, case["input"]), case["expect"], case.get("tolerance", 1e-6))
