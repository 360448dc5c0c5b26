from calibration.models.calculations import Calculation, Deviation, Result, Simulation
from calibration.models.capability import AddedTerm, ScopeRange
from calibration.models.logs import LogAnalysis, RunLog, SavedLayout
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
    "LogAnalysis",
    "Order",
    "Point",
    "Reading",
    "ReadingChange",
    "Result",
    "Run",
    "RunLog",
    "RunStandard",
    "SavedLayout",
    "ScopeRange",
    "Simulation",
]
