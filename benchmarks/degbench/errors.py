"""The one error that the command line reports without a traceback."""


class BenchError(Exception):
    """A failure whose message tells the user what to mend."""
