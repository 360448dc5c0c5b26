"""What the apps above may need to act on. Each is sent inside the action's transaction, and a receiver may refuse."""

from django.dispatch import Signal

# With `instrument`, before it passes to another customer, and before it is removed.
instrument_moving = Signal()
instrument_removing = Signal()
# With `certificate`, and with `stored`: its tables as they were, which is empty for a new one.
standard_certificate_saved = Signal()
# With `check`, once it has been recorded or marked as entered in error.
checks_changed = Signal()
# With `replacement`.
sensor_replaced = Signal()

# These are sent by pages, after the action and with the `request`, so that a receiver can warn the user.
# With `replacement`, and the `generator` as it now is.
sensor_replacement_shown = Signal()
# With `check`. A receiver may return the address of a page that the user should see next.
check_voiding_shown = Signal()
