"""Exceptions and warnings."""


class Error(ValueError):
    """There is no result. The message names the way out."""


class UsageError(Error):
    """A fault in the keywords."""


class DataError(Error):
    """A fault in the data, or no fit."""


class DataWarning(UserWarning):
    """Something that puts the result in doubt."""


class ConvergenceWarning(RuntimeWarning):
    """A fit did not converge, so its numbers may be wrong."""
