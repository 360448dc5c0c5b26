import contextlib
import io
import struct
import zipfile
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from tabular import (
    CERTIFICATE_FIELDS,
    Answers,
    Field,
    HandMapping,
    Kind,
    MappedColumn,
    Question,
    Unreadable,
    limits,
    preview,
    read_log,
    read_table,
    timeline,
)
from tabular.export import to_xlsx

FIELDS = (*CERTIFICATE_FIELDS, Field("date", ("Date",), Kind.DATE), Field("serial", ("Serial",)))
WORKBOOK = to_xlsx([["Time", "T (°C)"], ["2026-03-14 10:00", 20.5]], "Log")
properties = settings(max_examples=300, deadline=None, database=None)


def archive(name, megabytes):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr(name, bytes(megabytes * 2**20))
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b"\xff\xd8\xff\xe0\0\x10JFIF", "picture"),
        (b"%PDF-1.7", "PDF"),
        (bytes(range(256)), "neither text nor"),
        (b"<html><table>", "HTML"),
        (b"Time,Temperature", "No readings"),
        (WORKBOOK[:-100], "damaged"),
        (archive("log.csv", 0), "archive"),
        (b"1," * 600, "more than 500 columns"),
        (b"2026-03-14,1\n" * (limits.MOST_ROWS + 1), "more than 1000000 rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(content, message):
    with pytest.raises(Unreadable, match=message):
        read_log(content)


def test_an_archive_that_unpacks_too_far_is_refused_whatever_size_it_declares(monkeypatch):
    monkeypatch.setattr(limits, "LARGEST_UNPACKED", 2**20)
    content = bytearray(archive("xl/sharedStrings.xml", 8))
    with pytest.raises(Unreadable, match="unpacks to more than 1 MB"):
        read_log(bytes(content))
    struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, 100)
    with pytest.raises(Unreadable, match="damaged"):
        read_log(bytes(content))


def assert_read_or_refused(content, answers):
    assert len(preview(content, answers).rows) <= limits.HEAD_ROWS
    with contextlib.suppress(Unreadable):
        assert all(str(error.sentence) for error in read_table(content, FIELDS, answers).errors)
    for _ in range(12):
        try:
            for channel in read_log(content, answers).channels:
                assert [float(channel.exact(index)) for index in range(len(channel))] == channel.values.tolist()
                assert len(set(channel.rows.tolist())) == len(channel) > 0
                assert len(timeline(channel, ZoneInfo("Europe/Madrid"))) == len(channel)
        except Question as question:
            assert all(str(choice.sentence) for choice in question.choices)
            answers = answers.with_answer(question.key, question.choices[-1].value)
        except Unreadable as error:
            assert str(error).endswith((".", "?"))
            return
        else:
            return
    pytest.fail("the questions never end")


NAMES = [
    "Date",
    "Time",
    "T (°C)",
    "T (°F)",
    "Temp",
    "T (K)",
    "RH",
    "P (hPa)",
    "Unit",
    "Serial",
    "Sensor",
    "U",
    "Error",
    "#",
    "",
]
STAMPS = [
    "2026-10-25 02:30",
    "2026-10-25 01:31",
    "03/04/26",
    "13/04/26 1:00 PM",
    "04/13/2026",
    "10:00",
    "46095.5",
    "0000-00-00",
    "2026-01-01T00:00+99:99",
]
FIGURES = [
    "20.5",
    "20,5",
    "1,013",
    "1.013",
    "1.013,2",
    "0.4",
    "1",
    "2",
    "-7999",
    "1e99",
    "1e-99",
    "9" * 30,
    "NAN",
    "68 °F",
    "45 %",
    "C",
    "%RH",
    "Total",
    '"',
    "",
    " ",
]
cells = st.sampled_from(NAMES + STAMPS + FIGURES) | st.text(max_size=5)
rows = st.lists(cells, max_size=5) | st.builds(
    lambda stamp, rest: [stamp, *rest],
    st.sampled_from(STAMPS),
    st.lists(st.sampled_from(FIGURES), min_size=2, max_size=3),
)
mappings = st.builds(
    HandMapping,
    st.integers(1, 4),
    st.sampled_from([(), (0,), (0, 3), (9,)]),
    st.dictionaries(
        st.integers(1, 2),
        st.sampled_from([MappedColumn(), MappedColumn("humidity", "fraction"), MappedColumn("pressure", "hPa")]),
        min_size=1,
    ),
)


@seed(20260314)
@properties
@given(
    st.lists(st.sampled_from(NAMES), min_size=3, max_size=4),
    st.lists(rows, max_size=8),
    st.sampled_from(",;\t "),
    st.none() | mappings,
)
def test_no_table_crashes_the_reader(header, body, separator, mapping):
    assert_read_or_refused("\n".join(map(separator.join, [header, *body])).encode(), Answers(mapping=mapping))


@seed(20260314)
@properties
@given(st.sampled_from([b"", b"\xff\xfe", b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"]), st.binary(max_size=600))
def test_no_bytes_crash_the_reader(mark, rest):
    assert_read_or_refused(mark + rest, Answers())


@seed(20260314)
@properties
@given(st.integers(0, len(WORKBOOK)), st.binary(min_size=1, max_size=4))
def test_no_damaged_workbook_crashes_the_reader(place, damage):
    assert_read_or_refused(WORKBOOK[:place] + damage + WORKBOOK[place + len(damage) :], Answers())


@seed(20260314)
@properties
@given(
    st.lists(st.decimals(-80, 150, places=3), min_size=1, max_size=20),
    st.sampled_from([",.", ";,", ";.", "\t,", "|.", " ,"]),
)
def test_every_temperature_is_read_with_its_own_digits(values, marks):
    separator, mark = marks
    lines = [
        f"2026-03-14T10:{minute:02}{separator}{str(value).replace('.', mark)}" for minute, value in enumerate(values)
    ]
    (channel,) = read_log("\n".join([f"Time{separator}T(°C)", *lines]).encode()).channels
    assert [str(channel.exact(index)) for index in range(len(channel))] == list(map(str, values))
