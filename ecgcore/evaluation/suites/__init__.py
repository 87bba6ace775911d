"""One module per experiment, each with `run(context) -> list[Table]`."""
