import rabitqlib

from degbench.compare.adapters import rabitqlib as symphony


class Adapter(symphony.Adapter):
    """HNSW over RaBitQ codes, which takes the calls of SymphonyQG."""

    index_type = rabitqlib.HnswIndex
