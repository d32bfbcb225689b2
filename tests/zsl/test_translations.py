import re

from django.utils import translation

from tests import messages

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
