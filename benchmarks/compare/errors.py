class UsageError(Exception):
    """The comparison cannot run as asked."""


class PeerError(Exception):
    """One contender failed. The message goes into the report, and the others go on."""
