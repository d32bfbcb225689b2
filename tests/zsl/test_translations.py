import re
from collections import Counter

from django.utils import translation

from tests.support import messages

PLACE = re.compile(r"%\(\w+\)[-.\d]*[a-z]")


def test_every_text_has_its_polish():
    assert {text: str(path) for (_, text), (_, path) in messages.untranslated().items()} == {}


def test_translations_keep_their_places():
    for entry in messages.catalogue():
        for polish in entry.msgstr_plural.values() or [entry.msgstr]:
            assert set(PLACE.findall(polish)) == set(PLACE.findall(entry.msgid_plural or entry.msgid)), entry.msgid


def test_the_catalogues_are_compiled_and_loaded():
    with translation.override("pl"):
        assert translation.gettext("Readiness") == "Gotowość"


def test_no_text_is_translated_twice_or_kept_unused():
    keys = [(entry.msgctxt, entry.msgid) for entry in messages.catalogue()]
    assert [key for key, times in Counter(keys).items() if times > 1] == []
    assert set(keys) - set(messages.marked()) == set()


def test_a_code_stands_for_one_sentence():
    sentences = Counter(entry.msgctxt for entry in messages.catalogue())
    assert [code for code in messages.codes() if sentences[code] > 1] == []
