"""Finds every text marked for translation. `python -m tests.support.messages` prints those that lack their Polish."""

import io
from pathlib import Path

import polib
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from django.conf import settings
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parents[2]
KEYWORDS = DEFAULT_KEYWORDS | {
    "gettext_lazy": None,
    "gettext_noop": None,
    "ngettext_lazy": (1, 2),
    "pgettext_lazy": ((1, "c"), 2),
}


def marked():
    """{(context, text): (plural, file)}"""
    found = {}
    sources = [path for package in ("zsl", "records", "analytics") for path in (ROOT / package).rglob("*.py")]
    for path in sorted([*sources, *(ROOT / "templates").rglob("*.html")]):
        text = path.read_text("utf-8")
        if path.suffix == ".html":
            text = "\n".join(line.strip() for line in templatize(text).splitlines())
        for _, message, _, context in extract("python", io.BytesIO(text.encode()), KEYWORDS):
            single, plural = message if isinstance(message, tuple) else (message, "")
            found.setdefault((context, single), (plural, path.relative_to(ROOT)))
    return found


def catalogue():
    """Every entry, each with the `file` that it stands in."""
    entries = []
    for path in sorted((ROOT / "locale" / "pl").glob("*.po")):
        for entry in polib.pofile(str(path), encoding="utf-8"):
            entry.file = path.name
            entries.append(entry)
    return entries


def untranslated():
    done = {(entry.msgctxt, entry.msgid) for entry in catalogue() if entry.translated()}
    return {key: place for key, place in marked().items() if key not in done}


if __name__ == "__main__":
    settings.configure()
    last = None
    for (context, text), (plural, path) in untranslated().items():
        forms = dict.fromkeys(range(4), "") if plural else {}
        entry = polib.POEntry(msgctxt=context, msgid=text, msgid_plural=plural, msgstr_plural=forms)
        print(f"# {path}\n" * (path != last) + entry.__unicode__(wrapwidth=0))
        last = path
