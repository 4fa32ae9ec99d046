"""One module a suite. Its `run(bench)` yields the tables to print."""
