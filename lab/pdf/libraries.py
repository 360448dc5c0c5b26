"""The system libraries that WeasyPrint loads. Runs before Django does: `python -m lab.pdf.libraries`."""

import ctypes
import ctypes.util
import os
import shutil
import sys
from contextlib import suppress
from typing import NamedTuple


class Library(NamedTuple):
    name: str
    debian_package: str
    is_required: bool = True


LIBRARIES = (
    Library("pango-1.0", "libpango-1.0-0"),
    Library("pangoft2-1.0", "libpangoft2-1.0-0"),
    Library("harfbuzz", "libharfbuzz0b"),
    # Without it, a certificate takes about four times as long.
    Library("harfbuzz-subset", "libharfbuzz-subset0", is_required=False),
)


# Where WeasyPrint looks on Windows, unless WEASYPRINT_DLL_DIRECTORIES says otherwise.
_WINDOWS_FOLDERS = r"C:\msys64\ucrt64\bin;C:\msys64\mingw64\bin;C:\Program Files\GTK3-Runtime Win64\bin"


def missing() -> list[Library]:
    if sys.platform == "win32":
        for folder in os.environ.get("WEASYPRINT_DLL_DIRECTORIES", _WINDOWS_FOLDERS).split(";"):
            with suppress(OSError):
                os.add_dll_directory(folder)
    return [library for library in LIBRARIES if not _is_present(library.name)]


def can_render() -> bool:
    return not any(library.is_required for library in missing())


def advice() -> str:
    """Returns how to install the missing libraries, or "" if none is missing."""
    if not (absent := missing()):
        return ""
    debian_packages = " ".join(library.debian_package for library in absent)
    commands = {
        "apt-get": f"sudo apt-get update && sudo apt-get install {debian_packages}",
        "dnf": "sudo dnf install pango harfbuzz",
        "pacman": "sudo pacman -S pango harfbuzz",
        "zypper": "sudo zypper install libpango-1_0-0 libharfbuzz-subset0",
        "apk": "sudo apk add pango harfbuzz-subset",
        "brew": "brew install pango",
    }
    command = next((line for manager, line in commands.items() if shutil.which(manager)), "install Pango and HarfBuzz")
    if sys.platform == "win32":
        command = "pacman -S mingw-w64-ucrt-x86_64-pango    (in the shell of MSYS2, from msys2.org)"
    effect = "PDFs will be slow" if can_render() else "No PDF can be made"
    return f"{effect} without {', '.join(library.name for library in absent)}. Run:\n\n    {command}\n"


def _is_present(name: str) -> bool:
    for candidate in (f"lib{name}.so.0", f"lib{name}.0.dylib", f"lib{name}-0.dll"):
        try:
            ctypes.CDLL(candidate)
        except OSError:
            continue
        return True
    return ctypes.util.find_library(name) is not None


if __name__ == "__main__":
    if "--debian-packages" in sys.argv:
        print(" ".join(library.debian_package for library in missing()))
    else:
        sys.stderr.write(advice())
        sys.exit(0 if can_render() else 1)
