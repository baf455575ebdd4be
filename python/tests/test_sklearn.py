import subprocess
import sys

import ml_dtypes
import numpy as np
import pytest
from sklearn import neighbors
from sklearn.cluster import DBSCAN
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

from deg_ann.sklearn import KNeighborsTransformer


@parametrize_with_checks([KNeighborsTransformer(), KNeighborsTransformer(mode="connectivity", metric="cosine")])
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("mode", ["distance", "connectivity"])
@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "cosine"])
@pytest.mark.parametrize(("count", "recall"), [(80, 1), (600, 0.99)])
def test_graphs_are_those_of_scikit_learn(rows, queries, mode, metric, count, recall):
    settings = {"mode": mode, "metric": metric, "n_neighbors": 7}
    ours, theirs = KNeighborsTransformer(**settings), neighbors.KNeighborsTransformer(**settings)
    samples = rows[:count].astype(np.float64)
    for call in (
        lambda each: each.fit_transform(samples),
        lambda each: each.transform(queries),
        lambda each: each.kneighbors_graph(mode=mode),
    ):
        found, exact = call(ours), call(theirs)
        assert (type(found), found.shape, found.dtype) == (type(exact), exact.shape, np.float64)
        assert np.array_equal(found.indptr, exact.indptr)
        same = found.indices == exact.indices
        assert same.mean() >= recall
        assert np.allclose(found.data[same], exact.data[same], atol=1e-5)


def test_samples_far_from_the_origin_keep_their_digits(rows):
    samples = rows[:100].astype(np.float64)
    shifted = KNeighborsTransformer().fit(samples + 1e9).kneighbors(return_distance=False)
    assert np.array_equal(shifted, neighbors.NearestNeighbors().fit(samples).kneighbors(return_distance=False))


def test_a_pipeline_clusters_copies(rows):
    samples = np.repeat(rows[:200], 4, axis=0)
    clusters = make_pipeline(KNeighborsTransformer(), DBSCAN(eps=1e-3, min_samples=4, metric="precomputed"))
    assert np.array_equal(clusters.fit_predict(samples), np.repeat(np.arange(200), 4))


@pytest.mark.parametrize(
    "bad", [{"mode": "x"}, {"metric": "x"}, {"n_neighbors": 0}, {"patience": 0}, {"degree": 3}, {"n_jobs": 0}]
)
def test_a_failed_fit_changes_nothing(rows, bad):
    transformer = KNeighborsTransformer().fit(rows[:50])
    before, good = transformer.kneighbors(rows[:5])[1], transformer.get_params()
    with pytest.raises(ValueError, match=next(iter(bad))):
        transformer.set_params(**bad).fit(rows[:, :3].astype(np.float64))
    assert np.array_equal(transformer.set_params(**good).kneighbors(rows[:5])[1], before)


@pytest.mark.parametrize(
    "settings",
    [{}, {"algorithm": "kd_tree", "leaf_size": 5, "p": 2.0}, {"metric": "cosine", "p": 1}, {"metric_params": {}}],
)
def test_the_parameters_of_scikit_learn_are_taken(rows, settings):
    theirs = neighbors.KNeighborsTransformer(**settings)
    ours = KNeighborsTransformer(**theirs.get_params())
    assert ours.get_params().items() >= theirs.get_params().items()
    assert np.array_equal(ours.fit_transform(rows[:80]).indices, theirs.fit_transform(rows[:80]).indices)


@pytest.mark.parametrize(
    "bad",
    [{"p": 1}, {"p": 3, "metric": "minkowski"}, {"metric_params": {"w": [1]}}, {"algorithm": "x"}, {"leaf_size": 0}],
)
def test_parameters_that_cannot_be_followed_are_refused(rows, bad):
    with pytest.raises(ValueError, match=f"^{next(iter(bad))} "):
        KNeighborsTransformer(**bad).fit(rows[:20])


def test_a_nan_in_bfloat16_is_named(rows):
    samples = rows.astype(ml_dtypes.bfloat16)
    samples[9, 2] = np.nan
    with pytest.raises(ValueError, match="value 2 of row 9 is NaN"):
        KNeighborsTransformer().fit(samples)


def test_too_few_samples_are_refused(rows):
    with pytest.raises(ValueError, match="6 neighbours are wanted of 5"):
        KNeighborsTransformer().fit_transform(rows[:5])


def test_scikit_learn_is_optional():
    program = "import sys; sys.modules['sklearn'] = None; import deg_ann; print('ready'); import deg_ann.sklearn"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert done.stdout == "ready\n"
    assert "pip install 'deg-ann[sklearn]'" in done.stderr
