"""One module per set of shipped weights, each with a `train` function."""
