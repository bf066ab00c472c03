"""Builds the benchmarks and their twins, measures them side by side and reports on the goals."""
