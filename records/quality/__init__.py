"""The data-quality list: what the journal accepts, but someone should look at."""
