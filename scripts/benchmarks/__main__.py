"""Runs the named benchmarks, or all of them."""

import argparse
import signal
import subprocess
import sys
from contextlib import nullcontext
from importlib import import_module

from benchmarks.server import throwaway_server

PLAIN = ("reader", "budget", "monte_carlo")
ON_A_SERVER = ("issue", "busy_run", "workers", "pages", "impact", "users", "memory")
NAMES = (*PLAIN, *ON_A_SERVER)


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="name", help=", ".join(NAMES))
    parser.add_argument("--small", action="store_true", help="sizes that only show that a benchmark works")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in NAMES]:
        parser.error(f"{unknown[0]} is not one of {', '.join(NAMES)}")
    if len(options.names) != 1:
        # A process each, so that none inherits another's database, caches or memory.
        command = [sys.executable, "-m", "benchmarks", *(["--small"] if options.small else [])]
        return max(abs(subprocess.call([*command, name])) for name in options.names or NAMES)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that its servers are stopped too
    [name] = options.names
    print(f"\n{name}", flush=True)
    with throwaway_server() if name in ON_A_SERVER else nullcontext():
        import_module(f"benchmarks.{name}").run(options.small)
    return 0


sys.exit(main())
