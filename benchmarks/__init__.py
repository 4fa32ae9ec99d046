"""Speed and memory, measured in child processes. Run `python -m benchmarks`."""
