"""Yearly rows copied from a spreadsheet. Cells stay text, for the editor's fields to check."""

import re

from django.utils.translation import gettext as _

from analytics.studies.fields import Typed

PER_HOUR = r"λ|failure[ _]rate|failures per hour|intensywność uszkodzeń|uszkodze\w+ na godzinę"
PER_THOUSAND = r"failures per 1[,\s]?000 h(ours)?|uszkodze\w+ na 1\s?000 godz(in|\.)"


def change_key(source: str, target: str) -> str:
    """The input's key for the count of changes between two states."""
    return f"{source}>{target}"


def sojourn_key(code: str) -> str:
    """The input's key for the mean sojourn in a state."""
    return f"stay_{code}"


def read_pasted(text: str, codes: list[str], changes: list[tuple[str, str]], most: int) -> list[dict[str, str]]:
    """Raises ValueError, in words for the user."""
    separator = "\t" if "\t" in text else ";" if ";" in text else None
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip(" \t;")]
    rows = [(number, [cell.strip() for cell in line.split(separator)]) for number, line in lines]
    as_in_form = True
    if rows and not rows[0][1][0].isdecimal():
        headings = rows.pop(0)[1]
        keys = _headed(headings, codes)
        as_in_form = any(re.fullmatch(PER_THOUSAND, heading.casefold()) for heading in headings)
        widths = [len(keys)]
    else:
        keys = ["year", *(change_key(*pair) for pair in changes), *map(sojourn_key, codes), "failure_rate"]
        widths = [1 + len(changes), len(keys) - 1, len(keys)]
    if not 0 < len(rows) <= most:
        raise ValueError(_("Paste from 1 to %(limit)s rows of figures.") % {"limit": most})
    for number, cells in rows:
        if len(cells) not in widths:
            message = _("Line %(line)s has %(found)s cells, but the table has %(wanted)s columns.")
            raise ValueError(message % {"line": number, "found": len(cells), "wanted": len(keys)})
    return [dict(zip(keys, map(Typed, cells) if as_in_form else cells, strict=False)) for _number, cells in rows]


def _headed(headings: list[str], codes: list[str]) -> list[str]:
    by_folded = {code.casefold(): code for code in codes}
    longest_first = "|".join(map(re.escape, sorted(by_folded, key=len, reverse=True))) or "(?!)"
    keys: list[str] = []
    for heading in headings:
        folded = heading.casefold()
        named = [by_folded[code] for code in re.findall(rf"(?<![a-z0-9])(?:{longest_first})(?![a-z0-9])", folded)]
        if folded in ("year", "rok"):
            key = "year"
        elif len(named) == 2 and named[0] != named[1]:
            key = change_key(*named)
        elif len(named) == 1 and not re.search("[>→]", heading):
            key = sojourn_key(named[0])
        elif re.fullmatch(f"{PER_HOUR}|{PER_THOUSAND}", folded):
            key = "failure_rate"
        else:
            raise ValueError(_("The heading “%(heading)s” names no column of this model.") % {"heading": heading[:60]})
        if key in keys:
            raise ValueError(_("The heading “%(heading)s” repeats an earlier column.") % {"heading": heading[:60]})
        keys.append(key)
    if "year" not in keys:
        raise ValueError(_("One column must be headed Year."))
    return keys
