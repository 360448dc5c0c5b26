"""What a DCC says about a standard, ready for a preview."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from instruments.dcc.files import open_dcc
from instruments.dcc.series import series_in
from instruments.dcc.tables import Table, Tables, first_of_each, tables_by_air
from instruments.dcc.tree import Element, every, first_text, label_of, of_kind, texts
from instruments.dcc.vocabulary import DEMONSTRATION
from metrology.wording import MetrologyError, Sentence, gettext_noop

_CORE = "dcc:administrativeData/dcc:coreData"
_ITEMS = "dcc:administrativeData/dcc:items"


@dataclass(frozen=True)
class Dcc:
    issuer: str
    number: str
    # The last day of the calibration.
    measured_on: date | None
    # An item may have parts, such as a display and a probe: different makers and models are joined by " / ".
    maker: str
    model: str
    serials: tuple[str, ...]
    k: Decimal
    tables: Tables
    notes: tuple[Sentence, ...]
    # `tables` has one of each quantity. Here humidity has one for each air temperature, with that one first.
    all_tables: tuple[Table, ...] = ()


def read_dcc(content: bytes) -> Dcc:
    """Reads a DCC from an XML file, or from a PDF that has one attached.

    Raises MetrologyError, naming the cause, for a file that cannot be read without a guess.
    """
    root = open_dcc(content)
    notes: list[Sentence] = []
    series = list(series_in(root, notes))
    if not series:
        raise _no_results(notes)
    tables, k = tables_by_air(series, notes)
    return Dcc(
        issuer=first_text(root, "dcc:administrativeData/dcc:calibrationLaboratory/dcc:contact/dcc:name/dcc:content"),
        number=first_text(root, f"{_CORE}/dcc:uniqueIdentifier"),
        measured_on=_day(first_text(root, f"{_CORE}/dcc:endPerformanceDate", f"{_CORE}/dcc:beginPerformanceDate")),
        maker=_joined(
            [first_text(name, "dcc:content") for name in every(root, f"{_ITEMS}//dcc:manufacturer/dcc:name")]
        ),
        model=_joined(texts(root, f"{_ITEMS}//dcc:model")),
        serials=tuple(dict.fromkeys(_serials(root))),
        k=k,
        tables=first_of_each(tables),
        all_tables=tuple(tables),
        notes=tuple({str(note): note for note in (*_status_notes(root), *notes)}.values()),
    )


def _no_results(left_out: list[Sentence]) -> MetrologyError:
    if units := [note.values["found"] for note in left_out if "found" in note.values]:
        return MetrologyError(
            gettext_noop("The DCC's results are in %(found)s, which is no unit of temperature or relative humidity."),
            found=units[0],
        )
    if left_out:
        return MetrologyError(left_out[0].template, **left_out[0].values)
    return MetrologyError(gettext_noop("The DCC has no table of reference values, indications and errors."))


def _status_notes(root: Element) -> Iterator[Sentence]:
    if of_kind(root, "dcc:administrativeData/dcc:statements/dcc:statement", DEMONSTRATION):
        yield Sentence.of(gettext_noop("This is a demonstration. It certifies no real instrument."))
    if replaced := first_text(root, f"{_CORE}/dcc:reportAmendedSubstituted/dcc:replacedUniqueIdentifier"):
        yield Sentence.of(gettext_noop("This document amends or replaces %(number)s."), number=replaced)


def _serials(root: Element) -> Iterator[str]:
    for identification in every(root, f"{_ITEMS}//dcc:identification"):
        if first_text(identification, "dcc:issuer") == "manufacturer" or "serial" in label_of(identification).lower():
            yield from texts(identification, "dcc:value")


def _joined(names: list[str]) -> str:
    return " / ".join(dict.fromkeys(filter(None, names)))


def _day(written: str) -> date | None:
    try:
        return date.fromisoformat(written[:10])  # a time zone may follow
    except ValueError:
        return None
