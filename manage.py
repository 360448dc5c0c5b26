#!/usr/bin/env python
"""The same commands as `rocio`."""

from lab.cli import main

if __name__ == "__main__":
    main()
