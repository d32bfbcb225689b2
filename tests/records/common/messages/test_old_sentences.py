import pytest
from django.utils import translation

from records.common.messages.old_sentences import translate, translate_choice
from records.journal.problems import JournalError
from tests.support.story import event, helicopter, tell


@pytest.mark.parametrize(
    "events",
    [
        [event("receive", "SK-1 007", "2021-01-01", unit="Unit 1")],
        [event("failure", "SK-1 999", "2021-01-01"), event("failure", "SK-1 007", "2019-01-01")],
        [event("failure", "SK-1 007", "soon")] * 103,
    ],
)
def test_a_translated_refusal_is_what_the_reader_would_have_been_told(db, events):
    helicopter()
    told = {}
    for language in "en", "pl":
        with translation.override(language), pytest.raises(JournalError) as refusal:
            tell(*events)
        with translation.override(language):
            told[language] = str(refusal.value)
    assert told["en"] != told["pl"]
    for language in told:
        with translation.override(language):
            assert [translate(text) for text in told.values()] == [told[language]] * 2


def test_what_is_not_recognised_stays_whole():
    with translation.override("pl"):
        for text in "", "Nothing was stored. Or so 100% of us think.", "note: %(item)s":
            assert translate(text) == text


def test_the_answers_to_an_imports_question():
    assert translate_choice("najpierw dzień: 2024-03-01") == "day first: 2024-03-01"
