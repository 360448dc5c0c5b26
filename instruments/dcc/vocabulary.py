"""The names that a DCC uses, shared by its reader and its writer."""

from decimal import Decimal

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}

# refTypes
REFERENCE = "basic_referenceValue"
INDICATION = "basic_measuredValue"
ERROR = "basic_measurementError"
SET_POINT = "basic_calibrationValue"
AIR_TEMPERATURE = "gp_gasTemperature"
DEMONSTRATION = "rocio_demonstration"

# D-SI units
KELVIN = r"\kelvin"
MILLIKELVIN = r"\milli\kelvin"
CELSIUS = r"\degreecelsius"
ONE = r"\one"
PERCENT = r"\percent"

ICE_POINT = Decimal("273.15")
