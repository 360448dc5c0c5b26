"""The `rocio` command."""

import os
import sys
from importlib.metadata import version

from lab.operations import data_folder


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "lab.settings")
    arguments = sys.argv[1:]
    if arguments in (["--version"], ["version"]):
        print(version("rocio"))
        return
    # The settings name the data folder, so the demo's own must be chosen before they load.
    if arguments[:1] == ["serve"] and "--demo" in arguments and not os.environ.get("ROCIO_HOME"):
        os.environ["ROCIO_HOME"] = str(data_folder.demo_folder())

    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line
    from django.db import DatabaseError

    try:
        execute_from_command_line(["rocio", *arguments])
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain as it flushed the rest.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
    except ImproperlyConfigured as error:
        sys.exit(f"rocio: {error}")
    except DatabaseError as error:
        sys.exit(f"rocio: the database cannot be used: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
