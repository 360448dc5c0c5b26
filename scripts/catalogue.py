"""Extracts every marked message into the Spanish catalogue, compiles it, and lists what needs translating."""

import argparse
import ast
import io
import re
import struct
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = ("metrology", "tabular", "lab", "instruments", "calibration", "certificates", "quality", "rocio")
PO = Path("locale/es/LC_MESSAGES/django.po")
MO = PO.with_suffix(".mo")

COMMENT = """\
# Rocío in Spanish. The translation is model-made.
# scripts/translations writes this file: edit only the translations. The glossary is in docs/languages.md.
"""
HEADER = (
    "Project-Id-Version: Rocío\n",
    "Language: es\n",
    "MIME-Version: 1.0\n",
    "Content-Type: text/plain; charset=UTF-8\n",
    "Content-Transfer-Encoding: 8bit\n",
    "Plural-Forms: nplurals=2; plural=(n != 1);\n",
)

# What the leading arguments of each marking function are. Each may also end in _lazy.
_MARKERS = {
    "_": ("text",),
    "gettext": ("text",),
    "gettext_noop": ("text",),
    "ngettext": ("text", "plural"),
    "pgettext": ("context", "text"),
    "npgettext": ("context", "text", "plural"),
}
_LITERAL = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_TEMPLATE_CALL = re.compile(rf"\b(?:n?p?gettext|_)\({_LITERAL}(?:, {_LITERAL})*")
_PLACEHOLDER = re.compile(r"%\(\w+\)[sd]|%%|%[sd]\b|\{\w*\}|</?\w+>")


class Message(NamedTuple):
    text: str
    context: str = ""
    plural: str = ""

    @property
    def forms(self) -> tuple[str, ...]:
        return (self.text, self.plural) if self.plural else (self.text,)


class Translation(NamedTuple):
    forms: tuple[str, ...]
    fuzzy: bool = False


Translations = dict[Message, Translation]


def _marked(code: str) -> Iterator[tuple[Message, int]]:
    for call in ast.walk(ast.parse(code)):
        if not isinstance(call, ast.Call):
            continue
        name = getattr(call.func, "id", None) or getattr(call.func, "attr", "")
        roles = _MARKERS.get(name.removesuffix("_lazy"), ())
        literals = [getattr(argument, "value", None) for argument in call.args[: len(roles)]]
        texts = [literal for literal in literals if isinstance(literal, str)]
        if roles and len(texts) == len(roles):
            yield Message(**dict(zip(roles, texts, strict=True))), call.lineno


def _as_calls(template: str) -> str:
    """The template's marked texts as Python, line for line."""
    lines = templatize(template).split("\n")
    return "\n".join("; ".join(f"{call})" for call in _TEMPLATE_CALL.findall(line)) for line in lines)


def templates(root: Path) -> list[Path]:
    return sorted(path for path in (root / "templates").rglob("*") if path.suffix in {".html", ".txt"})


def extract(root: Path) -> dict[Message, str]:
    """Each message, with the first place where it is used."""
    modules = sorted(path for name in PACKAGES for path in (root / name).rglob("*.py"))
    sources = {path: path.read_text("utf-8") for path in modules if "migrations" not in path.relative_to(root).parts}
    sources |= {path: _as_calls(path.read_text("utf-8")) for path in templates(root)}
    found: dict[Message, str] = {}
    for path, code in sources.items():
        for message, line in _marked(code):
            found.setdefault(message, f"{path.relative_to(root)}:{line}")
    return found


def read(path: Path) -> Translations:
    with path.open("rb") as file:
        entries = [entry for entry in read_po(file, abort_invalid=True) if entry.id]
    translations = {}
    for entry in entries:
        text, plural = (entry.id, "") if isinstance(entry.id, str) else entry.id
        forms = (entry.string,) if isinstance(entry.string, str) else tuple(entry.string or ())
        translations[Message(text, entry.context or "", plural)] = Translation(forms, entry.fuzzy)
    return translations


def fault(message: Message, translation: Translation | None) -> str:
    """Why a translation cannot be used, or nothing."""
    if translation is None:
        return "missing"
    if len(translation.forms) != len(message.forms) or not all(form.strip() for form in translation.forms):
        return "empty"
    if translation.fuzzy:
        return "fuzzy"
    for english, spanish in zip(message.forms, translation.forms, strict=True):
        same = Counter(_PLACEHOLDER.findall(english)) == Counter(_PLACEHOLDER.findall(spanish))
        if not same or english.count("%") != spanish.count("%"):
            return "placeholders differ"
    return ""


def faults(messages: dict[Message, str], translations: Translations) -> dict[Message, str]:
    return {message: why for message in messages if (why := fault(message, translations.get(message)))}


def _entries(translations: Translations, notes: dict[Message, str]) -> str:
    catalog = Catalog()
    for message, (forms, fuzzy) in translations.items():
        entry = catalog.add(
            message.forms if message.plural else message.text,
            forms if message.plural else forms[0],
            context=message.context or None,
            auto_comments=[notes[message]] if message in notes else (),
        )
        # Babel would take "%rh" for a format.
        entry.flags = {"fuzzy"} if fuzzy else set()
    written = io.BytesIO()
    write_po(written, catalog, width=0, omit_header=True)
    return written.getvalue().decode().rstrip("\n") + "\n"


def as_po(translations: Translations) -> str:
    header = "".join('"{}\\n"\n'.format(line.rstrip("\n")) for line in HEADER)
    return f'{COMMENT}msgid ""\nmsgstr ""\n{header}\n{_entries(dict(sorted(translations.items())), {})}'


def as_mo(translations: Translations) -> bytes:
    """GNU's format. Babel's writer adds the date and its own version, so its bytes would not be stable."""
    table = {"": "".join(HEADER)}
    for message, translation in translations.items():
        if not fault(message, translation):
            context = f"{message.context}\x04" if message.context else ""
            table[context + "\0".join(message.forms)] = "\0".join(translation.forms)
    keys = sorted(table)
    strings = [text.encode() for text in (*keys, *(table[key] for key in keys))]
    index = struct.pack("<7I", 0x950412DE, 0, len(keys), 28, 28 + 8 * len(keys), 0, 0)
    offset = 28 + 8 * len(strings)
    for string in strings:
        index += struct.pack("<2I", len(string), offset)
        offset += len(string) + 1
    return index + b"".join(string + b"\0" for string in strings)


def update(root: Path, additions: Translations) -> str:
    """Rewrites the catalogue and its compiled form. Returns the entries that still need work."""
    messages = extract(root)
    known = (read(root / PO) if (root / PO).exists() else {}) | additions
    translations = {one: known.get(one, Translation(("",) * len(one.forms))) for one in messages}
    (root / PO).parent.mkdir(parents=True, exist_ok=True)
    (root / PO).write_text(as_po(translations), "utf-8", newline="\n")
    (root / MO).write_bytes(as_mo(translations))
    notes = {message: f"{messages[message]}: {why}" for message, why in faults(messages, translations).items()}
    return _entries({message: translations[message] for message in notes}, notes) if notes else ""


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/translations", description=__doc__)
    parser.add_argument("filled", nargs="?", type=Path, help="an earlier listing, with its translations filled in")
    filled = parser.parse_args().filled
    additions = {key: one for key, one in read(filled).items() if any(one.forms)} if filled else {}
    unfinished = update(ROOT, additions)
    sys.stdout.write(unfinished)
    return 1 if unfinished else 0


if __name__ == "__main__":
    sys.exit(main())
