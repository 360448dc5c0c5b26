"""From loggers' files to the readings of a run."""
