from calibration.models.calculations import Calculation, Deviation, Result
from calibration.models.orders import Job, JobState, Order
from calibration.models.readings import Channel, Reading, ReadingChange
from calibration.models.runs import Point, Run, RunStandard

__all__ = [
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
]
