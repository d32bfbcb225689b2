"""Tells a text file's encoding, in one pass that also holds it to the limits."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from records.common.messages import Message
from records.errors import Refused
from records.importing import limits
from records.importing.questions import Question

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = ("windows-1250", "iso-8859-2", "windows-1252", "cp852", "mac-latin2", "cp850", "mac-roman")
POLISH = "ąćęłńóśźż"
# A reading is plausible when its letters all belong to one language. Statistical detectors need more text than a
# file with one accented word has, and they never say that they do not know.
ALPHABETS = (
    ("windows-1250", POLISH),
    ("iso-8859-2", POLISH),
    ("windows-1250", "čďěňřšťůžľĺŕ"),
    ("windows-1250", "őű"),
    ("windows-1252", "àèêïùûœ"),
    ("windows-1252", "àãèêìñòõù"),
    ("windows-1252", "åæø"),
)
# The same in all three code pages, so no evidence for any.
SHARED_LETTERS = "áâäçéëíîóôöúüýß"
PUNCTUATION = "\N{NO-BREAK SPACE}„”“‘’–—…•°§€×«»®©™"
SIGNS = "±²³µ¼½¾£·"
WORD = re.compile(rb"[A-Za-z\x80-\xff]{1,40}")
OTHER_FORMATS = re.compile(r"\s*(%PDF|<\?xml|<!doctype|<html|<table|\{\\rtf|\[?\s*\{\s*\")", re.IGNORECASE)
CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")
ENOUGH_WORDS = 2000


def encoding_of(path: Path, given: str = "") -> str:
    """A byte-order mark wins, then `given`, then what the bytes show."""
    with path.open("rb") as file:
        start = file.read(4096)
    marked = next((name for mark, name in MARKS.items() if start.startswith(mark)), "")
    encoding = marked or given or _unmarked_utf16(start)
    text = start.decode(encoding or "latin-1", "replace").lstrip("\ufeff")
    if OTHER_FORMATS.match(text) or len(CONTROL.findall(text)) > 1 + len(text) / 50:
        raise not_a_table()
    bad_line = _first_bad_line(path, encoding or "utf-8")
    if not bad_line:
        return encoding or "utf-8"
    words = {} if encoding else _accented_words(path)
    if encoding or any(_is_plausible(word, "utf-8", POLISH) for word in words):
        message = Message(
            "wrong_encoding",
            "line %(number)s: The text here is not in %(encoding)s. Save the whole file again as UTF-8.",
            number=bad_line,
            encoding=(encoding or "utf-8").upper(),
        )
        raise Refused(message)
    encoding = _code_page(words, bad_line)
    return encoding_of(path, encoding)


def _unmarked_utf16(start: bytes) -> str:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) < len(start) / 3 or min(even, odd) >= len(start) / 20:
        return ""
    return "utf-16-le" if odd > even else "utf-16-be"


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while chunk := file.read(limits.LINE_BYTES):
            yield chunk


def _first_bad_line(path: Path, encoding: str) -> int:
    decoder, lines = codecs.getincrementaldecoder(encoding)(), 1
    try:
        for chunk in _chunks(path):
            text = decoder.decode(chunk)
            breaks = text.count("\n") or text.count("\r")
            if not breaks and len(chunk) == limits.LINE_BYTES:
                raise Refused(Message("line_too_long", "line %(number)s: The line is longer than 1 MiB.", number=lines))
            if (lines := lines + breaks) > limits.LINES:
                message = Message(
                    "too_many_lines", "The file has more than %(limit)s lines. Split it.", limit=limits.LINES
                )
                raise Refused(message)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return lines + error.object[: error.start].count(b"\n")
    except UnicodeError:
        return lines
    return 0


def not_a_table() -> Refused:
    """The refusal of a file in no format that can be read."""
    return Refused(Message("not_a_table", "This is not a table. Save it as CSV, TSV, XLSX, XLS or ODS."))


def _accented_words(path: Path) -> dict[bytes, None]:
    words: dict[bytes, None] = {}
    with path.open("rb") as file:
        while len(words) < ENOUGH_WORDS and (line := file.readline(limits.LINE_BYTES)):
            if not line.isascii():
                words.update((word, None) for word in WORD.findall(line) if not word.isascii())
    return words


def _is_plausible(word: bytes, encoding: str, alphabet: str) -> bool:
    text = word.decode(encoding, "replace")
    for before, letter, after in zip(f" {text}", text, f"{text[1:]} ", strict=False):
        if letter.isascii() or letter in PUNCTUATION:
            continue
        if letter in SIGNS:
            if (after.isalpha() and letter != "µ") or (before.isalpha() and letter not in "²³"):
                return False
        elif letter.lower() not in alphabet + SHARED_LETTERS or (letter.isupper() and before.islower()):
            return False
    return True


def _code_page(words: dict[bytes, None], line: int) -> str:
    readings: dict[str, str] = {}
    for encoding, alphabet in ALPHABETS:
        if all(_is_plausible(word, encoding, alphabet) for word in words):
            readings.setdefault(b" ".join(words).decode(encoding), encoding)
    if len(readings) == 1:
        return next(iter(readings.values()))
    telling = sorted(words, key=lambda word: -len({word.decode(page, "replace") for page in CODE_PAGES[:3]}))[:4]
    sample = b", ".join(dict.fromkeys([*list(words)[:1], *telling]))
    choices = {page: sample.decode(page, "replace") for page in CODE_PAGES}
    choices = {page: text for page, text in choices.items() if text.isprintable() and "\ufffd" not in text} or choices
    message = Message(
        "unknown_code_page",
        "The file does not say which code page it uses. Which spelling of “%(text)s” is right?",
        text=next(iter(choices.values())),
    )
    raise Question("encoding", message, choices, line)
