"""Runs the named benchmarks, or all of them."""

import argparse
import signal
import subprocess
import sys
from contextlib import nullcontext
from importlib import import_module

from benchmarks.server import throwaway_server

PLAIN = ("reader", "budget", "monte_carlo")
ON_BOTH = ("issue", "busy_run", "imports", "loggers")
ON_A_SERVER = ("workers", "pages", "impact", "users", "memory")
NAMES = (*PLAIN, *ON_BOTH, *ON_A_SERVER)
DATABASES = ("postgresql", "sqlite")


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="name", help=", ".join(NAMES))
    parser.add_argument("--small", action="store_true", help="sizes that only show that a benchmark works")
    parser.add_argument("--database", choices=DATABASES, help=f"only this one, for {', '.join(ON_BOTH)}")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in NAMES]:
        parser.error(f"{unknown[0]} is not one of {', '.join(NAMES)}")
    runs = [
        (name, database)
        for name in options.names or NAMES
        for database in (DATABASES if name in ON_BOTH else DATABASES[:1])
        if name not in ON_BOTH or options.database in (None, database)
    ]
    if len(runs) != 1:
        # A process each, so that none inherits another's database, caches or memory.
        command = [sys.executable, "-m", "benchmarks", *(["--small"] if options.small else [])]
        return max(abs(subprocess.call([*command, name, "--database", database])) for name, database in runs)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that its servers are stopped too
    [(name, database)] = runs
    print(f"\n{name}, on {database}" if name in ON_BOTH else f"\n{name}", flush=True)
    with nullcontext() if name in PLAIN else throwaway_server(database):
        import_module(f"benchmarks.{name}").run(options.small)
    return 0


sys.exit(main())
