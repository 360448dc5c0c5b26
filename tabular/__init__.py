"""One reader for every upload: loggers' exports and lists with a header. It needs no Django."""

from tabular.answers import Answers, HandMapping, MappedColumn
from tabular.certificate_points import CERTIFICATE_FIELDS, correction_of
from tabular.channels import Log, LogColumn
from tabular.limits import LARGEST_FILE
from tabular.logs import read_log
from tabular.previews import Preview, PreviewRow, preview
from tabular.refusals import Choice, Question, Unreadable
from tabular.tables import CellError, Field, Kind, OpenTable, Record, Table, open_table, read_table
from tabular.timelines import timeline

__all__ = [
    "CERTIFICATE_FIELDS",
    "LARGEST_FILE",
    "Answers",
    "CellError",
    "Choice",
    "Field",
    "HandMapping",
    "Kind",
    "Log",
    "LogColumn",
    "MappedColumn",
    "OpenTable",
    "Preview",
    "PreviewRow",
    "Question",
    "Record",
    "Table",
    "Unreadable",
    "correction_of",
    "open_table",
    "preview",
    "read_log",
    "read_table",
    "timeline",
]
