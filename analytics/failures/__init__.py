"""How devices fail, from the records."""
