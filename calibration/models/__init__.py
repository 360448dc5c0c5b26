from calibration.models.authorizations import Authorization
from calibration.models.calculations import Approval, Calculation, Deviation, Result, Simulation
from calibration.models.capability import AddedTerm, ScopeRange
from calibration.models.logs import LogAnalysis, RunLog, SavedLayout
from calibration.models.orders import Job, JobState, Order
from calibration.models.readings import Reading, ReadingChange, ReadingRole
from calibration.models.reliance import Reliance
from calibration.models.revisions import Revision
from calibration.models.runs import Point, Run, RunStandard
from calibration.models.standing_reasons import StandingReason

__all__ = [
    "AddedTerm",
    "Approval",
    "Authorization",
    "Calculation",
    "Deviation",
    "Job",
    "JobState",
    "LogAnalysis",
    "Order",
    "Point",
    "Reading",
    "ReadingChange",
    "ReadingRole",
    "Reliance",
    "Result",
    "Revision",
    "Run",
    "RunLog",
    "RunStandard",
    "SavedLayout",
    "ScopeRange",
    "Simulation",
    "StandingReason",
]
