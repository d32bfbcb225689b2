"""Finding and reading: log cards, aircraft pages, lists and search."""
