"""Whatever is computed from the journal and stored: kept current in the background, and rebuilt on request."""
