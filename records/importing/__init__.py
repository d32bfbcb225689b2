"""Files read into the journal."""
