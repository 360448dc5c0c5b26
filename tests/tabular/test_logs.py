"""Look-alikes of loggers' exports, all written for these tests."""

import json
import tracemalloc
from datetime import timedelta
from decimal import Decimal

import pytest

from tabular import Answers, HandMapping, MappedColumn, Question, Unreadable, preview, read_log

HEADER = "Time,Temp (°C),RH (%)\n"
CLEAN = HEADER + "2026-03-14 10:00:00,20.10,45.2\n2026-03-14 10:01:00,-0.25,45.3\n"


def read(text, **answers):
    return read_log(text.encode(), Answers(**answers))


def asked(text, **answers):
    with pytest.raises(Question) as caught:
        read(text, **answers)
    return caught.value


def readings(log):
    return [(one.quantity, one.values.tolist()) for one in log.channels if one.quantity]


def clock(channel):
    return [str(time) for time in channel.times.tolist()]


def notes(log):
    return " ".join(map(str, log.notes))


def assert_clean(log):
    assert sorted(readings(log)) == [("humidity", [45.2, 45.3]), ("temperature", [20.1, -0.25])]
    assert all(clock(one) == ["2026-03-14 10:00:00", "2026-03-14 10:01:00"] for one in log.channels if one.quantity)


LOOK_ALIKES = {
    "german, units in square brackets": (
        "Gerätename: Lager;;;\nSeriennummer: 40112233;;;\n;Minimum;Maximum;Mittelwert\nKanal 1 [°C];-0,25;20,1;9,9\n\n"
        "id;Datum/Uhrzeit;Kanal 1[°C];Kanal 2[%rF]\n1;14.03.2026 10:00:00;20,10;45,2\n2;14.03.2026 10:01:00;-0,25;45,3",
        "40112233",
    ),
    "spanish, serial in the headings": (
        '"Título de trazado: cámara"\n'
        '"N.º","Fecha Tiempo, GMT-05:00","Temp, °C (LGR S/N: 7001)","HR, % (LGR S/N: 7001)",'
        '"End Of File (LGR S/N: 7001)"\n1,03/14/26 10:00:00 a. m.,20.100,45.200,\n'
        "2,03/14/26 10:01:00 a. m.,-0.250,45.300,\n"
        "3,03/14/26 10:01:30 a. m.,,,Registrado",
        "7001",
    ),
    "portuguese, month names": (
        "Número de série;BR-2210\n\nData;Hora;Temperatura (ºC);Umidade (%UR)\n"
        "14 de março de 2026;10h00;20,1;45,2\n14 de março de 2026;10h01;−0,25;45,3\nMédia;;9,9;45,25",
        "BR-2210",
    ),
    "a unit column after each value": (
        "Place\tDate\tTime\tCh1_Value\tCh1_Unit\tCh2_Value\tCh2_unit\n"
        "1\t2026/03/14\t10:00:00\t000045.2\t%RH   \t0020.10\tDEGREE C\n"
        "2\t2026/03/14\t10:01:00\t000045.3\t%RH   \t-000.25\tDEGREE C",
        None,
    ),
    "a unit column before the value, quantities one under another": (
        "Part Registration Number: 5A00FF01\n\nDate/Time,Unit,Value\n3/14/26 10:00:00 AM,C,20.1\n"
        "3/14/26 10:00:00 AM,%RH,45.2\n"
        "3/14/26 10:01:00 AM,C,-0.25\n3/14/26 10:01:00 AM,%RH,45.3",
        "5A00FF01",
    ),
    "TOA5": (
        '"TOA5","Bench","CR300","8841","Std.10","CPU:bench.cr3","1","Min"\n"TIMESTAMP","RECORD","Batt","AirTC","RH"\n'
        '"TS","RN","Volts","Deg C","%"\n"","","Min","Smp","Smp"\n"2026-03-14 10:00:00",0,12.1,20.1,45.2\n'
        '"2026-03-14 10:01:00",1,12.1,-0.25,45.3\n"2026-03-14 10:02:00",2,"NAN",-7999,"NAN"',
        "8841",
    ),
    "a scanner's settings above the scans": (
        "Channel,Name,Function,Range,Settings\n101,,Temp (Type T),None,Temp (Type T)#1\nScan Control:,Start:,Now\n"
        "Scan,Time,101 (C),Alarm 101,102 (%RH)\n1,3/14/2026 10:00:00:000,+2.01000E+01,0,45.2\n"
        "2,3/14/2026 10:01:00:000,-2.50000E-01,0,45.3\n3,3/14/2026 10:02:00:000,-9.9E+37,0,9.9E+37",
        None,
    ),
    "units in the cells, properties in rows": (
        ",Time,1,2\nS/N,,5512,5512\nProperty,,Temperature,Humidity\n"
        "1,14 Mar 2026 10:00,20.1 °C,45.2 %RH\n2,14 Mar 2026 10:01,-0.25 °C,45.3 %RH",
        "5512",
    ),
    "newest first, a row of units": (
        "Serial Number,3300\nFORMATTED DATE_TIME,Temperature,Relative Humidity,Heat Index\n"
        "YYYY-MM-DD HH:MM:SS,°C,%,°C\n"
        '"Mar 14, 2026 10:01:00 AM",-0.25,45.3,1\n"Mar 14, 2026 10:00:00 AM",20.1,45.2,2',
        "3300",
    ),
    "the unit in a note, an alarm table and a stray quotation mark": (
        'Note: temperatures are given in degrees Celsius\n"Remark: left open\nSerial No.: EL9\n\n'
        "Alarm,Date,Time,Value\n"
        "High,2026/03/14,09:00:00,31.0\n\nDate,Time,Temperature,Humidity\n2026/03/14,10:00:00, 20.1, 45.2\n"
        "2026/03/14,10:01:00, -0.25, 45.3",
        "EL9",
    ),
    "units as words, serial in the first row only": (
        "Store 4,Time,Celsius(°C),High Alarm,Humidity(%rh),Serial Number\n1,14/03/2026 10:00:00,20.1,30,45.2,0100200\n"
        "2,14/03/2026 10:01:00,-0.25,30,45.3",
        "0100200",
    ),
    "names with underscores": (
        "Timestamp for every 1 min, Temperature_Celsius,Relative_Humidity\n2026-03-14T10:00,20.1,45.2\n"
        "2026-03-14T10:01,-0.25,45.3",
        None,
    ),
    "a date that is repeated in the time column": (
        "Device Name:,RHT\nSerial Number:,P4410\n\n,,,Channel 1,Channel 2\n"
        "Date,Time,Time Zone,Temperature (°C),Humidity (% RH)\n"
        "3/14/2026 12:00:00 AM,10:00:00 AM,EDT,20.1,45.2\n3/14/2026 12:00:00 AM,10:01:00 AM,EDT,-0.25,45.3",
        "P4410",
    ),
    "columns divided by spaces": (
        "Date       Time      T (°C)  RH (%)\n2026-03-14 10:00:00  20,10   45,2\n2026-03-14 10:01:00  -0,25   45,3",
        None,
    ),
    "typed, with the date written once": (
        "REGISTRO DE MEDICIONES\n\n;Fecha;Hora;Temperatura;Humedad\n;;;°C;%HR\n"
        ";sábado, 14 de marzo de 2026;10:00;20,1;45,2\n;;10:01;-0,25;45,3",
        None,
    ),
    "spreadsheet serial numbers": ("Fecha;T °C;HR %\n46095,416667;20,1;45,2\n46095,417361;-0,25;45,3", None),
    "seconds since 1970": ("timestamp,temp_c,rh\n1773482400,20.1,45.2\n1773482460,-0.25,45.3", None),
    "one heading over date and time": (
        "Time,T (C),RH (%)\n2026-03-14,10:00,20.1,45.2\n2026-03-14,10:01,-0.25,45.3",
        None,
    ),
    "dots in the time of day": (
        "Zeit;T / 'C;RH / %\n14.3.2026 10.00.00;20,1;45,2\n14.3.2026 10.01.00;-0,25;45,3",
        None,
    ),
    "no header": ("2026-03-14 10:00:00 20.1 C 45.2 %RH\n2026-03-14 10:01:00 -0.25 C 45.3 %RH", None),
    "names above the row that names the time": (
        ",Temperature,Humidity\nTime,°C,%\n2026-03-14 10:00:00,20.1,45.2\n2026-03-14 10:01:00,-0.25,45.3",
        None,
    ),
}


@pytest.mark.parametrize(("text", "serial"), LOOK_ALIKES.values(), ids=LOOK_ALIKES)
def test_look_alikes(text, serial):
    log = read(text)
    assert_clean(log)
    assert {one.serial for one in log.channels} == {serial}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850", "mac_roman"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(encoding, line_end):
    log = read_log(CLEAN.replace("Temp", "Cámara").replace("\n", line_end).encode(encoding))
    assert_clean(log)
    assert (log.channels[0].name, log.channels[0].rows.tolist()) == ("Cámara (°C)", [2, 3])


@pytest.mark.parametrize(
    ("unit", "written", "exact"),
    [("°C", "20.10", "20.10"), ("°F", "70.3", "21.2778"), ("K", "327.67", "54.52"), ("°C", "2.010E+01", "20.10")],
)
def test_values_are_exact(unit, written, exact):
    (channel,) = read(f"Time,T ({unit})\n2026-03-14 10:00,{written}").channels
    assert (str(channel.exact(0)), channel.unit, channel.values[0]) == (exact, "°C", float(exact))
    assert (channel.written(0), channel.written_unit) == (Decimal(written), unit)


@pytest.mark.parametrize(
    ("stamp", "time"),
    [
        ("3/14/2026 12:05 AM", "2026-03-14 00:05:00"),
        ("14/03/2026 12:05:07\u202fp.\xa0m.", "2026-03-14 12:05:07"),
        ("14-dic-26 1:05 PM", "2026-12-14 13:05:00"),
        ("14. Mär. 2026 10:00 Uhr", "2026-03-14 10:00:00"),
        ("Sat Mar 14 10:00:01 EDT 2026", "2026-03-14 10:00:01"),
        ("mar 14 2026 10:00", "2026-03-14 10:00:00"),
        ("10:00:00 14.03.2026", "2026-03-14 10:00:00"),
        ("2026-03-14 24:00:00", "2026-03-15 00:00:00"),
        ("2026-03-14T10:00:00.25-05:00", "2026-03-14 10:00:00.250000"),
        ("2026-03-14 10:00:00 +0100", "2026-03-14 10:00:00"),
        ("20260314100000", "2026-03-14 10:00:00"),
    ],
)
def test_spellings_of_a_time(stamp, time):
    assert clock(read(f"Time;T (°C)\n{stamp};20").channels[0]) == [time]


def test_an_ambiguous_date_is_asked_with_both_readings():
    text = HEADER + "03/04/2026 10:00,20,45"
    question = asked(text)
    assert [(value, sentence.values["month"]) for value, sentence in question.choices] == [("dmy", "4"), ("mdy", "3")]
    log = read_log(text.encode(), Answers().with_answer(question.key, "mdy"))
    assert clock(log.channels[0]) == ["2026-03-04 10:00:00"]


def test_midnight_or_a_stated_format_settles_the_order_but_a_pause_does_not():
    log = read(HEADER + "03/04/26 23:58,20,45\n03/04/26 23:59,20,45\n04/04/26 00:00,20,45")
    assert (clock(log.channels[0])[0], "midnight" in notes(log)) == ("2026-04-03 23:58:00", True)
    assert clock(read("Fecha (dd/mm/aaaa),T (°C)\n03/04/2026 10:00,20").channels[0]) == ["2026-04-03 10:00:00"]
    assert asked(HEADER + "03/04/2026 10:00,20,45\n03/04/2026 10:01,20,45\n04/04/2026 10:00,20,45").key == "date_order"


def test_a_figure_that_may_be_thousands_is_asked_unless_the_file_shows_its_mark():
    text = "Time;P (hPa)\n2026-03-14 10:00;1,013"
    assert asked(text).key == "decimal_mark"
    assert readings(read(text, decimal_mark=".")) == [("pressure", [1013])]
    assert readings(read("Time;P (hPa);T (°C)\n2026-03-14 10:00;1.013;7,870")) == [
        ("pressure", [1013]),
        ("temperature", [7.87]),
    ]


@pytest.mark.parametrize("heading", ["Temperature", "Temp (Type K)", "Temp (K)", "Temp of air"])
def test_a_missing_unit_is_asked(heading):
    text = f"Range: temperatures to 70 °C\n\nTime,{heading}\n2026-03-14 10:00,68"
    question = asked(text)
    assert [choice.sentence.values["value"] for choice in question.choices] == ["68", "20.0000", "-205.15"]
    assert readings(read_log(text.encode(), Answers().with_answer(question.key, "°F"))) == [("temperature", [20])]


def test_humidity_below_one_is_asked():
    text = "Time,RH\n2026-03-14 10:00,0.452"
    assert asked(text).key == "unit:1"
    assert str(read(text, units={1: "fraction"}).channels[0].exact(0)) == "45.2"


def test_saved_answers_never_overrule_the_unit_in_the_file():
    assert_clean(read(CLEAN, units={1: "°F"}))
    with pytest.raises(Unreadable, match="not the unit in the mapping"):
        read(CLEAN, mapping=HandMapping(2, (0,), {1: MappedColumn("temperature", "°F")}))


def test_a_change_of_unit_is_followed_or_ends_the_table():
    switched = read("Time,Value,Unit\n2026-03-14 10:00,20,C\n2026-03-14 10:01,68,F")
    assert readings(switched) == [("temperature", [20]), ("temperature", [20])]
    log = read(CLEAN + "Time,Temp (°F),RH (%)\n2026-03-14 10:02:00,68,45")
    assert_clean(log)
    assert "another table begins at row 4" in notes(log)


def test_sensors_listed_one_under_another_are_kept_apart():
    rows = [
        f"{serial},2026-03-14 10:0{minute},{value}" for minute in (0, 1) for serial, value in (("A17", 20), ("B18", 21))
    ]
    log = read("\n".join(["Serial,Time,T (°C)", *rows]))
    assert [(one.serial, one.values.tolist()) for one in log.channels] == [("A17", [20, 20]), ("B18", [21, 21])]


def test_every_skipped_row_is_accounted_for():
    log = read(
        CLEAN + "door opened\n\n" + HEADER + "2026-02-30 10:02:00,20,45\n2026-03-14 10:03:00,,\n"
        "2026-03-14 10:04:00,about 20,45.4\n2026-03-14 10:05:00,20.1,4,20.2,45.0\n2026-03-14 10:06:00,20.3,45.5"
    )
    assert [one.rows.tolist() for one in log.channels] == [[2, 3, 11], [2, 3, 9, 11]]
    assert [(note.values["count"], note.values["row"]) for note in log.notes] == [
        ("3", "4"),
        ("1", "10"),
        ("1", "8"),
        ("1", "9"),
    ]


def test_overlapping_downloads_are_not_doubled():
    rows = [f"2026-03-14 10:0{minute}:00,2{minute},45" for minute in (0, 1, 2, 3, 2, 3, 4)]
    log = read(HEADER + "\n".join(rows))
    assert log.channels[0].values.tolist() == [20, 21, 22, 23, 24]
    assert "repeat an earlier row: 2" in notes(log)


@pytest.mark.parametrize("last", ["", ",Note", ",Note,Event"])
def test_a_comma_that_is_both_separator_and_decimal_mark_is_refused(last):
    with pytest.raises(Unreadable, match="both the separator and the decimal mark"):
        read(
            f"Time,T (°C){last}\n2026-03-14 10:00,20,15{',' * last.count(',')}\n"
            f"2026-03-14 10:01,20,25{',' * last.count(',')}"
        )


def test_readings_without_dates_have_no_times():
    log = read("N°;Temperatura (°C)\n1;20,1\n2;20,2\nPromedio;20,15")
    assert (readings(log), log.channels[0].times) == ([("temperature", [20.1, 20.2])], None)
    assert readings(read("Temperatura (°C)\n20,1\n20,2")) == [("temperature", [20.1, 20.2])]


def test_the_stated_offset_is_reported():
    assert read(CLEAN.replace("Time", '"Time, GMT-03:30"')).utc_offset == timedelta(hours=-3.5)
    assert read(CLEAN).utc_offset is None


def test_a_mapping_by_hand_survives_json():
    mapping = HandMapping(2, (3, 0), {1: MappedColumn("temperature", "°C"), 2: MappedColumn("humidity", "%rh")})
    answers = Answers("dmy", ",", "Datos", {1: "°C"}, mapping)
    assert Answers.from_data(json.loads(json.dumps(answers.as_data()))) == answers
    assert_clean(read_log(b"a;b;c;d\n10:00;20,1;45,2;14/03/26\n10:01;-0,25;45,3;14/03/26", answers))


@pytest.mark.parametrize(
    ("key", "value"), [("date_order", "ydm"), ("unit:1", "°R"), ("unit:x", "K"), ("colour", "red")]
)
def test_an_answer_that_was_not_offered_is_an_error(key, value):
    with pytest.raises(ValueError):
        Answers().with_answer(key, value)


def test_the_layout_is_shared_by_files_of_one_model():
    def layout(name, serial, zone, unit="°C"):
        text = (
            f'Plot: {name}\n{name},"Time, GMT{zone}","T, {unit} (S/N: {serial})"\n1,03/04/26 10:00,20\n'
            f"2,03/04/26 10:01,20"
        )
        return preview(text.encode()).layout

    assert (
        layout("Store", "A100", "+01:00")
        == layout("Cold room", "77", "-05:00")
        != layout("Store", "A100", "+01:00", "°F")
    )


def test_a_preview_needs_no_readable_log():
    shown = preview(b"title\n\na;b\nc;d")
    assert shown.rows == ((1, ("title", "")), (2, ("", "")), (3, ("a", "b")), (4, ("c", "d")))
    assert shown.layout
    assert preview(b"\x89PNG").rows == ()


def test_a_clock_that_was_set_back_is_not_sorted_into_the_earlier_readings():
    rows = [f"2026-03-14 10:0{minute}:00,{level},45" for level in (20, 30) for minute in range(4)]
    log = read(HEADER + "\n".join(rows))
    assert log.channels[0].values.tolist() == [20] * 4 + [30] * 4
    assert "goes back at row 6" in notes(log)


def test_a_faulty_first_row_is_reported():
    log = read(CLEAN.replace("\n", "\n2026-0 09:59,20.0,45.0\n", 1))
    assert_clean(log)
    assert "above the first reading: 1, the first at row 2" in notes(log)


@pytest.mark.parametrize("heading", ["Elapsed hr", "Set point (°C)", "Battery (%)", "Humidity (g/lb)", "Wet bulb °C"])
def test_what_only_resembles_a_reading_has_no_quantity(heading):
    assert read(f"Time,{heading}\n2026-03-14 10:00,20.5").channels[0].quantity is None


@pytest.mark.parametrize("heading", ["TauPkt, °C", "DPT(°C)", "Pto. rocío (°C)", "Td/f (°C)", "Ponto de orvalho ºC"])
def test_a_dew_point_is_not_taken_for_a_temperature(heading):
    assert readings(read(f"Time;{heading}\n2026-03-14 10:00;8")) == [("dew_point", [8])]


def test_columns_of_one_name_are_told_apart_by_their_group():
    log = read(",Left,,Right,\nTime,T (°C),RH,T (°C),RH\n2026-03-14 10:00,20,45,21,46")
    assert [one.name for one in log.channels] == ["Left T (°C)", "Left RH", "Right T (°C)", "Right RH"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "1,2026-03-14 10:00,20.1,45.2", "do not line up"),
        ("Time,A (°C),Time,B (°C)\n2026-03-14 10:00,20.1,2026-03-14 11:30,30.2", "side by side"),
    ],
)
def test_a_reading_never_gets_another_columns_name_or_time(text, message):
    with pytest.raises(Unreadable, match=message):
        read(text)


@pytest.mark.parametrize(
    ("heading", "cell", "page", "wanted"),
    [
        ("Temp (C)", "–0.2", "cp1252", ("temperature", "°C", -0.2)),  # its dash is the ñ of a Mac
        ("Temp；1 (℃)", "20.1", "cp950", ("temperature", "°C", 20.1)),
        ("Temp (℉)", "68", "gb18030", ("temperature", "°F", 20.0)),
        ("Punto de rocío (C)", "9.5", "mac_roman", ("dew_point", "°C", 9.5)),
    ],
)
@pytest.mark.parametrize("rows_before", [1, 700])
def test_a_code_page_that_would_change_a_reading_is_asked(heading, cell, page, wanted, rows_before):
    content = "\n".join([f"N,{heading}", *(f"{n},1.5" for n in range(rows_before)), f"{rows_before},{cell}"]).encode(
        page
    )
    with pytest.raises(Question) as caught:
        read_log(content)
    assert caught.value.key == "code_page" and page in [choice.value for choice in caught.value.choices]
    [channel] = read_log(content, answers := Answers(code_page=page)).channels
    assert (channel.quantity, channel.written_unit, channel.values[-1]) == wanted
    assert preview(content, answers).rows[0].cells[1] == heading


@pytest.mark.parametrize(("title", "page"), [("温度记录仪", "gb18030"), ("Регистратор", "cp1251")])
def test_a_code_page_that_changes_nothing_is_not_asked(title, page):
    assert readings(read_log(f"{title}\n{CLEAN.replace('°', '')}".encode(page))) == readings(read(CLEAN))


@pytest.mark.parametrize("serial", ["AB12Ñ3", "2041–5"])
def test_a_serial_number_is_not_cut_short_to_another(serial):
    assert read_log(f"S/N: {serial}\n{CLEAN}".encode("cp1252")).serials == (serial,)


ROWS = "2026-03-14 10:00:00,20.10,45.2\n2026-03-14 10:01:00,-0.25,45.3\n"


@pytest.mark.parametrize(
    "text",
    [
        "Time,ch1,ch2\n,°C,%\n" + ROWS,
        "Time,Canal 1 (°C),Canal 2 (%)\n" + ROWS,
        "Time,ch1,ch2\n,Temp C,% RH\n" + ROWS,
        '# Type=string,"Unit=°C;Id=3F","Unit=%RH;Id=3F"\nTime,T,RH\n' + ROWS,
        "Time,Value,Unit,Value,Unit\n2026-03-14 10:00:00,20.10,Temp C,45.2,%RH\n"
        "2026-03-14 10:01:00,-0.25,Temp C,45.3,%RH",
    ],
)
def test_a_quantity_that_only_its_unit_names(text):
    assert_clean(read(text))


def test_a_column_of_numbers_that_is_not_used_is_named():
    log = read("Time,Temp (°C),Battery (%),Absolute humidity,Absolute pressure\n2026-03-14 10:00:00,20.1,98,7.9,1013")
    assert readings(log) == [("temperature", [20.1]), ("pressure", [1013])]
    assert notes(log).endswith("no measured quantity: Battery (%), Absolute humidity.")


@pytest.mark.parametrize("interrupted", ["", "2026-03-14 10:00:30,20.10,4"])
@pytest.mark.parametrize("zeros", [40, 400_000])
def test_zeros_after_a_power_cut_cost_only_the_row_that_they_interrupt(interrupted, zeros):
    first, second = ROWS.splitlines(keepends=True)
    assert_clean(read(HEADER + first + interrupted + "\0" * zeros + second))


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"," * 20_000_000, "longer than 128 kB"), ((b"," * 100_000 + b"\n") * 200, "500 columns")],
    ids=["one line", "many"],
)
def test_endless_lines_are_refused_before_they_become_cells(content, cause):
    tracemalloc.start()
    with pytest.raises(Unreadable, match=cause):
        read_log(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * len(content)
