import itertools
import math

import numpy as np
import pytest

from analytics.calculators import run
from analytics.methods import delays
from analytics.methods.errors import Refusal

CALL_OUTS = 100_000


def called(time, present=0.2, share=0.7):
    return {"present": present, "callable": [{"share": share, "time": time}]}


def equipment(ready=0.2, share=0.75, **times):
    by_crew = {key.removeprefix("r"): time for key, time in times.items()}
    return {"equipment": {"ready": ready, "preparing": [{"share": share, "time_by_crew": by_crew}]}}


def team_of_three(call, slow, fast):
    return {"need": 2, "size": 3, **called(call), **equipment(r2=slow, r3=fast)}


def draw(rng, time):
    if "mean" in time:
        return rng.exponential(time["mean"], CALL_OUTS)
    if "shape" in time:
        return time["scale"] * rng.weibull(time["shape"], CALL_OUTS)
    if "median" in time:
        return rng.lognormal(math.log(time["median"]), time["sigma"], CALL_OUTS)
    return rng.choice(time.get("observed") or [time["fixed"]], CALL_OUTS)


def pick(rng, at_once, later):
    shares = np.cumsum([at_once, *(share for share, _ in later)])
    return np.choose(shares.searchsorted(rng.random(CALL_OUTS)), [0.0, *(t for _, t in later), np.inf])


def simulate(rng, team):
    """When the crew is complete, and when its equipment is ready, in each call-out."""
    arrivals = np.array(
        [
            pick(rng, m["present"], [(call["share"], draw(rng, call["time"])) for call in m["callable"]])
            for m in team.get("members") or [team] * team["size"]
        ]
    )
    start = np.sort(arrivals, 0)[team["need"] - 1]
    hands = (arrivals <= start).sum(0)
    jobs = [
        (job["share"], sum((hands == int(r)) * draw(rng, time) for r, time in job["time_by_crew"].items()))
        for job in team["equipment"]["preparing"]
    ]
    return start, start + pick(rng, team["equipment"]["ready"], jobs)


def assert_simulated(curve, sample, times):
    # Four and a half standard errors at the widest point.
    assert curve == pytest.approx([(sample <= t).mean() for t in times], abs=2.25 / math.sqrt(CALL_OUTS))


LISTED = {"observed": [0.25, 0.25, 0.5, 1.0]}
UNLIKE = [called({"fixed": 0.5}), called(LISTED, 0), called({"mean": 0.3}, 0.5, 0.4), called({"fixed": 0.5})]
TEAMS = {
    "smooth": team_of_three({"median": 0.4, "sigma": 0.8}, {"shape": 0.6, "scale": 0.5}, {"mean": 0.1}),
    "arriving together": team_of_three({"fixed": 0.5}, {"mean": 2}, {"fixed": 0.25}),
    "observed": team_of_three(LISTED, {"observed": [0.5, 1, 2]}, LISTED),
    "slow call": team_of_three({"mean": 10}, {"mean": 0.01}, {"mean": 0.005}),
    "slow work": team_of_three({"shape": 2, "scale": 0.01}, {"median": 10, "sigma": 0.3}, {"mean": 0.01}),
    "unlike": {"need": 2, "members": UNLIKE, **equipment(r2={"mean": 2}, r3={"mean": 0.5}, r4={"fixed": 0})},
}
TIMES = [0, 0.004, 0.01, 0.03, 0.25, 0.5, 0.75, 1, 1.5, 3, 10, 30]


@pytest.mark.parametrize("name", TEAMS)
def test_a_team_agrees_with_simulated_call_outs(name):
    (answer,) = run("mobilisation", {"teams": [TEAMS[name]], "times": TIMES})["teams"]
    start, ready = simulate(np.random.default_rng(1), TEAMS[name])
    assert_simulated(answer["crew"], start, TIMES)
    assert_simulated(answer["ready"], ready, TIMES)
    assert_simulated(answer["ready_given_crew"], ready[np.isfinite(start)], TIMES)


@pytest.mark.parametrize("travel", [{"fixed": 0.25}, LISTED, {"mean": 0.001}, {"shape": 3, "scale": 1}])
def test_a_structure_with_travel_agrees_with_simulated_call_outs(travel):
    rng, names = np.random.default_rng(2), ["unlike", "observed", "slow call"]
    given = {
        "teams": [TEAMS[name] | {"name": name} for name in names],
        "structure": {"series": ["unlike", {"parallel": names[1:]}]},
        "travel": travel,
        "times": TIMES,
        "norm": 2,
        "target": 0.5,
        "max_size": 4,
    }
    answer = run("mobilisation", given)
    (crew_a, a), (crew_b, b), (crew_c, c) = (simulate(rng, TEAMS[name]) for name in names)
    ready = np.maximum(a, np.minimum(b, c))
    crewed = np.isfinite(np.maximum(crew_a, np.minimum(crew_b, crew_c)))
    on_scene = ready + draw(rng, travel)
    assert_simulated(answer["system"], ready, TIMES)
    assert_simulated(answer["system_given_crew"], ready[crewed], TIMES)
    assert_simulated(answer["on_scene"], on_scene, TIMES)
    assert_simulated([answer["within_norm"]], on_scene, [2])
    assert answer["time_to_target"] == pytest.approx(np.median(on_scene), rel=0.02)
    without_a = np.minimum(b, c) + draw(rng, travel)
    assert_simulated([answer["within_norm"] + answer["gains"]["unlike"]], without_a, [2])


@pytest.mark.parametrize(("call", "work"), [(1, 0.001), (0.001, 1), (1e-4, 1e4)])
def test_far_apart_time_scales_match_the_closed_form(call, work):
    team = {"need": 1, "size": 1, **called({"mean": call}, 0, 1), **equipment(0, 1, r1={"mean": work})}
    times = np.geomspace(min(call, work) / 10, max(call, work) * 10, 30)
    exact = 1 - (call * np.exp(-times / call) - work * np.exp(-times / work)) / (call - work)
    answer = run("mobilisation", {"teams": [team], "times": times.tolist()})
    assert answer["system"] == pytest.approx(exact, abs=1e-5)


def test_a_team_on_duty_gives_the_papers_equations_17_to_19():
    means = {2: 0.6, 3: 0.4, 4: 0.3, 5: 0.25}
    work = equipment(0, 0.9, **{f"r{r}": {"mean": mean} for r, mean in means.items()})
    answer = run("mobilisation", {"teams": [{"need": 2, "size": 5, "present": 0.7, **work}], "times": TIMES})
    binomial = {r: math.comb(5, r) * 0.7**r * 0.3 ** (5 - r) for r in means}
    equation_17 = {r: chance / sum(binomial.values()) for r, chance in binomial.items()}
    equation_19 = [sum(equation_17[r] * 0.9 * -math.expm1(-t / means[r]) for r in means) for t in TIMES]
    assert answer["teams"][0]["ready_given_crew"] == pytest.approx(equation_19, rel=1e-12)


@pytest.mark.parametrize(
    ("member", "target", "hours"),
    [
        (called({"mean": 2}, 0, 1), 0.5, 2 * math.log(2)),
        (called({"mean": 2}, 0, 1), 1, None),
        (called({"mean": 2}), 0.95, None),
        (called({"mean": 2}), 0.2, 0),
        (called({"fixed": 0.3}), 0.9, 0.3),
    ],
)
def test_time_to_reach_a_chance(member, target, hours):
    answer = run("mobilisation", {"teams": [{"need": 1, "size": 1, **member}], "times": [1], "target": target})
    assert answer["time_to_target"] == pytest.approx(hours)
    assert ("time_to_target" in answer["reasons"]) == (hours is None)


def test_fixed_times_that_add_up_to_the_norm_are_within_it():
    team = {"need": 1, "size": 1, **called({"fixed": 0.1}, 0, 1), **equipment(0, 1, r1={"fixed": 0.2})}
    given = {"teams": [team], "times": [1], "travel": {"fixed": 0.4}, "norm": 0.7, "target": 1}
    answer = run("mobilisation", given)
    assert (answer["within_norm"], answer["staffing"]["total"]) == (1, 1)


@pytest.mark.parametrize("seed", range(6))
def test_smallest_staffing_agrees_with_trying_every_one(seed):
    rng = np.random.default_rng(seed)
    teams = [{"need": k, "size": k, **called({"mean": rng.uniform(0.2, 1.5)})} for k in (1, 2, 3)]
    given = {"teams": teams, "times": [1], "norm": 1, "target": 0.8, "max_size": 12}
    if seed % 2:
        given["structure"] = {"at_least": 2, "of": ["1", "2", "3"]}
    answer = run("mobilisation", given)

    def chance(sizes):
        a, b, c = (
            sum(math.comb(n, r) * g**r * (1 - g) ** (n - r) for r in range(team["need"], n + 1))
            for n, team in zip(sizes, answer["teams"], strict=True)
            for g in team["specialist"]
        )
        return a * b + a * c + b * c - 2 * a * b * c if seed % 2 else a * b * c

    every = itertools.product(*(range(k, 13) for k in (1, 2, 3)))
    assert answer["staffing"]["total"] == min(sum(sizes) for sizes in every if chance(sizes) >= 0.8)
    assert answer["staffing"]["chance"] == pytest.approx(chance(answer["staffing"]["sizes"].values()))
    assert answer["staffing"]["proven"]


def test_no_staffing_makes_up_for_missing_equipment():
    teams = [{"need": 1, "size": 2, "present": 0.9}, TEAMS["smooth"] | {"name": "boat"}]
    answer = run("mobilisation", {"teams": teams, "times": [1], "norm": 5, "target": 0.96})
    assert (answer["weakest"], answer["staffing"]) == ("boat", None)
    assert "up to 20" in answer["reasons"]["staffing"]


def test_doubtful_studies_get_warnings_and_reasons():
    teams = [team_of_three({"mean": 1}, {"mean": 1}, {"mean": 2}), {"need": 1, "size": 1, "present": 0}]
    answer = run("mobilisation", {"teams": teams, "structure": "1", "times": [1]})
    assert ["slower" in answer["warnings"][0], "not part" in answer["warnings"][1]] == [True, True]
    assert answer["teams"][1]["ready_given_crew"] is None
    assert "never" in answer["teams"][1]["reasons"]["ready_given_crew"]


def scattered(seed):
    return {"observed": np.random.default_rng(seed).random(500).tolist()}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"need": 4}, r"teams\[0\].need: It needs 4, but has only 3"),
        ({"present": 0.5}, r"teams\[0\].callable: The shares add up to 1.2"),
        (equipment(0.5, r2=LISTED, r3=LISTED), r"teams\[0\].equipment: The shares add up to 1.25"),
        (equipment(r2=LISTED), r"preparing\[0\].time_by_crew: There is no preparation time for a crew of 3"),
        (equipment(two=LISTED), "two is not a crew size"),
        (called({"mean": 1, "fixed": 1}), r"callable\[0\].time: Give exactly one"),
        ({"members": UNLIKE}, "size; members"),
        ({"members": UNLIKE, "size": None}, "for each of the members"),
        ({"size": 10**9}, "more than 60"),
        (called({"observed": [1] * 501}), "limit is 500"),
        (called(scattered(1)) | equipment(r2=scattered(2), r3=scattered(3)), "too large"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(Refusal, match=message):
        run("mobilisation", {"teams": [TEAMS["smooth"] | change], "times": [1]})


def test_too_many_times_are_refused_before_any_is_worked_out():
    with pytest.raises(Refusal, match="more than 1000 call-in"):
        run("mobilisation", {"teams": [{"need": 1, "members": UNLIKE * 15}] * 20, "times": [1]})


def test_work_past_the_budget_loses_the_staffing_search_first(monkeypatch):
    given = {"teams": [TEAMS["smooth"]], "times": [1], "norm": 2, "target": 0.9, "max_size": 60}
    monkeypatch.setattr(delays, "MAX_WORK", 600_000)
    answer = run("mobilisation", given)
    assert answer["within_norm"] > 0 and "too large" in answer["reasons"]["staffing"]
    monkeypatch.setattr(delays, "MAX_WORK", 1000)
    with pytest.raises(Refusal, match="too large"):
        run("mobilisation", given)
