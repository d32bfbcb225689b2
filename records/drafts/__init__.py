"""Entries that wait for the depot, because another unit's records are in their way."""
