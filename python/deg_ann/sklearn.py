"""A scikit-learn transformer for the k-nearest-neighbour graph. It needs scikit-learn 1.6 or later."""

import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._foreign import is_real
from ._graph import Graph
from ._pieces import Pieces, piece_rows
from ._searchable import Result

try:
    from joblib import effective_n_jobs
    from scipy import sparse
    from sklearn import get_config
    from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
    from sklearn.utils.validation import check_is_fitted, check_scalar, validate_data
except ImportError as error:
    raise ImportError("deg_ann.sklearn needs scikit-learn 1.6 or later: pip install 'deg-ann[sklearn]'") from error

__all__ = ["KNeighborsTransformer"]

# scikit-learn's names, and the graph's.
_METRICS = {"euclidean": "l2", "l2": "l2", "minkowski": "l2", "sqeuclidean": "l2", "cosine": "cosine"}
# Up to so many samples, a scan is about as quick as a walk.
_SCANNED = 500
_ALGORITHMS = ("auto", "ball_tree", "kd_tree", "brute")
_EUCLIDEAN_P = 2
# The `isbuiltin` of a dtype that another package has added to NumPy.
_ADDED_DTYPE = 2


class KNeighborsTransformer(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Turns dense samples into the sparse graph of their approximate nearest neighbours, as scikit-learn's does.

    Args:
        mode: "distance" gives distances and one more neighbour, as each sample is its own; "connectivity" gives ones.
        n_neighbors: The neighbours of each sample.
        metric: "euclidean" (also "l2" and "minkowski"), "sqeuclidean" or "cosine".
        algorithm, leaf_size: Are taken so that this can stand in for scikit-learn's class, and change nothing.
        p, metric_params: As in scikit-learn, but only the Euclidean p of 2 is possible.
        degree, k_ext: How the graph is built; see `Graph` and `Options`. More costs time and raises the recall.
        patience: The effort of each search; see `SearchOptions`.
        n_jobs: The threads, as in scikit-learn, but all cores by default. The outcome is the same for any number.

    Attributes:
        graph_: The `Graph` of the samples less `center_`, with their row numbers as labels.
        center_: What is taken from every sample, so that float32 keeps the digits in which they differ.
        n_samples_fit_, n_features_in_, feature_names_in_, effective_metric_: As in scikit-learn.
        effective_metric_params_: Empty, since no metric here has any.
    """

    # For pickles of version 0.2, which lack these.
    algorithm: str = "auto"
    leaf_size: int = 30
    p: float | None = _EUCLIDEAN_P
    metric_params: dict[str, Any] | None = None

    def __init__(
        self,
        *,
        mode: str = "distance",
        n_neighbors: int = 5,
        algorithm: str = algorithm,
        leaf_size: int = leaf_size,
        metric: str = "euclidean",
        p: float | None = p,
        metric_params: dict[str, Any] | None = metric_params,
        degree: int = 24,
        k_ext: int = 48,
        patience: float = 1.0,
        n_jobs: int | None = -1,
    ) -> None:
        self.mode = mode
        self.n_neighbors = n_neighbors
        self.algorithm = algorithm
        self.leaf_size = leaf_size
        self.metric = metric
        self.p = p
        self.metric_params = metric_params
        self.degree = degree
        self.k_ext = k_ext
        self.patience = patience
        self.n_jobs = n_jobs

    def fit(self, X: ArrayLike, y: object = None) -> "KNeighborsTransformer":
        """Builds the graph of the samples."""
        self._fit(X)
        return self

    def transform(self, X: ArrayLike) -> Any:
        """A CSR matrix with a row for each sample of `X`, and a column for each fitted one."""
        check_is_fitted(self)
        return self.kneighbors_graph(X, self._width(), self.mode)

    def fit_transform(self, X: ArrayLike, y: object = None) -> Any:
        """`fit` and `transform`, but quicker: each search starts at its sample, which is first in its row."""
        self._fit(X)
        distances, indices = self._present(self._explore(self._checked_count(self._width(), self.n_samples_fit_) - 1))
        own = np.arange(self.n_samples_fit_)[:, None]
        return self._matrix(np.hstack([np.zeros(own.shape), distances]), np.hstack([own, indices]), self.mode)

    def kneighbors(
        self, X: ArrayLike | None = None, n_neighbors: int | None = None, return_distance: bool = True
    ) -> Any:
        """Distances and row numbers of the nearest fitted samples. Without `X`, each fitted sample's nearest others."""
        check_is_fitted(self)
        count = self._checked_count(
            self.n_neighbors if n_neighbors is None else n_neighbors, self.n_samples_fit_ - (X is None)
        )
        distances, indices = self._present(self._explore(count) if X is None else self._search(X, count))
        return (distances, indices) if return_distance else indices

    def kneighbors_graph(
        self, X: ArrayLike | None = None, n_neighbors: int | None = None, mode: str = "connectivity"
    ) -> Any:
        """`kneighbors` as a CSR matrix."""
        _check_choice("mode", mode, ("distance", "connectivity"))
        distances, indices = self.kneighbors(X, n_neighbors)
        return self._matrix(distances, indices, mode)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "graph_")

    def _fit(self, X: ArrayLike) -> None:
        _check_choice("mode", self.mode, ("distance", "connectivity"))
        _check_choice("algorithm", self.algorithm, _ALGORITHMS)
        check_scalar(self.leaf_size, "leaf_size", numbers.Integral, min_val=1)
        self._check_metric()
        check_scalar(self.n_neighbors, "n_neighbors", numbers.Integral, min_val=1)
        check_scalar(self.patience, "patience", numbers.Real, min_val=0, include_boundaries="neither")
        before = self.__dict__.copy()
        try:
            samples = self._validated(X, reset=True)
            graph = Graph(samples.shape[1], _METRICS[self.metric], degree=self.degree, k_ext=self.k_ext)
            is_rounded = samples.dtype != np.float32 and graph.metric == "l2"
            self.center_ = samples.mean(axis=0, dtype=np.float64) if is_rounded else np.zeros(samples.shape[1])
            # A NaN in the centre would spread to every row, and the error would name the wrong one.
            self.center_[~np.isfinite(self.center_)] = 0
            graph.insert(np.arange(len(samples)), self._centered(samples), threads=self._threads())
        except BaseException:
            self.__dict__ = before
            raise
        self.graph_ = graph
        self.effective_metric_ = self.metric
        self.effective_metric_params_: dict[str, Any] = {}
        self.n_samples_fit_ = self._n_features_out = len(samples)

    def _check_metric(self) -> None:
        _check_choice("metric", self.metric, tuple(_METRICS))
        others = dict(self.metric_params or {})
        p = others.pop("p", self.p)
        if any(value is not None for value in others.values()):
            raise ValueError(f"metric_params is {self.metric_params!r:.80}; it can hold only p")
        # scikit-learn's default metric is "minkowski", so with ours a p must not be passed over either.
        if self.metric in ("minkowski", "euclidean") and p not in (None, _EUCLIDEAN_P):
            raise ValueError(f"p is {p!r:.80}; it must be {_EUCLIDEAN_P}, which is the Euclidean distance")

    def _validated(self, X: ArrayLike, reset: bool) -> NDArray[Any]:
        # An array keeps its type and order here, since the graph converts it a piece at a time.
        own = [X.dtype] if isinstance(X, np.ndarray) and is_real(X.dtype) else []
        # scikit-learn cannot look for NaN in types such as bfloat16. The graph finds them too.
        can_check = not own or own[0].isbuiltin != _ADDED_DTYPE
        samples: NDArray[Any] = validate_data(
            self, X, dtype=[np.float64, np.float32, *own], ensure_all_finite=can_check, reset=reset
        )
        return samples

    def _centered(self, samples: NDArray[Any]) -> NDArray[Any] | Pieces:
        if not self.center_.any():
            return samples

        def piece(first: int, end: int) -> NDArray[Any]:
            rows = samples[first:end]
            centered: NDArray[Any] = np.subtract(rows, self.center_, out=np.empty(rows.shape, np.float32))
            return centered

        count, dimension = samples.shape
        return piece(0, count) if count <= piece_rows(dimension) else Pieces(count, dimension, piece)

    def _width(self) -> int:
        return self.n_neighbors + (self.mode == "distance")

    def _threads(self) -> int:
        return 0 if self.n_jobs == -1 else int(effective_n_jobs(self.n_jobs))

    def _checked_count(self, count: int, most: int) -> int:
        check_scalar(count, "n_neighbors", numbers.Integral, min_val=1)
        if count > most:
            raise ValueError(f"{count} neighbours are wanted of {most}; n_samples = {self.n_samples_fit_} were fitted")
        return count

    def _search(self, X: ArrayLike, count: int) -> Result:
        queries = self._centered(self._validated(X, reset=False))
        if self.n_samples_fit_ <= _SCANNED:
            return self.graph_.search_exact(queries, count, threads=self._threads())
        return self.graph_.search(queries, count, patience=self.patience, threads=self._threads())

    def _explore(self, count: int) -> Result:
        rows = np.arange(self.n_samples_fit_)
        # An exploration for all the others is a scan.
        wanted = self.n_samples_fit_ if self.n_samples_fit_ <= _SCANNED else count
        labels, distances = self.graph_.explore_batch(rows, wanted, patience=self.patience, threads=self._threads())
        return labels[:, :count], distances[:, :count]

    def _present(self, found: Result) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
        labels, distances = found[0].astype(np.intp), found[1].astype(np.float64)
        return (distances if self.effective_metric_ in ("sqeuclidean", "cosine") else np.sqrt(distances)), labels

    def _matrix(self, distances: NDArray[Any], indices: NDArray[Any], mode: str) -> Any:
        rows, width = indices.shape
        values = distances.ravel() if mode == "distance" else np.ones(indices.size)
        kind = sparse.csr_array if get_config().get("sparse_interface") == "sparray" else sparse.csr_matrix
        return kind((values, indices.ravel(), np.arange(rows + 1) * width), shape=(rows, self.n_samples_fit_))


def _check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} is {value!r:.80}; it must be one of {', '.join(choices)}")
