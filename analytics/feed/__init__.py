"""Yearly results for a higher-level fleet system, beside the journal's feed in `records.exchange`."""
