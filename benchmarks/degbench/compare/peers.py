"""Who is measured, at which version and with which settings. benchmarks/README.md repeats this list."""

import zlib
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from degbench.compare.adapters.base import Setting
from degbench.data.download import sha256_of
from degbench.environments import NUMPY, Environment
from degbench.errors import BenchError
from degbench.results import SCENARIOS


@dataclass(frozen=True)
class Peer:
    name: str
    adapter: str  # a module of the folder adapters, or a full module name
    environment: Environment | None  # None: the interpreter that runs the comparison
    setting: Setting
    sweep: tuple[Setting, ...] = ()  # each overrides a part of `setting`
    scenarios: tuple[str, ...] = tuple(SCENARIOS)
    most_live: int | None = None
    hamming_adapter: str | None = None

    def adapter_for(self, metric: str) -> str | None:
        return self.hamming_adapter if metric == "hamming" else self.adapter


@dataclass(frozen=True)
class Contender:
    """A peer with one setting."""

    peer: Peer
    setting: Setting

    @property
    def description(self) -> str:
        return ", ".join(f"{name} {value}" for name, value in self.setting.items()) or "defaults"


HNSWLIB = Environment("hnswlib", ("hnswlib==0.8.0", NUMPY), compiles=True)
FAISS = Environment("faiss", ("faiss-cpu==1.16.1", NUMPY))
USEARCH = Environment("usearch", ("usearch==2.26.6", "numkong==7.8.7", NUMPY))
DEGLIB = Environment("deglib", ("deglib==0.2.6", NUMPY))
DISKANNPY = Environment("diskannpy", ("diskannpy==0.7.0", "numpy==1.25.0"))
SVS = Environment("svs", ("scalable-vs==0.5.0", NUMPY))
RABITQLIB = Environment("rabitqlib", ("rabitqlib==0.9.0", NUMPY))
SCANN = Environment("scann", ("scann==1.4.2", NUMPY))
ZVEC = Environment("zvec", ("zvec==0.8.0", NUMPY))
RIVER = Environment("river", ("river==0.27.0", NUMPY))

# Its compressed storage refuses to run on other processors.
SVS_STORAGE = "LVQ" if "GenuineIntel" in Path("/proc/cpuinfo").read_text() else "plain"

VARIANTS: dict[str, Setting] = {
    "tuned": {"edge_codes": True, "true_distances": False},
    "compact": {"storage": "compact"},
    "avx2": {"kernel": "avx2"},
    "on-disk": {"storage": "on_disk"},
    "compact-4": {"storage": "compact", "code_bits": 4},
    "compact-2": {"storage": "compact", "code_bits": 2},
}
OURS = Peer("deg", "deg", None, {}, tuple(VARIANTS.values()), hamming_adapter="deg")
BASELINE = Peer(
    "hnswlib", "hnswlib", HNSWLIB, {"M": 16, "ef_construction": 200}, ({"M": 32}, {"replace_deleted": True})
)

_ALL = (
    OURS,
    BASELINE,
    Peer(
        "faiss", "faiss", FAISS, {"M": 16, "efConstruction": 200}, ({"M": 32},), ("T1",), hamming_adapter="faiss_binary"
    ),
    Peer(
        "faiss-sq8",
        "faiss",
        FAISS,
        {"M": 16, "efConstruction": 200, "codes": "QT_8bit_uniform"},
        ({"M": 32}, {"codes": "QT_8bit"}),
        ("T1",),
    ),
    Peer(
        "usearch",
        "usearch",
        USEARCH,
        {"connectivity": 16, "expansion_add": 128, "dtype": "f16"},
        ({"connectivity": 32}, {"dtype": "f32"}),
        hamming_adapter="usearch",
    ),
    Peer("deglib", "deglib", DEGLIB, {"target": "StreamingData", "edges_per_vertex": 30}, ({"edges_per_vertex": 48},)),
    Peer(
        "deglib-creg",
        "deglib",
        DEGLIB,
        {"target": "LowLID", "edges_per_vertex": 30, "presort": True},
        ({"target": "HighLID"}, {"edges_per_vertex": 48}, {"improve_tries": 1}),
        ("T1",),
    ),
    Peer(
        "diskannpy",
        "diskannpy",
        DISKANNPY,
        {"graph_degree": 64, "complexity": 100, "alpha": 1.2},
        ({"graph_degree": 32},),
    ),
    Peer(
        "svs",
        "svs",
        SVS,
        {"graph_max_degree": 32, "window_size": 200, "storage": SVS_STORAGE},
        ({"graph_max_degree": 64}, {"storage": "plain"}),
    ),
    Peer(
        "svs-static",
        "svs",
        SVS,
        {"graph_max_degree": 32, "window_size": 200, "storage": SVS_STORAGE, "static": True},
        ({"graph_max_degree": 64}, {"storage": "LVQ4x8"}, {"storage": "LeanVec"}, {"storage": "plain"}),
        ("T1",),
    ),
    Peer(
        "symphonyqg",
        "rabitqlib",
        RABITQLIB,
        {"max_degree": 32, "ef_construction": 200, "nbits": 32},
        ({"max_degree": 64}, {"nbits": 8}),
        ("T1",),
    ),
    Peer(
        "rabitq-ivf",
        "rabitq_ivf",
        RABITQLIB,
        {"lists_per_root": 2, "nbits": 8},
        ({"lists_per_root": 4}, {"nbits": 4}, {"nbits": 32}),
        ("T1",),
    ),
    Peer(
        "rabitq-hnsw",
        "rabitq_hnsw",
        RABITQLIB,
        {"M": 16, "ef_construction": 200, "nbits": 8},
        ({"M": 32}, {"nbits": 4}),
        ("T1",),
    ),
    Peer(
        "faiss-rabitq",
        "faiss_rabitq",
        FAISS,
        {"lists_per_root": 2, "nbits": 1, "floats": True},
        ({"nbits": 4, "floats": False}, {"nbits": 8, "floats": False}),
        ("T1",),
    ),
    Peer(
        "scann",
        "scann",
        SCANN,
        {"lists_per_root": 2, "dimensions_per_block": 2},
        ({"lists_per_root": 4}, {"dimensions_per_block": 4}),
        ("T1",),
    ),
    Peer(
        "zvec",
        "zvec",
        ZVEC,
        {"m": 16, "ef_construction": 200, "codes": "INT8"},
        ({"m": 32}, {"codes": None}, {"codes": "RABITQ"}),
        ("T1",),
    ),
    Peer("swinn", "swinn", RIVER, {"graph_k": 20}, ({"graph_k": 30},), ("T1", "T3"), most_live=5000),
)
PEERS = {peer.name: peer for peer in _ALL}
PACKAGE_SOURCES = (
    "pyproject.toml",
    "CMakeLists.txt",
    "cmake/*.cmake",
    "include/**/*.hpp",
    "python/CMakeLists.txt",
    "python/native/**/*",
    "python/deg_ann/**/*",
)


def environment_of_package(source: Path) -> Environment:
    """Holds deg_ann from a wheel or a checkout, and is made anew when that changes."""
    source = source.resolve()
    if source.suffix == ".whl":
        files = [source]
    elif (source / "pyproject.toml").is_file():
        found = {path for pattern in PACKAGE_SOURCES for path in source.glob(pattern) if path.is_file()}
        files = sorted(path for path in found if "__pycache__" not in path.parts)
    else:
        raise BenchError(f"--binding takes a wheel of deg-ann, or a checkout with its pyproject.toml, not {source}")
    name = f"deg-{zlib.crc32(bytes(source)):08x}"
    return Environment(name, (str(source), NUMPY), compiles=True, source_checksum=sha256_of(*files))


def contenders(peer: Peer, sweep: bool, variants: Collection[str] = ()) -> list[Contender]:
    """`variants` names those of our own further settings that are wanted even without a sweep."""
    wanted = [VARIANTS[name] for name in variants] if peer.name == OURS.name else []
    changes = [change for change in peer.sweep if sweep or change in wanted]
    others = [setting for change in changes if (setting := peer.setting | change) != peer.setting]
    return [Contender(peer, setting) for setting in (peer.setting, *others)]
