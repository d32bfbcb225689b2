"""Each module here has an `add()`, which gives the simulated fleet one feature's examples."""
