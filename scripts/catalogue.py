"""Extracts every marked message into the Spanish catalogue, compiles it, and lists what needs translating."""

import argparse
import ast
import io
import re
import sys
from collections import Counter
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from babel.messages.catalog import Catalog
from babel.messages.extract import DEFAULT_KEYWORDS
from babel.messages.extract import extract as extract_messages
from babel.messages.mofile import write_mo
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

# Babel knows gettext's own names. These are Django's, with the places of their context, text and plural.
_KEYWORDS: dict[str, Any] = {
    **DEFAULT_KEYWORDS,
    "gettext_noop": None,
    "gettext_lazy": None,
    "ngettext_lazy": (1, 2),
    "pgettext_lazy": ((1, "c"), 2),
    "npgettext_lazy": ((1, "c"), 2, 3),
}
_NO_DATE = datetime(2000, 1, 1, tzinfo=UTC)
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


def _marked(code: str, *, is_source: bool) -> Iterator[tuple[Message, int]]:
    # Before Python 3.12 an f-string is one token, so Babel would not see the calls within it.
    within = (
        [ast.unparse(node.value) for node in ast.walk(ast.parse(code)) if isinstance(node, ast.FormattedValue)]
        if is_source
        else []
    )
    code = "\n".join([code, *within])
    for line, found, _comments, context in extract_messages("python", io.BytesIO(code.encode()), _KEYWORDS):
        text, plural = (found, "") if isinstance(found, str) else found
        yield Message(text, context or "", plural), line


def _as_python(template: str) -> str:
    """Django turns the marked texts into calls, line for line, and keeps an indentation that Python would refuse."""
    return "\n".join(line.lstrip() for line in templatize(template).split("\n"))


def templates(root: Path) -> list[Path]:
    return sorted(path for path in (root / "templates").rglob("*") if path.suffix in {".html", ".txt"})


def extract(root: Path) -> dict[Message, str]:
    """Each message, with the first place where it is used."""
    modules = sorted(path for name in PACKAGES for path in (root / name).rglob("*.py"))
    sources = {path: path.read_text("utf-8") for path in modules if "migrations" not in path.relative_to(root).parts}
    sources |= {path: _as_python(path.read_text("utf-8")) for path in templates(root)}
    found: dict[Message, str] = {}
    for path, code in sources.items():
        for message, line in _marked(code, is_source=path.suffix == ".py"):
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


def _add(catalog: Catalog, message: Message, translation: Translation, *notes: str) -> None:
    entry = catalog.add(
        message.forms if message.plural else message.text,
        translation.forms if message.plural else translation.forms[0],
        context=message.context or None,
        auto_comments=notes,
    )
    entry.flags = {"fuzzy"} if translation.fuzzy else set()  # Babel would take "%rh" for a format


def _entries(translations: Translations, notes: dict[Message, str]) -> str:
    catalog = Catalog()
    for message, translation in translations.items():
        _add(catalog, message, translation, *([notes[message]] if message in notes else []))
    written = io.BytesIO()
    write_po(written, catalog, width=0, omit_header=True)
    return written.getvalue().decode().rstrip("\n") + "\n"


def as_po(translations: Translations) -> str:
    header = "".join('"{}\\n"\n'.format(line.rstrip("\n")) for line in HEADER)
    return f'{COMMENT}msgid ""\nmsgstr ""\n{header}\n{_entries(dict(sorted(translations.items())), {})}'


def as_mo(translations: Translations) -> bytes:
    """The compiled catalogue, with only the translations that can be used. Its date is fixed, so its bytes are too."""
    catalog = Catalog("es", project="Rocío", creation_date=_NO_DATE, revision_date=_NO_DATE, fuzzy=False)
    catalog.mime_headers = [line.rstrip("\n").split(": ") for line in HEADER]
    for message, translation in sorted(translations.items()):
        if not fault(message, translation):
            _add(catalog, message, translation)
    compiled = io.BytesIO()
    write_mo(compiled, catalog)
    return compiled.getvalue()


def update(root: Path, additions: Translations) -> str:
    """Rewrites the catalogue and its compiled form. Returns the entries that still need work."""
    messages = extract(root)
    known = (read(root / PO) if (root / PO).exists() else {}) | additions
    translations = {message: known.get(message, Translation(("",) * len(message.forms))) for message in messages}
    (root / PO).parent.mkdir(parents=True, exist_ok=True)
    (root / PO).write_text(as_po(translations), "utf-8", newline="\n")
    (root / MO).write_bytes(as_mo(translations))
    notes = {message: f"{messages[message]}: {why}" for message, why in faults(messages, translations).items()}
    return _entries({message: translations[message] for message in notes}, notes) if notes else ""


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/translations", description=__doc__)
    parser.add_argument("filled", nargs="?", type=Path, help="an earlier listing, with its translations filled in")
    filled = parser.parse_args().filled
    additions = {message: given for message, given in read(filled).items() if any(given.forms)} if filled else {}
    unfinished = update(ROOT, additions)
    sys.stdout.write(unfinished)
    return 1 if unfinished else 0


if __name__ == "__main__":
    sys.exit(main())
