import unicodedata

# A unit that an import creates under one of these names is marked as the depot.
DEPOT_NAMES = frozenset({"depot", "zakład awioniki"})


def tidy(name: str) -> str:
    """One spelling for names that look alike: composed letters and single spaces."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def folded(name: str) -> str:
    return tidy(name).casefold()
