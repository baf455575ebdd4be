"""HDF5 files with the attributes and layouts that the published samples lack."""

import json

import numpy as np
import pytest

BRIEF = ("--systems=deg", "--scenarios=T1", "--benchmark_filter=build", "--benchmark_format=json")


def write_hdf5(path, distance, **more):
    h5py = pytest.importorskip("h5py")
    rows = np.random.default_rng(1).normal(size=(120, 8))
    with h5py.File(path, "w") as file:
        file.attrs["distance"] = distance
        for name, values in {"train": rows[:100], "test": rows[100:], **more}.items():
            file.create_dataset(name, data=values, compression="gzip")
    return f"--base={path}"


@pytest.mark.parametrize(("distance", "metric"), [("angular", "cosine"), (np.bytes_("euclidean"), "l2")])
def test_compressed_doubles_are_read_with_their_metric(tmp_path, run, distance, metric):
    output = run("experiments", write_hdf5(tmp_path / "set.h5", distance), "--rows=60", *BRIEF).stdout
    context = json.loads(output)["context"]
    assert (context["metric"], context["rows"], context["dimension"]) == (metric, "60", "8")


@pytest.mark.parametrize(
    ("distance", "more", "cause"),
    [
        ("jaccard", {}, "'jaccard'"),
        ("euclidean", {"size_train": [3]}, "sparse"),
        ("euclidean", {"test": [1.0, 2.0]}, "'test' as a matrix"),
        ("euclidean", {"test": np.full((2, 8), np.nan)}, "row 0 holds NaN"),
    ],
)
def test_an_unusable_file_is_refused(tmp_path, run, distance, more, cause):
    assert cause in run("experiments", write_hdf5(tmp_path / "set.h5", distance, **more), status=1).stderr
