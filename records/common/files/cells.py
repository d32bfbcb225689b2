"""Keeps users' text from becoming a spreadsheet formula, in a way that reading undoes exactly."""

import re

RISKY = re.compile(r"'*[=+\-@\t\r]")


def defused(text: str) -> str:
    return f"'{text}" if RISKY.match(text) else text


def restored(text: str) -> str:
    return text[1:] if text[:1] == "'" and RISKY.match(text) else text
