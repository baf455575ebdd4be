"""What `stats()` gives."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Stats:
    """What a graph holds, and where its memory goes.

    Attributes:
        items: The number of labels.
        vertices: Equal vectors share one.
        capacity: The vertices that it has memory for.
        total_bytes: `memory_usage()`. The next six are its parts, each with its spare capacity.
        vector_bytes: The vectors as they were given.
        code_bytes: Their quantised copies, and any edge codes.
        edge_bytes: Edges and their lengths.
        label_bytes: The labels and their hash tables.
        other_bytes: The buffers of searches and writes, and old copies that slow readers hold.
        attribute_bytes: The attributes and their indexes.
        disk_bytes: The vector file of `storage="on_disk"`, which is no part of `total_bytes`.
    """

    items: int
    vertices: int
    capacity: int
    total_bytes: int
    vector_bytes: int
    code_bytes: int
    edge_bytes: int
    label_bytes: int
    other_bytes: int
    attribute_bytes: int
    disk_bytes: int


@dataclass(frozen=True)
class DurableStats(Stats):
    """`Stats`, and the figures of a durable graph's folder. The counts are those since it was opened.

    Attributes:
        log_bytes: The length of the log.
        syncs: Of the log, for writes and `sync`.
        checkpoints: Those that were made, whether they were called for or came by themselves.
        failed_checkpoints: Those that failed.
        checkpoint_error: Why the last of those failed, or None.
    """

    log_bytes: int
    syncs: int
    checkpoints: int
    failed_checkpoints: int
    checkpoint_error: str | None
