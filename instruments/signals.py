from django.dispatch import Signal

# Sent, with `doubt`, inside the transaction that learns of it. `certificates` assesses the work that it affects.
standard_in_doubt = Signal()
