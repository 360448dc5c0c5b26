from calibration.models.calculations import Calculation, Deviation, Result, Simulation
from calibration.models.capability import AddedTerm, ScopeRange
from calibration.models.orders import Job, JobState, Order
from calibration.models.readings import Channel, Reading, ReadingChange
from calibration.models.runs import Point, Run, RunStandard

__all__ = [
    "AddedTerm",
    "Calculation",
    "Channel",
    "Deviation",
    "Job",
    "JobState",
    "Order",
    "Point",
    "Reading",
    "ReadingChange",
    "Result",
    "Run",
    "RunStandard",
    "ScopeRange",
    "Simulation",
]
