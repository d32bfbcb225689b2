"""Dates, clock times and hours as people type them. Each reader raises ValueError, in words for the user."""

import re
from datetime import UTC, date, datetime, timedelta, timezone

from django.utils.translation import gettext as _

from records.common.files.formats import formatted
from records.journal import times

# A bare date stays one, because as an end it means the end of that day.
When = date | datetime

NOW = {"now", "teraz"}
DAYS_AGO = {"today": 0, "dziś": 0, "dzis": 0, "dzisiaj": 0, "yesterday": 1, "wczoraj": 1}
YEAR_FIRST = re.compile(r"(\d{4})[-./](\d\d?)[-./](\d\d?)", re.ASCII)
DAY_FIRST = re.compile(r"(\d\d?)([-./])(\d\d?)(?:\2(\d{4}|\d\d)?)?", re.ASCII)
CLOCK = re.compile(r"(\d\d?)(?:[:.,]?([0-5]\d)(?::([0-5]\d))?)?(?:([+-])([01]\d):([0-5]\d))?", re.ASCII)
MONTH = re.compile(r"(?P<year>\d{4})[-./](?P<month>\d\d?)|(?P<month_>\d\d?)[-./](?P<year_>\d{4})", re.ASCII)
# An end that is earlier on the clock than its start is on the next day. Past this, it is likelier a slip.
LONGEST_OVERNIGHT = timedelta(hours=12)


class Unclear(ValueError):
    """`answers` are (what to type, how to offer it), one for each thing that the text could mean."""

    def __init__(self, question: str, answers: list[tuple[str, str]]) -> None:
        super().__init__(question)
        self.answers = answers


def read_day(text: str, today: date) -> date:
    if (word := text.strip().lower()) in DAYS_AGO:
        return today - timedelta(days=DAYS_AGO[word])
    try:
        return _day(word, today)
    except Unclear:
        raise
    except ValueError:
        raise ValueError(_("“%(text)s” is not a date. Write it as 2024-03-31.") % {"text": text[:40]}) from None


def _day(text: str, today: date) -> date:
    if found := YEAR_FIRST.fullmatch(text):
        day = date(*map(int, found.groups()))
    elif found := DAY_FIRST.fullmatch(text):
        number, month, year = int(found[1]), int(found[3]), found[4]
        if not year:
            day = date(today.year, month, number)
            day = day if day <= today else day.replace(year=today.year - 1)
        elif len(year) == 2:
            day = date(today.year - (today.year - int(year)) % 100, month, number)
        else:
            day = date(int(year), month, number)
        if found[2] == "/" and month != number <= 12:
            both = [day.isoformat(), day.replace(month=number, day=month).isoformat()]
            question = _("Is “%(text)s” %(first)s or %(second)s?") % {"text": text, "first": both[0], "second": both[1]}
            raise Unclear(question, [(answer, answer) for answer in both])
    else:
        raise ValueError
    if not times.FIRST_YEAR <= day.year <= times.LAST_YEAR:
        raise ValueError
    return day


def read_month(text: str) -> tuple[date, date]:
    """Its first and last day."""
    found = MONTH.fullmatch(text.strip())
    year, month = (int(found["year"] or found["year_"]), int(found["month"] or found["month_"])) if found else (0, 0)
    if not (times.FIRST_YEAR <= year <= times.LAST_YEAR and 1 <= month <= 12):
        raise ValueError(_("“%(text)s” is not a month. Write it as 03.2024.") % {"text": text[:40]})
    return date(year, month, 1), date(year + month // 12, month % 12 + 1, 1) - timedelta(days=1)


def read_when(
    text: str, now: datetime, *, day: date | None = None, after: When | None = None, was: datetime | None = None
) -> When:
    """A date, a clock time, both, or "now".

    A clock time alone follows `after`, or is on `day`, or on the day of the time that it `was`, or else today.
    """
    today = now.astimezone(times.site_zone()).date()
    words = re.sub(r"(?<=\d)t(?=\d)|,\s", " ", re.sub(r"(?<=\d)z$", "+00:00", text.strip().lower())).split()
    if len(words) == 1 and words[0] in NOW:
        return _fixed(now)
    if len(words) == 2 and (clock := _clock(words[1])):
        try:
            dated = read_day(words[0], today)
        except Unclear as unclear:
            raise Unclear(str(unclear), [(f"{a} {words[1]}", label) for a, label in unclear.answers]) from None
        return _only(_readings(dated, clock), text)
    if len(words) != 1:
        raise _not_a_time(text)
    if not (clock := _clock(words[0])):
        if not re.search(r"[-./]", words[0]) and words[0] not in DAYS_AGO:
            raise _not_a_time(text)
        return read_day(words[0], today)
    if not day and re.fullmatch(r"(0?[1-9]|1\d|2[0-3])\.(0[1-9]|1[0-2])", words[0]):
        both = {"text": text, "first": words[0].replace(".", ":"), "second": read_day(words[0], today).isoformat()}
        question = _("Is “%(text)s” %(first)s or %(second)s?") % both
        raise Unclear(question, [(both[which], both[which]) for which in ("first", "second")])
    if after is None:
        return _only(_readings(day or (was or now).astimezone(times.site_zone()).date(), clock), text)
    start = instant(after)
    first_day = start.astimezone(times.site_zone()).date()
    if later := [reading for reading in _readings(first_day, clock) if reading >= start]:
        return _only(later, text)
    end = _only(_readings(first_day + timedelta(days=1), clock), text)
    if end - start > LONGEST_OVERNIGHT:
        question = _("This is earlier than the start. If it was on the next day, give the date too.")
        raise Unclear(question, [(typed_text(end), typed_text(end))])
    return end


def read_hours(text: str) -> float:
    compact = "".join(text.lower().split())
    if found := re.fullmatch(r"(\d{1,7})[:h]([0-5]\d)", compact, re.ASCII):
        return int(found[1]) + int(found[2]) / 60
    if re.fullmatch(r"(\d{1,7}([.,]\d*)?|[.,]\d+)h?", compact, re.ASCII):
        return float(compact.removesuffix("h").replace(",", "."))
    raise ValueError(_("“%(text)s” is not a number of hours. Write it as 1.5 or 1:30.") % {"text": text[:40]})


def instant(when: When, *, is_end: bool = False) -> datetime:
    if isinstance(when, datetime):
        return when
    return times.moment(times.day_start(when + timedelta(days=is_end)))


def journal_text(when: When) -> str:
    """As the write path reads it."""
    if not isinstance(when, datetime):
        return when.isoformat()
    return _fixed(when).isoformat(" ", "seconds" if when.second else "minutes")


def typed_text(when: When) -> str:
    """For a field: it reads back as the same instant, and has an offset only where it needs one."""
    if not isinstance(when, datetime):
        return formatted(when, "date")
    local = when.astimezone(times.site_zone())
    twice = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
    if twice:
        return journal_text(when)
    to_the_minute = formatted(local.replace(tzinfo=None), "time")
    return f"{to_the_minute}:{local:%S}" if local.second else to_the_minute


def _clock(word: str) -> re.Match[str] | None:
    found = CLOCK.fullmatch(word)
    return found if found and (int(found[1]), int(found[2] or 0), int(found[3] or 0)) <= (24, 0, 0) else None


def _readings(day: date, clock: re.Match[str]) -> list[datetime]:
    """Every instant that a clock time could be on that day: two when the clocks change."""
    hours, minutes, seconds = (int(part or 0) for part in clock.groups()[:3])
    wall = datetime(day.year, day.month, day.day) + timedelta(hours=hours, minutes=minutes, seconds=seconds)
    if clock[4]:
        offset = timedelta(hours=int(clock[5]), minutes=int(clock[6]))
        return [_fixed(wall.replace(tzinfo=timezone(offset if clock[4] == "+" else -offset)))]
    return sorted({_fixed(wall.replace(tzinfo=times.site_zone(), fold=fold)) for fold in (0, 1)})


def _only(readings: list[datetime], text: str) -> datetime:
    if len(readings) == 1:
        return readings[0]
    first, second = readings
    if first.time() == second.time():
        question = _("The clocks went back that night, so %(text)s happened twice: %(first)s or %(second)s?")
    else:
        question = _("The clocks went forward that night, so there was no %(text)s: %(first)s or %(second)s?")
    labels = [_("%(time)s, before the change"), _("%(time)s, after the change")]
    answers = [(typed_text(r), label % {"time": f"{r:%H:%M}"}) for r, label in zip(readings, labels, strict=True)]
    raise Unclear(question % {"text": text, "first": answers[0][0], "second": answers[1][0]}, answers)


def _fixed(moment: datetime) -> datetime:
    """With the site's offset pinned: two times that share a zone compare by the wall clock."""
    local = moment.astimezone(UTC).astimezone(times.site_zone())
    return local.replace(tzinfo=timezone(local.utcoffset() or timedelta()), fold=0, microsecond=0)


def _not_a_time(text: str) -> ValueError:
    return ValueError(_("“%(text)s” is not a time. Write it as 14:30, or 2024-03-31 14:30.") % {"text": text[:40]})
