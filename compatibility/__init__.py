"""Keeps released import paths working. Importing this package installs the hook that serves `compatibility.moved`."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

from compatibility.moved import MOVED

# By module: each old name in it, with the module and the name that it has now.
_MOVED_NAMES: dict[str, dict[str, tuple[str, str]]] = {}
for _old, _new in MOVED.items():
    if ":" in _old:
        (_module, _name), (_new_module, _new_name) = _old.split(":"), _new.split(":")
        _MOVED_NAMES.setdefault(_module, {})[_name] = (_new_module, _new_name)


def current_path(module: str) -> str:
    """Returns where a module is now. One within a package that has moved has moved with it."""
    parts = module.split(".")
    for length in range(len(parts), 1, -1):
        if (moved := MOVED.get(".".join(parts[:length]))) is not None:
            return ".".join([moved, *parts[length:]])
    return module


def bind_moved_names() -> None:
    """Gives each loaded module those of its old names whose new module is loaded too, so that `dir` lists them."""
    for module, names in _MOVED_NAMES.items():
        for name, (new_module, new_name) in names.items():
            if module in sys.modules and new_name in getattr(sys.modules.get(new_module), "__dict__", ()):
                setattr(sys.modules[module], name, getattr(sys.modules[new_module], new_name))


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if current_path(name) != name:
            return ModuleSpec(name, _AliasLoader())
        if name in _MOVED_NAMES and (spec := PathFinder.find_spec(name, path)) and spec.loader:
            spec.loader = _WithOldNames(spec.loader)
            return spec
        return None


class _AliasLoader(Loader):
    """Makes the old path another name for the same module, so that its classes exist only once."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(current_path(module.__name__))


class _WithOldNames(Loader):
    """Loads a module as usual, and has it look up its old names in their new places."""

    def __init__(self, usual: Loader) -> None:
        self._usual = usual

    def exec_module(self, module: ModuleType) -> None:
        def old_name(name: str) -> Any:
            if name not in _MOVED_NAMES[module.__name__]:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            new_module, new_name = _MOVED_NAMES[module.__name__][name]
            return getattr(import_module(new_module), new_name)

        assert module.__spec__
        module.__loader__ = module.__spec__.loader = self._usual
        self._usual.exec_module(module)
        vars(module)["__getattr__"] = old_name
        bind_moved_names()


sys.meta_path.insert(0, _Finder())
