#!/usr/bin/env python
"""The same commands as `rocio`."""

from rocio.cli import main

if __name__ == "__main__":
    main()
