"""Orders, runs, readings, jobs, their results and their review."""
