"""Plan LNG trading and shipping. The names in `__all__` are the public API; everything else may change."""

from lngkit.api import check, solve
from lngkit.book import Book, Consumption, Contract, Distance, Port, Price, Vessel
from lngkit.errors import BookWarning, InputError, NoPlanError
from lngkit.files import read_book, read_plan
from lngkit.plan import Plan, PlanRow
from lngkit.report import Report
from lngkit.result import Progress, Result

__all__ = [
    "Book",
    "BookWarning",
    "Consumption",
    "Contract",
    "Distance",
    "InputError",
    "NoPlanError",
    "Plan",
    "PlanRow",
    "Port",
    "Price",
    "Progress",
    "Report",
    "Result",
    "Vessel",
    "check",
    "read_book",
    "read_plan",
    "solve",
]
