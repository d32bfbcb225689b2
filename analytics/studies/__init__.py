"""Saved studies: a calculator's input, edited in forms, with its answer."""
