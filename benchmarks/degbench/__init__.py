"""Fetches data sets, runs the benchmark programs on them and reports the results."""
