"""What this app adds to the pages of the apps below it."""

from lab.ui.extensions import extend

extend("customer.lists", "calibration/extensions/customer_orders.html")
extend("instrument.actions", "calibration/extensions/instrument_removal.html")
extend("instrument.history", "calibration/extensions/instrument_jobs.html")
