"""Files that hold a list and not events: units, types, intervals, bulletins, stock and users."""
