import random

import pytest

from analytics.methods.errors import Refusal
from analytics.studies import answers
from analytics.studies.study_kinds import KINDS
from records.common.files.writers import csv_chunks

ODD = [None, "", 0, 1, -1, 1e-300, 1e300, "nan", "x", "100%", [], [{}], {}, True]
TRIALS = 25


def slots(value):
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else []
    for key, item in items:
        yield value, key
        yield from slots(item)


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_an_example_with_an_odd_value_is_answered_or_refused_in_its_form(analyst, kind):
    chance, outcomes = random.Random(1), set()
    for _ in range(TRIALS):
        inputs = kind.examples[0].inputs()
        holder, key = chance.choice(list(slots(inputs)))
        holder[key] = chance.choice(ODD)
        sheet = kind.editor(inputs, analyst)
        if not any(sheet.faults()):
            try:
                answer = answers.worded(answers.packed(kind.compute(sheet.values(), analyst, print)))
            except Refusal as refusal:
                sheet.refuse(refusal.where, str(refusal))
                assert [fault.message for fault in sheet.faults()] == [str(refusal)]
            else:
                assert kind.show(sheet.values(), answer).tiles
                assert all("".join(csv_chunks(table)) for table in kind.tables(sheet.values(), answer))
        outcomes.add(any(sheet.faults()))
    assert outcomes == {True, False}
