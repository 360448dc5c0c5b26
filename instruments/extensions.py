"""What this app adds to the pages of the apps below it."""

from lab.ui.extensions import extend

extend("customer.lists", "instruments/extensions/customer_instruments.html")
