"""The kinds of reference that an instrument can be compared with."""
