"""Finds every text marked for translation. `python -m tests.support.messages` prints those that lack their Polish."""

import ast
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
    for path in sorted([*_sources(), *(ROOT / "templates").rglob("*.html")]):
        text = path.read_text("utf-8")
        if path.suffix == ".html":
            text = "\n".join(line.strip() for line in templatize(text).splitlines())
        for _, message, _, context in extract("python", io.BytesIO(text.encode()), KEYWORDS):
            single, plural = message if isinstance(message, tuple) else (message, "")
            found.setdefault((context, single), (plural, path.relative_to(ROOT)))
        if path.suffix == ".py":
            for code, single, plural in _coded(text):
                found.setdefault((code, single), (plural, path.relative_to(ROOT)))
    return found


def codes():
    """Every code that a `Message` or a `Sentence` has."""
    return {code for path in _sources() for code, _, _ in _coded(path.read_text("utf-8"))}


def _sources():
    return [path for package in ("zsl", "records", "analytics") for path in (ROOT / package).rglob("*.py")]


def _coded(source):
    """The code, text and plural of each `Message` and `Sentence` that is written out in the source."""
    if "Message(" not in source and "Sentence(" not in source:
        return
    for node in ast.walk(ast.parse(source)):
        is_message = isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("Message", "Sentence")
        if is_message and len(node.args) > 1 and all(isinstance(argument, ast.Constant) for argument in node.args):
            code, text, *plural = (argument.value for argument in node.args)
            yield code, text, "".join(plural)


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
