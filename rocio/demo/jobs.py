"""The demo's work: each method's published example, and constructed jobs at each stage."""

from dataclasses import replace

from calibration.actions import logs
from calibration.actions.points import record_adjustment
from lab.models import StoredFile
from metrology.humidity import TwoPressure
from rocio.demo import annex, history, loggers
from rocio.demo.bench import HUMIDITY, TEMPERATURE, Bench, must_be_done
from rocio.demo.equipment import Equipment
from rocio.demo.laboratory import Demo, days_ago

BOTH = [HUMIDITY, TEMPERATURE]


def add_jobs(demo: Demo) -> None:
    bench = Bench(demo, Equipment(demo))
    drifting = history.add_history(bench)
    for add in (_pc026_annex, _th007_annex, _in_drd_008, _generator, _adjusted, _under_way, _twenty_loggers):
        add(bench)
    history.reveal_drift(bench, drifting)


def _pc026_annex(bench: Bench) -> None:
    [job] = bench.receive([bench.instrument(bench.demo.customers[0], "DEMO-ANNEX-X")], 32, [HUMIDITY], rule="none")
    bench.type_in(
        bench.set_up([job], 30, [bench.equipment.annex_standard], annex.POINTS, round_means=True), annex.READINGS
    )
    bench.certify(job)


def _th007_annex(bench: Bench) -> None:
    """Certifies the example of TH-007's annex. Only the differences of the repeats are published."""
    instrument = bench.instrument(
        bench.demo.customers[0], "DEMO-TH007-X", humidity={"resolution": "1", "influence": "1.0"}
    )
    [job] = bench.receive([instrument], 27, BOTH)
    run = bench.set_up(
        [job], 25, bench.equipment.annex_pair, [50, 50], [23, 23], "th-007", chamber=bench.equipment.portable_chamber
    )
    channels = ("standard_1", "instrument", "standard_2", "instrument_again", "standard_1_again", "air_temperature")
    cycles = (
        "49.7 51 50.2 51 50.3 23.02",
        "50.0 52 50.2 52 50.0 23.02",
        "23.04 23.2 23.04 23.2 22.96",
        "23.02 23.2 23.04 23.2 23.02",
    )
    bench.type_in(run, [dict(zip(channels, cycle.split(), strict=False)) for cycle in cycles])
    bench.certify(job)


def _in_drd_008(bench: Bench) -> None:
    """Certifies a job whose U at high humidity exceeds the accuracy required, so it is an "Informe de calibración"."""
    instrument = bench.instrument(bench.demo.customers[1], "DEMO-STATION-7", humidity={"required_accuracy": "1.0"})
    [job] = bench.receive([instrument], 22, BOTH, rule="ilac-g8")
    pair = [bench.equipment.standard, bench.equipment.second_standard]
    bench.simulate(bench.set_up([job], 19, pair, [20, 40, 60, 80, 90, 20], [-20, -10, 0, 10, 20, 30, 40], "in-drd-008"))
    bench.certify(job)


def _generator(bench: Bench) -> None:
    """Certifies a two-pressure job. The first point is table 2 of CENAMEP's paper, less the sensors' corrections."""
    [job] = bench.receive(
        [bench.instrument(bench.demo.customers[1], "DEMO-GEN-X", humidity={"resolution": "0.01"})], 17, [HUMIDITY]
    )
    published = TwoPressure(338051, 100900, 20.001, 20.027)
    readings = []
    for nominal, shown in ((30, 30.15), (50, 50.21), (70, 70.18), (90, 89.94), (30, 30.19)):
        state = (
            published
            if nominal == 30
            else replace(published, saturator_pressure=published.saturator_pressure_for(nominal))
        )
        means = {"instrument": (shown, 0.01, 2)}
        for name, (quantity, sensor) in bench.equipment.generator.sensors.items():
            table, value = sensor.table_on(quantity, days_ago(15)), getattr(state, name)
            assert table
            swing, places = (12, 0) if "pressure" in name else (0.002, 3)
            means[name] = (value - table.curve().at(value), swing, places)
        by_channel = {}
        for name, (mean, swing, places) in means.items():
            by_channel[name] = " ".join(f"{mean + swing * (-1) ** row:.{places}f}" for row in range(10))
        readings.append(by_channel)
    bench.type_in(bench.set_up([job], 15, [], [30, 50, 70, 90, 30], procedure="two-pressure"), readings)
    bench.certify(job)


def _adjusted(bench: Bench) -> None:
    agreed = {"interval_months": 12, "interval_agreement": "The customer's purchase order"}
    [job] = bench.receive(
        [bench.instrument(bench.demo.customers[0], "DEMO-1180")], 14, [HUMIDITY], rule="ilac-g8", **agreed
    )
    run = bench.set_up([job], 12, [bench.equipment.standard], [30, 60, 85, 30])
    bench.simulate(run, slope=0.07)
    record_adjustment(
        bench.technician,
        job,
        "Humidity gain, by the maker's two-point routine",
        "The customer's quality desk, by e-mail",
    )
    bench.simulate(run, slope=0.004, points=slice(4, None))
    bench.certify(job)


def _under_way(bench: Bench) -> None:
    warehouse, weather = bench.demo.customers
    standards = [bench.equipment.standard]
    stations = bench.receive([bench.instrument(weather, serial) for serial in ("DEMO-2041", "")], 9, BOTH)
    bench.simulate(bench.set_up(stations, 6, standards, [30, 60, 85, 30], [15, 25, 35]))
    bench.submit(stations[0])
    bench.compute(stations[1])
    in_chamber, _waiting = bench.receive(
        [bench.instrument(warehouse, serial) for serial in ("DEMO-3107", "DEMO-3108")], 2, [HUMIDITY]
    )
    bench.simulate(bench.set_up([in_chamber], 0, standards, [30, 60, 85, 30]), points=slice(3))


def _twenty_loggers(bench: Bench) -> None:
    """Sets up a run of twenty loggers, with their files uploaded and their windows still to be confirmed."""
    fleet, standard = loggers.fleet(), bench.equipment.standard
    instruments = [bench.instrument(bench.demo.customers[0], logger.serial, "Data logger") for logger in fleet]
    run = bench.set_up(bench.receive(instruments, 3, BOTH), 1, [standard], loggers.HUMIDITIES, loggers.TEMPERATURES)
    files = [
        StoredFile.keep(content, name, "application/octet-stream")
        for name, content in loggers.files(run.started_on, standard.serial, fleet)
    ]
    analysis = logs.add_logs(bench.technician, run, files)
    logs.analyse_logs(analysis.pk)
    must_be_done(analysis)
