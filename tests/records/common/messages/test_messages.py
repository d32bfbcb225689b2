import copy
import json
from datetime import UTC, date, datetime

import pytest
from django.utils import translation

from records.common.messages import Joined, Message, Sentence, catalogue, stored, translate
from records.errors import Refused
from records.journal.kinds import Kind


def too_many_lines():
    return Message("too_many_lines", "The file has more than %(limit)s lines. Split it.", limit=5)


def more_problems(count):
    return Message("more_problems", "…and %(count)s more problem.", "…and %(count)s more problems.", count=count)


def nested():
    cause = Message("wrong_checksum", "its checksum does not match.")
    return Message("file_damaged", "The file is damaged: %(cause)s Copy it again from its source.", cause=cause)


def through_a_row(message):
    return json.loads(json.dumps(stored(message)))


@pytest.mark.parametrize(
    "write",
    [
        too_many_lines,
        nested,
        lambda: Joined("\n", [more_problems(1), more_problems(2), more_problems(5)]),
        lambda: Joined(", ", [Kind.FLIGHT.label, "0601", datetime(2024, 3, 1, 10, tzinfo=UTC), date(2024, 3, 2)]),
        lambda: str(Refused(too_many_lines())),
        lambda: copy.deepcopy(Joined(" ", [nested(), too_many_lines()])),
    ],
)
def test_a_stored_message_reads_as_if_written_in_the_readers_language(write):
    written, rows = {}, []
    for language in "en", "pl":
        with translation.override(language):
            written[language] = write()
            rows.append(through_a_row(written[language]))
    assert written["en"] != written["pl"]
    for language, expected in written.items():
        with translation.override(language):
            assert [translate(row) for row in rows] == [expected, expected]


def test_a_reworded_sentence_is_found_by_its_code():
    earlier = through_a_row(Message("too_many_lines", "Over %(limit)s lines!", limit=5))
    assert translate(earlier) == "The file has more than 5 lines. Split it."


def test_a_message_that_can_no_longer_be_worded_stays_as_its_author_saw_it():
    assert "dropped_code" not in catalogue.sentences()
    assert translate(through_a_row(Message("dropped_code", "Only %(limit)s.", limit=5))) == "Only 5."
    assert translate(through_a_row(Message("too_many_lines", "Over %(most)s lines!", most=5))) == "Over 5 lines!"


def test_plain_text_is_never_matched():
    with translation.override("pl"):
        assert translate(through_a_row("Nothing was stored.")) == "Nothing was stored."
        assert translate("Nothing was stored.") != "Nothing was stored."


def test_another_sentence_can_stand_in_for_a_code():
    instead = {"too_many_lines": Sentence("short", "At most %(limit)s.")}
    assert translate(through_a_row(too_many_lines()), instead) == "At most 5."


def test_values_that_a_database_cannot_keep_are_made_safe():
    row = stored(Message("quoted", "%(text)s %(number)s", text="a\0\ud800", number=float("nan")))
    assert row["values"] == {"text": "a\ufffd\ufffd", "number": "nan"}
    assert row["text"] == "a\ufffd\ufffd nan"
