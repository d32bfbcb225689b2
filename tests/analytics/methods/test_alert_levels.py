from contextlib import suppress
from dataclasses import astuple

import numpy as np
import pytest

from analytics.methods.errors import Refusal
from analytics.methods.rates import alert_level, alert_levels


@pytest.mark.parametrize("usual_removals", [0.3, 12])
def test_a_run_of_quarters_is_judged_as_each_one_alone(usual_removals):
    rng = np.random.default_rng(1)
    removals, hours = rng.poisson(usual_removals, 40), rng.uniform(500, 900, 40) * (rng.random(40) < 0.8)
    found = alert_levels(removals, hours, 12)
    assert found[0] is None and any(found)
    for index, alert in enumerate(found):
        past, alone = slice(max(index - 12, 0), index), None
        with suppress(Refusal):
            alone = pytest.approx(astuple(alert_level(removals[past], hours[past], removals[index], hours[index])))
        assert (alert and astuple(alert)) == alone
