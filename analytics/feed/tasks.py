"""Adds the results to the job that writes exchange files."""

from analytics.feed.results import changed_after
from records.exchange.layout import SECTIONS

SECTIONS["results.jsonl"] = changed_after
