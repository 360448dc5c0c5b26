"""What `quality` acts on. Each is sent inside the action's transaction, so a receiver's refusal undoes the action."""

from django.dispatch import Signal

# Before any job is approved.
approval_requested = Signal()
# With `job`, once its review is accepted and before its amended certificate is numbered.
amendment_approved = Signal()
# With `certificate`.
certificate_numbered = Signal()
certificate_issued = Signal()
# With `actor`, `job` and `reason`.
amendment_started = Signal()
amendment_abandoned = Signal()
