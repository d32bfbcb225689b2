from tests.records.entry.conftest import depot, fill, hangar, technician

__all__ = ["depot", "fill", "hangar", "technician"]
