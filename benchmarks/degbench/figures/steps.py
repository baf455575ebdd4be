"""What the run measures, and at which sizes."""

from dataclasses import dataclass

STATIC_PEERS = "deg,hnswlib,symphonyqg,deglib-creg,svs-static,scann,rabitq-ivf,rabitq-hnsw,zvec"
# A peer builds a graph of a million items in about ten minutes, so only some take part there, and one is swept.
LARGE_PEERS = "deg,hnswlib,symphonyqg,deglib-creg,scann,rabitq-ivf"
DYNAMIC_PEERS = "deg,hnswlib,deglib,svs"
SMALL_PEERS = "deg,hnswlib,faiss-rabitq,rabitq-ivf,rabitq-hnsw,zvec"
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
    command = f"compare {{set}} --live={{rows}} --jobs=2 {flags}"
    return [Step(kind, name, rows, command) for name, rows in sizes.items()]


def _programs(program: str, sizes: dict[str, int], flags: str = "--rows={rows}") -> list[Step]:
    return [Step(program, name, rows, f"bench {{set}} --program={program} {flags}") for name, rows in sizes.items()]


_EMBEDDINGS = {"sentences": 100_000, "tokens": 48_265}
_OTHERS = {"photo-sift": 100_000, "fashion": 60_000, "words": 100_000, "glove50": 100_000, "next-token": 50_257}
_LEADS = "--queries=500 --repeats=3 --variants=avx2"

STEPS = [
    *_comparisons(
        "static", {"photo-sift": 990_000}, f"{_LEADS} --scenarios=T1 --peers={LARGE_PEERS} --sweep-closest=1"
    ),
    *_comparisons(
        "static",
        {"sentences": 50_000, "tokens": 48_265},
        f"{_LEADS} --scenarios=T1 --peers={STATIC_PEERS} --sweep-closest=3",
    ),
    *_comparisons(
        "dynamic",
        {"photo-sift": 50_000, "sentences": 20_000},
        f"{_LEADS} --scenarios=T2,T3 --peers={DYNAMIC_PEERS} --sweep-closest=3",
    ),
    *_comparisons(
        "quantised",
        {"tokens": 48_265},
        f"--queries=1000 --repeats=2 --scenarios=T1 --peers={SMALL_PEERS} --k=10 --sweep",
    ),
    *_programs("on_disk", _EMBEDDINGS, "--rows={rows} --queries=1000"),
    *_programs("effort", _EMBEDDINGS | _OTHERS, "--live={rows} --scenarios=T1 --queries=500"),
    *_programs("clusters", _EMBEDDINGS | {"photo-sift": 100_000}, "--rows={rows} --queries=500 --hnswlib"),
    *_programs("attributes", {"sentences": 100_000}),
    *_programs("attributes", {"photo-sift": 990_000}, "--rows={rows} --benchmark_filter=-inserts"),
    *_programs("latency", {"photo-sift": 200_000}),
    *_programs("churn", {"photo-sift": 30_000}, "--live={rows}"),
    *_programs("threads", {"photo-sift": 50_000}, "--live={rows}"),
    # The paper's own configuration erases too slowly for more.
    Step("paper", "photo-sift", 30_000, "bench {set} --rows={rows} --queries=500"),
]
