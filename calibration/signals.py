from django.dispatch import Signal

# With `calculations`, for a run's progress bar. Each receiver returns a label and the work that follows from them.
later_work_wanted = Signal()
