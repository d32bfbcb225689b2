"""Each device's hours, transitions and failures by year, kept current in the background."""
