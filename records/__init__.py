"""The catalogue, the people, the journal and what follows directly from it."""
