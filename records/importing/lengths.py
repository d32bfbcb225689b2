"""The unit of time that a heading states, as in “Nalot [min]”."""

import re

UNITS = {
    # 1.30 is an hour and a half.
    "hours.minutes": r"(?:hh?|gg?|godz)[.,] ?(?:mm|min)\.?",
    "hours": r"(?:hh?|gg?|godz\.?):(?:mm|min)\.?(?::ss)?|hhmm|h|hrs?|hours?|godz\.?|godzin(?:y|ach)?",
    "minutes": r"mins?\.?|minutes?|minut(?:y|ach)?",
    "seconds": r"secs?\.?|seconds?|sek\.?|sekund(?:y|ach)?|(?<=\[)s|(?<= \()s",
    "days": r"days?|dni(?:ach)?|doby|dobach",
}
SAYS_MINUTES = re.compile(r"[\[(]min\.?[\])]|\bminut", re.IGNORECASE)
ENDINGS = {
    unit: re.compile(rf"(.+?)(?:[ ,_/]+| ?[(\[])(?:(?:in|w)[ _])?(?:{words})[)\]]?", re.IGNORECASE)
    for unit, words in UNITS.items()
}


def split_unit(heading: str) -> tuple[str, str]:
    """A heading without the unit at its end, and that unit. The unit is an empty text where it states none."""
    for unit, ending in ENDINGS.items():
        if found := ending.fullmatch(heading[:200].strip()):
            return found[1].strip(), unit
    return heading, ""
