"""The demo's equipment. PAT-01 and CAM-01 carry PC-026's figures, PAT-04, PAT-05 and CAM-02 those of TH-007."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from random import Random
from typing import Any

from calibration.actions.capability import save_capability
from calibration.actions.standing_reasons import save_standing_reason
from calibration.models import ScopeRange, StandingReason
from instruments.actions import equipment, studies
from instruments.models import (
    CertificateTable,
    Chamber,
    Characterization,
    Generator,
    Standard,
    StandardCertificate,
    StandardChannel,
    Study,
)
from instruments.studies import StudyReview
from lab.models import StoredFile
from lab.permissions import Role
from rocio.demo import annex
from rocio.demo.laboratory import MAKER, Demo, days_ago
from tabular import read_log

INSTITUTE = "Demo Metrology Institute"
HUMIDITIES, TEMPERATURES = (10, 30, 50, 75, 95), (-21, -5, 10, 25, 41)
POSITIONS = (
    *(
        f"{height} {depth} {side}"
        for height in ("Top", "Bottom")
        for depth in ("front", "back")
        for side in ("left", "right")
    ),
    "Centre",
)


def rows(
    lines: Sequence[str], columns: Sequence[str] = ("indication", "correction", "uncertainty")
) -> list[dict[str, str]]:
    return [dict(zip(columns, line.split(), strict=True)) for line in lines]


def table(levels: Sequence[int], corrections: str, uncertainties: str) -> list[str]:
    columns = zip(levels, corrections.split(), uncertainties.split(), strict=True)
    return [f"{level - Decimal(correction)} {correction} {uncertainty}" for level, correction, uncertainty in columns]


class Equipment:
    def __init__(self, demo: Demo) -> None:
        self.manager, self.technician = demo.people[Role.QUALITY_MANAGER], demo.people[Role.TECHNICIAN]
        self.certificates = 100
        self.annex_standard = self._annex_standard()
        self.standard = self._working_standard(
            "PAT-02", ("0.29 0.38 0.40 0.25 -0.08", "0.38 0.50 0.58 0.39 0.14", "0.45 0.64 0.69 0.58 0.27")
        )
        self.second_standard = self._working_standard(
            "PAT-03", ("0.10 0.15 0.22 0.18 0.05", "0.21 0.24 0.38 0.30 0.20", "0.30 0.41 0.50 0.47 0.33")
        )
        self.annex_pair = [self._th007_standard(code) for code in ("PAT-04", "PAT-05")]
        self.monitor = self._monitor()
        self.chamber, self.portable_chamber = self._chamber(), self._portable_chamber()
        self.generator = self._generator()
        for scope in (
            ScopeRange(
                quantity="humidity",
                procedure="two-pressure",
                low=30,
                high=90,
                uncertainty=Decimal("0.75"),
                uncertainty_at_high=Decimal("1.5"),
                air_temperature=20,
                air_tolerance=2,
            ),
            *(
                ScopeRange(quantity="humidity", procedure=key, low=10, high=95, uncertainty=Decimal("0.7"))
                for key in ("pc-026", "th-007", "in-drd-008")
            ),
            ScopeRange(quantity="temperature", low=-10, high=40, uncertainty=Decimal("0.10")),
        ):
            save_capability(self.manager, scope)
        for clause in ("PC-026 4.1", "PC-026 4.2"):
            about = {"equipment": self.annex_standard.key, "code": "standard_range", "clause": clause}
            reason = "The standard is that of the annex of PC-026, used as published."
            save_standing_reason(self.manager, StandingReason(**about, reason=reason, valid_until=days_ago(-220)))

    def add_standard(
        self, code: str, description: str, channels: Mapping[str, Mapping[str, str]], use: str = "reference"
    ) -> Standard:
        standard = Standard(
            code=code, description=description, maker=MAKER, model="TH-900", serial=f"DEMO-{code}", use=use
        )
        parts = [StandardChannel(quantity=quantity, **figures) for quantity, figures in channels.items()]
        return equipment.save_standard(self.manager, standard, parts)

    def add_certificate(
        self, standard: Standard, age: int, options: Mapping[str, Any] | None = None, **tables: Sequence[str]
    ) -> StandardCertificate:
        self.certificates += 1
        certificate = StandardCertificate(
            standard=standard, issuer=INSTITUTE, number=f"DEMO-{self.certificates}", measured_on=days_ago(age)
        )
        parts = [
            CertificateTable(quantity=quantity, points=rows(lines), **(options or {}).get(quantity, {}))
            for quantity, lines in tables.items()
        ]
        for part in parts:
            part.air_temperature = Decimal(23) if part.quantity == "humidity" else None
        return equipment.save_standard_certificate(self.manager, certificate, parts)

    def thermohygrometer(
        self, code: str, description: str = "Digital thermohygrometer", resolution: str = "0.01", use: str = "reference"
    ) -> Standard:
        channel = {"resolution": resolution, "maker_accuracy": "0.8", "permitted_error": "2.5"}
        return self.add_standard(
            code,
            description,
            {"humidity": channel, "temperature": {**channel, "maker_accuracy": "0.1", "permitted_error": "0.5"}},
            use,
        )

    def _annex_standard(self) -> Standard:
        standard = self.thermohygrometer("PAT-01", "Digital thermohygrometer (PC-026 annex)")
        # Constructed, so that the history gives the annex's drifts of 0.35 %rh and 0.12 °C.
        hygrometer = ["9.95 0.05 0.40", "29.45 0.55 0.45", "48.87 1.13 0.51", "68.75 1.27 0.78", "88.85 1.18 1.10"]
        self.add_certificate(
            standard, 505, humidity=hygrometer, temperature=["14.98 0.02 0.15", "25.00 0.01 0.11", "30.05 -0.05 0.10"]
        )
        self.add_certificate(standard, 140, humidity=annex.HYGROMETER, temperature=annex.THERMOMETER)
        return standard

    def _working_standard(self, code: str, hygrometers: Sequence[str]) -> Standard:
        standard = self.thermohygrometer(code)
        thermometers = ("0.03 0.02 0.01 -0.01 -0.04", "0.04 0.03 0.03 0.00 -0.03", "0.06 0.05 0.04 0.02 -0.01")
        for age, hygrometer, thermometer in zip((820, 455, 90), hygrometers, thermometers, strict=True):
            self.add_certificate(
                standard,
                age,
                humidity=table(HUMIDITIES, hygrometer, "0.50 0.55 0.60 0.80 1.00"),
                temperature=table(TEMPERATURES, thermometer, "0.06 0.05 0.05 0.04 0.06"),
            )
        return standard

    def _th007_standard(self, code: str) -> Standard:
        channels = {
            "humidity": {"resolution": "0.1", "maker_accuracy": "1.0", "influence": "0.2"},
            "temperature": {"resolution": "0.01", "maker_accuracy": "0.03"},
        }
        standard = self.add_standard(code, "Digital thermohygrometer (TH-007 annex)", channels)
        stated = {
            "humidity": {"degree": 1, "interpolation_error": "0.3"},
            "temperature": {"degree": 1, "interpolation_error": "0.01"},
        }
        self.add_certificate(
            standard, 100, stated, humidity=["10 0 1.0", "90 0 1.0"], temperature=["10 0 0.05", "40 0 0.05"]
        )
        return standard

    def _monitor(self) -> Standard:
        monitor = self.thermohygrometer("AMB-01", "Room thermohygrometer", "0.1", "ambient")
        for age in (1050, 688, 325):
            self.add_certificate(
                monitor,
                age,
                humidity=["29.6 0.4 1.5", "54.3 0.7 1.6", "79.1 0.9 1.8"],
                temperature=["15.1 -0.1 0.2", "23.1 -0.1 0.2", "30.2 -0.2 0.2"],
            )
        return monitor

    def _add_chamber(self, code: str, description: str) -> Chamber:
        return equipment.save_chamber(
            self.manager, Chamber(code=code, description=description, maker=MAKER, model="C-150", serial=f"DEMO-{code}")
        )

    def _report(self, chamber: Chamber, quantity: str, lines: Sequence[str], age: int = 120, **fields: Any) -> None:
        self.certificates += 1
        report = Characterization(
            chamber=chamber,
            quantity=quantity,
            issuer=INSTITUTE,
            number=f"DEMO-{self.certificates}",
            measured_on=days_ago(age),
            valid_until=days_ago(age - 730),
            points=rows(lines, ("level", "stability", "uniformity")),
            **fields,
        )
        equipment.save_characterization(self.manager, report)

    def _chamber(self) -> Chamber:
        chamber = self._add_chamber("CAM-01", "Climatic chamber")
        for age in (840, 120):
            self._report(
                chamber,
                "humidity",
                annex.CHAMBER,
                age,
                air_temperature=Decimal("22.5"),
                air_tolerance=Decimal("0.5"),
                load_limit=30,
            )
        study = Study(
            chamber=chamber,
            quantity="temperature",
            measured_on=days_ago(118),
            valid_until=days_ago(-612),
            volume=150,
            load_limit=30,
        )
        studies.save_study(self.technician, study)
        for level in (-21, 0, 23, 41):
            content = _series(level)
            studies.add_level(
                self.technician,
                study,
                StoredFile.keep(content, f"CAM-01 at {level} C.csv", "text/csv"),
                read_log(content),
                60,
            )
        sensors = list(study.sensors.all())
        for sensor, position in zip(sensors, POSITIONS, strict=True):
            sensor.position = position
        sensors[-1].standard = self.second_standard
        studies.save_sensors(self.technician, study, sensors)
        note = "The eight corner probes were matched to the centre one in a stirred bath before the study."
        studies.approve_study(self.manager, study, StudyReview(Study.objects.get(pk=study.pk)).state, note)
        return chamber

    def _portable_chamber(self) -> Chamber:
        chamber = self._add_chamber("CAM-02", "Portable generator (TH-007 annex)")
        self._report(
            chamber, "humidity", ["10 0.5 1.0", "90 0.5 1.0"], width="full", air_temperature=23, air_tolerance=1
        )
        self._report(chamber, "temperature", ["10 0.06 0.12", "40 0.06 0.12"], width="full")
        return chamber

    def _generator(self) -> Generator:
        sensors = {}
        for name, code, resolution, accuracy, lines in (
            (
                "saturator_pressure",
                "GEN-PS",
                "1",
                "80",
                ["100000 10 90", "200000 25 100", "300000 30 110", "400000 48 120"],
            ),
            ("chamber_pressure", "GEN-PC", "1", "30", ["90000 5 40", "100000 8 40", "110000 9 40"]),
            ("saturator_temperature", "GEN-TS", "0.001", "0.01", ["10 0.004 0.03", "20 0.006 0.03", "30 0.007 0.03"]),
            (
                "chamber_temperature",
                "GEN-TC",
                "0.001",
                "0.01",
                ["10 -0.002 0.024", "20 -0.003 0.024", "30 -0.005 0.024"],
            ),
        ):
            place, quantity = name.split("_")
            channel = {"resolution": resolution, "maker_accuracy": accuracy}
            sensors[name] = self.add_standard(
                code, f"{place.capitalize()} {quantity} sensor", {quantity: channel}, "sensor"
            )
            self.add_certificate(sensors[name], 200, None, **{quantity: lines})
        stated = (
            "saturator_temperature; saturator efficiency; rectangular; 0.011",
            "chamber_temperature; homogeneity; rectangular; 0.04",
            "saturator_vapour_pressure; formulation; normal; 0.000061",
            "chamber_vapour_pressure; formulation; normal; 0.000046",
            "saturator_enhancement_factor; formulation; normal; 0.00028",
            "chamber_enhancement_factor; formulation; normal; 0.00013",
            "humidity; generator to chamber; rectangular; 0.1",
        )
        components = [
            dict(zip(("input", "name", "distribution", "standard_uncertainty"), line.split("; "), strict=True))
            for line in stated
        ]
        generator = Generator(
            code="GEN-01",
            description="Two-pressure generator",
            maker=MAKER,
            model="G-25",
            serial="DEMO-GEN-01",
            components=components,
            **sensors,
        )
        return equipment.save_generator(self.manager, generator)


def _series(level: int) -> bytes:
    """Returns a chamber study's CSV file at one level. Gradients grow with the distance from room temperature."""
    random, gradient = Random(level), 0.04 + 0.002 * abs(level - 23)
    offsets = [share * gradient for share in (0.9, 0.5, 0.7, 0.3, -1, -0.4, -0.6, -0.2, 0)]
    lines = [",".join([*(f"Sensor {number} (°C)" for number in range(1, 9)), "Sensor 9 ref. (°C)"])]
    for minute in range(31):
        swing = 0.03 * abs(minute % 12 - 6) / 3
        lines.append(",".join(f"{level + swing + offset + random.gauss(0, 0.004):.3f}" for offset in offsets))
    return "\n".join(lines).encode()
