import math

import pytest

from analytics.studies.diagram import MAX_BOXES, diagram
from analytics.studies.structure.examples import MEDICAL_MODULE
from tests.support.studying import answer_to, post, refusal_of

A, B = {"name": "a", "rate": 0.001}, {"name": "b", "rate": 0.002}


def block(name, *parts, link="series", **more):
    return {"name": name, "link": link, "parts": list(parts), **more}


def test_the_medical_module_and_what_its_redundancy_adds(api, analyst):
    answer = answer_to(api(analyst), "structure", MEDICAL_MODULE.inputs())
    at, both = answer["times"].index(100), answer["variants"][2]
    uhf, satellite, others = math.exp(-0.1), math.exp(-0.05), math.exp(-0.105)
    assert answer["reliability"][at] == pytest.approx(uhf * uhf * others)
    assert answer["mttf"] == pytest.approx(1 / 3.05e-3)
    assert both["reliability"][at] == pytest.approx((1 - (1 - uhf) * (1 - satellite)) * (1 - (1 - uhf) ** 2) * others)
    assert [both["change"][key] for key in ("mass", "power", "cost")] == [7.5, 115, 155]


def test_every_typed_life_counts_and_hidden_fields_do_not(api, pages, analyst):
    components = [
        {"name": "fixed", "law": "reliability", "reliability": "90%", "rate": "left over"},
        {"name": "worn", "law": "weibull", "shape": 2, "scale": 100},
        {"name": "aged", "law": "piecewise", "rates": [{"start": 0, "rate": 0.01}, {"start": 4, "rate": 0.02}]},
    ]
    study = post(api(analyst), "structure", {"hours": 7, "horizon": 5, "components": components}).json()
    assert study["answer"]["reliability"][-1] == pytest.approx(0.9 * math.exp(-0.0049 - 0.04 - 0.06))
    assert "rate" not in study["inputs"]["components"][0]
    assert "20 per 1,000 hours from 4 h" in pages(analyst).get(f"/studies/{study['id']}/").text


@pytest.mark.parametrize(
    ("inputs", "field", "words"),
    [
        ({"blocks": [block("top", "a", "c")]}, "blocks[0].parts", "c is not defined"),
        ({"blocks": [block("top", "x"), block("x", "a", "top")]}, "blocks[1].parts", "top → x → top"),
        ({"blocks": [block("top", "a", "b", link="at_least", need=3)]}, "blocks[0].need", "needs 3"),
        ({"blocks": [block("a", "b")]}, "blocks[0].name", "used twice"),
        ({"components": [A, A]}, "components[1].name", "used twice"),
        ({"components": [A, {"name": "b.1", "law": "weibull", "shape": 0, "scale": 1}]}, "components[1].shape", "0.05"),
        ({"variants": [{"name": "v", "blocks": [block("x", "a")]}]}, "variants[0].blocks[0].name", "must replace"),
        (
            {"blocks": [block("top", "a")], "variants": [{"name": "v", "blocks": [block("top", "z")]}]},
            "variants[0].blocks[0].parts",
            "z is not defined",
        ),
    ],
)
def test_refusals_name_their_field(api, analyst, inputs, field, words):
    found, message = refusal_of(api(analyst), "structure", {"components": [A, B]} | inputs)
    assert (found.startswith(field), words in message) == (True, True), (found, message)


def boxes(blocks):
    shape = diagram("", blocks, {}, "").context["shape"]
    found = [mark for mark in shape.marks if mark.kind == "box"]
    assert all(box.x + box.width <= shape.width and 0 <= box.y <= shape.height - box.height for box in found)
    return found


def test_no_two_boxes_of_a_diagram_overlap():
    names = [f"component {number}" for number in range(9)]
    found = boxes(
        [
            block("top", "vote", *names),
            block("vote", "a", "pair", "c", link="at_least", need=2),
            block("pair", "d", "e", link="parallel"),
        ]
    )
    assert [box.name for box in found] == ["a", "d", "e", "c", *names]
    for index, one in enumerate(found):
        for other in found[:index]:
            assert other.x + other.width <= one.x or other.y + other.height <= one.y


def test_blocks_used_many_times_over_still_give_a_small_diagram():
    doubling = [block(f"b{level}", f"b{level + 1}", f"b{level + 1}") for level in range(40)]
    assert 1 < len(boxes(doubling)) <= MAX_BOXES
