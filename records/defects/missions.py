"""The missions that a deferral can bar."""

from collections.abc import Callable, Iterable

# Each names the missions of an aircraft type, by its id. The subject that keeps missions adds its own.
MISSION_READERS: list[Callable[[int], Iterable[str]]] = []


def missions_of(aircraft_type: int) -> list[str]:
    """The names of the missions that aircraft of a type fly."""
    return [name for read in MISSION_READERS for name in read(aircraft_type)]
