"""The errors that Kenzan raises on purpose. Each message is one line that names the cause."""

__all__ = ["InputError", "KenzanError", "NoSolutionError", "PrecisionError"]


class KenzanError(Exception):
    """The base of Kenzan's errors. `exit_status` is what the command line returns for it."""

    exit_status = 3


class InputError(KenzanError, ValueError):
    """An argument, a name or a file is malformed, outside its domain, or past a stated limit."""

    exit_status = 2


class NoSolutionError(KenzanError):
    """The input is valid, but the problem has no answer of the kind asked for."""


class PrecisionError(KenzanError):
    """The digits asked for could not be certified."""
