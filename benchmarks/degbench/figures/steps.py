"""What the run measures, and at which sizes."""

from dataclasses import dataclass

STATIC_PEERS = "deg,hnswlib,symphonyqg,deglib-creg,svs-static,scann,rabitq-ivf,rabitq-hnsw,zvec"
DYNAMIC_PEERS = "deg,hnswlib,deglib,svs"
SMALL_PEERS = "deg,hnswlib,faiss-rabitq,rabitq-ivf,rabitq-hnsw,zvec"
COMPARING = "--queries=1000 --repeats=2 --jobs=2"
# Fewer rows than this hold no 100 neighbours of each cluster, and no graph that has left its first form.
LEAST_ROWS = 4000


@dataclass(frozen=True)
class Step:
    kind: str  # the part of the report that it feeds
    data_set: str
    rows: int
    command: str  # of `./run`, in which {set} and {rows} are filled in

    @property
    def name(self) -> str:
        return f"{self.kind}-{self.data_set}-{self.rows}"

    def words(self, scale: float) -> list[str]:
        return self.command.format(set=self.data_set, rows=max(LEAST_ROWS, round(self.rows * scale))).split()


def _comparisons(kind: str, sizes: dict[str, int], flags: str) -> list[Step]:
    command = f"compare {{set}} --live={{rows}} {COMPARING} {flags}"
    return [Step(kind, name, rows, command) for name, rows in sizes.items()]


def _programs(program: str, sizes: dict[str, int], flags: str = "--rows={rows}") -> list[Step]:
    return [Step(program, name, rows, f"bench {{set}} --program={program} {flags}") for name, rows in sizes.items()]


_EMBEDDINGS = {"sentences": 100_000, "tokens": 48_265}
_OTHERS = {"words": 100_000, "next-token": 50_257}
_UNCOMPARED = {"photo-sift": 100_000, "fashion": 60_000, "glove50": 398_000, "bursts": 100_000}
_STATIC = f"--scenarios=T1 --peers={STATIC_PEERS} --variants=avx2"

STEPS = [
    *_comparisons("static", {"photo-sift": 100_000} | _EMBEDDINGS | _OTHERS, f"{_STATIC} --sweep-closest=3"),
    *_comparisons("static", {"photo-sift": 990_000}, f"{_STATIC} --sweep-closest=3"),
    *_comparisons(
        "dynamic",
        {"photo-sift": 100_000, "sentences": 50_000, "tokens": 24_000},
        f"--scenarios=T2,T3 --peers={DYNAMIC_PEERS} --variants=avx2 --sweep-closest=3",
    ),
    *_comparisons("quantised", _EMBEDDINGS, f"--scenarios=T1 --peers={SMALL_PEERS} --k=10 --sweep"),
    *_programs("on_disk", _EMBEDDINGS),
    *_programs("effort", _EMBEDDINGS | _OTHERS | _UNCOMPARED, "--live={rows} --scenarios=T1 --queries=1000"),
    *_programs("clusters", _EMBEDDINGS | {"photo-sift": 200_000}, "--rows={rows} --queries=1000 --hnswlib"),
    *_programs("attributes", {"sentences": 100_000, "photo-sift": 990_000}),
    *_programs("latency", {"photo-sift": 200_000}),
    *_programs("churn", {"photo-sift": 100_000, "sentences": 50_000}, "--live={rows}"),
    *_programs("threads", {"photo-sift": 100_000}, "--live={rows}"),
    *_programs("memory", {"photo-sift": 495_000}),
    *_programs("edge_codes", {"photo-sift": 100_000}),
    *_programs("persistence", {"photo-sift": 300_000}),
    *_programs("durable", {"photo-sift": 100_000}),
    *_programs("transactions", {"photo-sift": 500_000}),
    # The paper's own configuration erases too slowly for more.
    Step("paper", "photo-sift", 60_000, "bench {set} --rows={rows} --queries=1000"),
]
