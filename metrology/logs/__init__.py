"""From the logs of a run to its readings: clocks, plateaus, pairing and settling."""
