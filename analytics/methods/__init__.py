"""The numerical core: pure NumPy and SciPy functions with frozen results. Times are hours."""
