"""Whatever is computed from the journal and stored, so that `zsl rebuild` can make all of it anew."""

from collections.abc import Callable, Iterator

Rebuild = Callable[[], int]
_REBUILDS: dict[str, Rebuild] = {}


def derived(sentence: str) -> Callable[[Rebuild], Rebuild]:
    """Register a function, in an app's `tasks` module, that throws its data away and computes it again.

    It runs after the stays and the tallies, and returns the count for `sentence`: "Rebuilt the X of {} devices."
    """

    def register(rebuild: Rebuild) -> Rebuild:
        _REBUILDS[sentence] = rebuild
        return rebuild

    return register


def rebuild_derived() -> Iterator[str]:
    """Rebuild each in turn, and say what was done."""
    for sentence, rebuild in _REBUILDS.items():
        yield sentence.format(rebuild())
