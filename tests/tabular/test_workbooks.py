import io
import zipfile
from datetime import date, datetime, time

import openpyxl
import pytest

from tabular import Answers, Question, Unreadable, preview, read_log
from tests.support.xls import xls

NOON = datetime.fromisoformat("2026-03-04 12:00")


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row, cells in enumerate(rows, 3):
            for column, value in enumerate(cells, 2):
                sheet.cell(row, column, value)
    book.save(content := io.BytesIO())
    return content.getvalue()


def ods(rows):
    table = f'<table:table table:name="Log">{rows}</table:table>'
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content>{table}</office:document-content>",
        )
    return content.getvalue()


def test_cells_keep_their_place_and_need_no_question():
    rows = [
        ["Fecha", "Hora", "T (°C)", "P (bar)"],
        [date(2026, 3, 4), time(12), 0.1 + 0.2, 1.013],
        [date(2026, 3, 4), time(12, 1), "20,5", 1.014],
    ]
    temperature, pressure = read_log(xlsx(Datos=rows)).channels
    assert (temperature.column, temperature.rows.tolist(), temperature.times[0].item()) == (3, [4, 5], NOON)
    assert (temperature.values.tolist(), pressure.values.tolist()) == ([0.3, 20.5], [1.013, 1.014])


def test_a_summary_sheet_is_passed_over_but_gives_its_serial():
    content = xlsx(Summary=[["Serial Number", "EF7001"], ["Highest", 20]], List=[["Time", "T (°C)"], [NOON, 20]])
    assert read_log(content).serials == ("EF7001",)
    assert preview(content).sheet == "List"


def test_two_logs_in_one_workbook_are_asked():
    content = xlsx(One=[["Time", "T (°C)"], [NOON, 20]], Two=[["Time", "T (°C)"], [NOON, 21]])
    with pytest.raises(Question) as caught:
        read_log(content)
    assert [choice.value for choice in caught.value.choices] == list(preview(content).sheets) == ["One", "Two"]
    assert read_log(content, Answers(sheet="Two")).channels[0].values.tolist() == [21]


def test_xls():
    rows = [["Número de serie", "EF7001"], [], ["Fecha", "T (°C)"], [date(2026, 3, 4), 20.5], [date(2026, 3, 5), -1]]
    (channel,) = read_log(content := xls(rows)).channels
    assert (channel.serial, channel.rows.tolist(), channel.values.tolist()) == ("EF7001", [4, 5], [20.5, -1])
    assert channel.times[0].item() == NOON.replace(hour=0)
    with pytest.raises(Unreadable, match="damaged"):
        read_log(content[:1100])


def test_ods():
    words = "".join(
        f'<table:table-cell office:value-type="string"><text:p>{word}</text:p></table:table-cell>'
        for word in ("Time", "T (°C)")
    )
    cells = (
        '<table:table-cell office:value-type="date" office:date-value="2026-03-04T12:00:00"/>'
        '<table:table-cell office:value-type="float" office:value="20.5"/>'
    )
    (channel,) = read_log(
        ods(f"<table:table-row>{words}</table:table-row><table:table-row>{cells}</table:table-row>")
    ).channels
    assert (channel.times.tolist(), channel.values.tolist()) == ([NOON], [20.5])


def test_a_small_file_with_a_vast_sheet_is_refused_before_it_is_laid_out():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD900000"] = 1
    book.save(content := io.BytesIO())
    repeated = (
        '<table:table-row table:number-rows-repeated="900000">'
        '<table:table-cell table:number-columns-repeated="400" office:value-type="float" office:value="1"/>'
        "</table:table-row>"
    )
    with pytest.raises(Unreadable, match="columns"):
        read_log(content.getvalue())
    with pytest.raises(Unreadable, match="cells"):
        read_log(ods(repeated))


@pytest.mark.parametrize(
    ("name", "heading", "cell"),
    [("Hoja2", "Started", "yes"), ("Events", "Battery (V)", 3.6), ("Summary", "Max (°C)", 21)],
)
def test_a_sheet_of_events_or_a_summary_gives_way_to_the_readings(name, heading, cell):
    side = [["#", "Date-Time", heading], [1, NOON, cell], [2, NOON.replace(minute=9), cell]]
    data = [["#", "Date-Time", "T (°C)"], [1, NOON, 20.1], [2, NOON.replace(minute=1), 20.2]]
    log = read_log(xlsx(**{name: side}, Data=data, Details=[["Model", "TH-1"], ["Serial Number", "70000001"]]))
    assert [(one.serial, one.values.tolist()) for one in log.channels] == [("70000001", [20.1, 20.2])]
