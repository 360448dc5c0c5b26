"""A laboratory as one archive, which either database and every later version can open. See docs/operating.md."""
