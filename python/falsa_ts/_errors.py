class FalsaError(RuntimeError):
    """falsa could not start, refused its arguments, failed, or delivered fewer rows than it owed."""


class UsageError(FalsaError, ValueError):
    """A wrong call. A message from falsa names the argument as a flag: `--int-type` for `int_type`."""
