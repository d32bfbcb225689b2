"""The compiled Polish catalogue, read as the list of every sentence that this release has."""

from functools import cache
from pathlib import Path

import polib
from django.conf import settings

from records.common.messages.wording import Sentence


@cache
def entries() -> list[polib.MOEntry]:
    """Every translated text, in English and in Polish."""
    path = Path(settings.LOCALE_PATHS[0]) / "pl" / "LC_MESSAGES" / "django.mo"
    return list(polib.mofile(str(path)))


@cache
def sentences() -> dict[str, Sentence]:
    """Today's sentence for each code."""
    with_context = [entry for entry in entries() if entry.msgctxt]
    return {entry.msgctxt: Sentence(entry.msgctxt, entry.msgid, entry.msgid_plural) for entry in with_context}
