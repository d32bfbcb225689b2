"""Holds the label and the migrations of the tables of `entry`, `drafts` and `quality`."""
