"""The benchmarks of docs/speed.md. Each has a module with a `run(small)`."""
