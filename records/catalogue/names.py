import re
import unicodedata

# A unit that an import creates under one of these names is marked as the depot.
DEPOT_NAMES = frozenset({"depot", "zakład awioniki"})
PUNCTUATION = re.compile(r"[\W_]+")
LEADING_ZEROS = re.compile(r"(?<!\d)0+(?=\d)")


def tidy(name: str) -> str:
    """One spelling for names that look alike: composed letters and single spaces."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def folded(name: str) -> str:
    """A name as it is compared: tidy, and in lower case."""
    return tidy(name).casefold()


def are_alike(one: str, other: str) -> bool:
    """Whether two serials or tail numbers differ in nothing but case, spaces, punctuation and leading zeros."""
    return not _readings(one).isdisjoint(_readings(other))


def likeness(name: str) -> str:
    """A text that all names alike have in common, and few others. It is stored, so changing it needs a migration."""
    return PUNCTUATION.sub("", folded(name)).replace("0", "")[:64]


def _readings(name: str) -> set[str]:
    # The zero of 1-02 leads its own number, as in 1-2, or stands inside one, as in 102.
    name = folded(name)
    return {PUNCTUATION.sub("", LEADING_ZEROS.sub("", name)), LEADING_ZEROS.sub("", PUNCTUATION.sub("", name))}
