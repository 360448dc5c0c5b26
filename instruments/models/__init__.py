from instruments.models.chambers import Chamber, Characterization
from instruments.models.customer_instruments import Instrument, InstrumentChannel
from instruments.models.equipment import Status
from instruments.models.generators import Generator, SensorReplacement
from instruments.models.maintenance import IntermediateCheck, Maintenance, Voiding
from instruments.models.standards import CertificateTable, Standard, StandardCertificate, StandardChannel
from instruments.models.studies import Study, StudyLevel, StudySensor

__all__ = [
    "CertificateTable",
    "Chamber",
    "Characterization",
    "Generator",
    "Instrument",
    "InstrumentChannel",
    "IntermediateCheck",
    "Maintenance",
    "SensorReplacement",
    "Standard",
    "StandardCertificate",
    "StandardChannel",
    "Status",
    "Study",
    "StudyLevel",
    "StudySensor",
    "Voiding",
]
