"""The three published methods, each in the folder of its `--method`."""
