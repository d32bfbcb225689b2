import math

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.support.studying import answer_to, faults_of, form_of, post, refusal_of, saved

STATES = [{"name": "duty", "available": True, "mean_hours": 18}, {"name": "away", "mean_hours": 6}]
CHANGES = [{"left": "duty", "entered": "away", "count": 5}, {"left": "away", "entered": "duty", "count": 5}]
PILOT = {"role": "pilot", "states": STATES, "changes": CHANGES}
LOGGED = {"role": "pilot", "source": "log", "states": STATES}
TEAM = {"name": "boat", "need": 1, "size": 1}


def test_teams_of_every_kind(api, analyst):
    teams = [
        {"name": "a", "size": 2, "role": "pilot"},
        {"name": "b", "need": 2, "staff": "roles", "roles": "pilot, pilot"},
        {"name": "c", "staff": "members", "members": "0,5; 0,8"},
        {"name": "d", "staff": "availability", "size": 1, "availability": 0.7},
    ]
    answer = answer_to(api(analyst), "crew", {"specialists": [PILOT], "teams": teams})
    assert (answer["teams"], answer["weakest"]) == (pytest.approx([0.9375, 0.5625, 0.9, 0.7]), "b")


def upload(client, text, **more):
    typed = {"name": "Log", "inputs.specialists.0.role": "pilot", "inputs.specialists.0.source": "log", "redraw": ""}
    typed |= {f"inputs.specialists.0.{name}": value for name, value in more.items()}
    file = SimpleUploadedFile("log.csv", text.encode("cp1250"))
    return client.post("/studies/new/crew/", typed | {"inputs.specialists.0.file": file})


def test_an_uploaded_log_names_the_states_and_gives_the_availability(pages, analyst):
    client = pages(analyst)
    rows = [
        "Data;Rola;Stan",
        "13.03.2024 06:00;pilot 1;dyżur",
        "14.03.2024 00:00;pilot 1;urlop",
        "14.03.2024 06:00;pilot 1;dyżur",
    ]
    filled = form_of(upload(client, "\r\n".join(rows)))
    assert [filled[f"inputs.specialists.0.states.{row}.name"] for row in (0, 1)] == ["dyżur", "urlop"]
    assert "Tick at least one" in faults_of(client.post("/studies/new/crew/", filled))["specialists[0].states"]
    study = saved(client.post("/studies/new/crew/", filled | {"inputs.specialists.0.states.0.available": "on"}))
    assert study.answer_for(analyst)["specialists"][0]["availability"] == pytest.approx(0.75)
    assert "75.00%" in client.get(study.get_absolute_url()).text


def test_dates_that_read_two_ways_are_asked_about(pages, analyst):
    text = "role,date,state\npilot 1,01/02/2024,duty\npilot 1,03/02/2024,away\n"
    assert "order of the dates" in faults_of(upload(pages(analyst), text))["specialists[0].file"]
    filled = form_of(upload(pages(analyst), text, date_order="day-first"))
    assert filled["inputs.specialists.0.log"].startswith("pilot 1; 2024-02-01; duty")


@pytest.mark.parametrize(
    ("text", "words"),
    [("who,when,what\na,2024-01-01,b\n", "It has: who, when, what"), ("role,date,state\na,N/A,b\n", "Line 2")],
)
def test_a_file_that_is_no_log_is_explained(pages, analyst, text, words):
    assert words in faults_of(upload(pages(analyst), text))["specialists[0].file"]


@pytest.mark.parametrize(
    ("inputs", "field", "words"),
    [
        ({"teams": [TEAM | {"role": "cook"}]}, "teams[0].role", "cook"),
        ({"specialists": [PILOT], "teams": [TEAM | {"role": "pilot", "need": 2}]}, "teams[0].need", "needs 2"),
        ({"specialists": [PILOT | {"states": STATES[:1]}]}, "specialists[0].changes[0].entered", "away"),
        (
            {"specialists": [LOGGED | {"log": "a; 2024-01-01; duty\n\na; 2024-01-02; ill"}]},
            "specialists[0].log",
            "Line 3",
        ),
        ({"specialists": [LOGGED | {"log": "a; soon; duty"}]}, "specialists[0].log", "not a date"),
        (
            {"specialists": [LOGGED | {"log": "a; 2024-01-05; duty", "until": "2024-01-01"}]},
            "specialists[0].until",
            "ends",
        ),
    ],
)
def test_crew_refusals_name_their_field(api, analyst, inputs, field, words):
    found, message = refusal_of(api(analyst), "crew", inputs)
    assert (found, words in message) == (field, True), message


def test_every_kind_of_call_in_time(api, analyst):
    times = [
        ({"time": "fixed", "fixed": 0.5}, 1),
        ({"time": "exponential", "mean": 2}, 1 - math.exp(-0.5)),
        ({"time": "weibull", "shape": 2, "scale": 2}, 1 - math.exp(-0.25)),
        ({"time": "lognormal", "median": 1, "sigma": 0.5}, 0.5),
        ({"time": "observed", "observed": "0,5 0,8; 3, 4"}, 0.5),
    ]
    calls = [{"share": 0.1, **time} for time, _ in times]
    team = {"name": "medics", "staff": "unlike", "members": [{"present": 0.2, "callable": calls}, {"present": 0.5}]}
    first = 0.2 + 0.1 * sum(chance for _, chance in times)
    answer = answer_to(api(analyst), "mobilisation", {"teams": [team]})
    assert answer["within_norm"] == pytest.approx(1 - (1 - first) * 0.5, abs=1e-5)


def test_the_planners_questions_in_plain_words(api, pages, analyst):
    teams = [TEAM | {"present": 0.5}, TEAM | {"name": "car", "present": 0.2}, TEAM | {"name": "base", "present": 1}]
    blocks = [{"name": "all", "parts": "base, any"}, {"name": "any", "link": "parallel", "parts": "boat, car"}]
    inputs = {"teams": teams, "blocks": blocks, "travel": [{"fixed": 0.5}]}
    study = post(api(analyst), "mobilisation", inputs).json()
    tiles = pages(analyst).get(f"/studies/{study['id']}/").context["presentation"].tiles
    assert [tile.value for tile in tiles] == ["60.00%", "Never", "car", "5"]
    assert tiles[0].name == "At the scene within 1 h?"
    assert "boat: 3" in tiles[3].meaning


def preparing(*times, share=0.5):
    return {"size": 2, "equipment": "typed", "ready": 0.5, "preparing": [{"share": share, "times": list(times)}]}


@pytest.mark.parametrize(
    ("team", "field", "words"),
    [
        ({"need": 2}, "need", "needs 2"),
        ({"present": 0.6, "callable": [{"share": 0.6, "fixed": 1}]}, "callable", "add up to 1.2"),
        ({"callable": [{"share": 0.6, "time": "lognormal", "median": 1, "sigma": 9}]}, "callable[0].sigma", "3"),
        (preparing({"fixed": 1}, share=0.6), "ready", "add up to 1.1"),
        (preparing({"crew": 1, "fixed": 1}), "preparing[0].times", "crew of 2"),
        (preparing({"crew": 1, "fixed": 1}, {"fixed": 1}), "preparing[0].times[1].crew", "how many"),
        (preparing({"crew": 1, "fixed": 1}, {"crew": 2, "fixed": -1}), "preparing[0].times[1].fixed", "less than 0"),
    ],
)
def test_mobilisation_refusals_name_their_field_before_any_job(api, analyst, team, field, words):
    found, message = refusal_of(api(analyst), "mobilisation", {"teams": [TEAM | team]})
    assert (found, words in message) == (f"teams[0].{field}", True), message
