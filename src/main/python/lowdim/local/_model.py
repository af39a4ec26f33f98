"""The model that ``lowdim.local.load`` gives."""

from __future__ import annotations

import copy
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from lowdim.local import _rows
from lowdim.local._codes import Quantizer, smallest
from lowdim.local._file import Array, Arrays, steps
from lowdim.local._steps import Steps, widest

# Rows pass through the steps in blocks of about this many values, so memory does not grow.
_BLOCK_VALUES = 1 << 20


class LocalModel:
    """An exported projection, quantizer or pipeline. Threads may share it, and it can be pickled.

    It is also a scikit-learn transformer that is fitted already.

    Attributes
    ----------
    n_features_in_ : int
        The width of the rows that it takes.
    n_features_out_ : int
        The number of outputs, or the bytes of a code.
    """

    def __init__(self, arrays: Arrays) -> None:
        """Use :func:`lowdim.local.load` instead."""
        self._arrays = arrays
        self._names: list[str] = arrays["featureNames"].tolist()
        self._gives_pandas = False
        self.n_features_in_ = int(arrays["inputs"])
        self._steps = Steps(steps(arrays, "steps", self.n_features_in_))
        path = self._steps.steps
        self.n_features_out_ = path[-1].outputs if path else self.n_features_in_
        self._quantizer = None
        if "codes.id" in arrays:
            self._quantizer = Quantizer(arrays, self.n_features_out_)
            self.n_features_out_ = self._quantizer.bytes
            path = path + self._quantizer.intake.steps + self._quantizer.coders[0].rotation.steps
            self._type: Any = np.uint8
        else:
            self._type = np.float32 if path[-1].kind in ("float", "float-matrix") else np.float64
        self._block_rows = [max(1, _BLOCK_VALUES // widest(path, it)) for it in (False, True)]

    def transform(self, X: Any) -> Any:
        """The outputs of one row, or a matrix with those of each row.

        It takes NumPy arrays, lists, SciPy's sparse matrices, pandas and Arrow columns of lists,
        pandas tables and Spark's vectors. It raises ValueError for a row that has the wrong width,
        is not finite or overflows.

        The result has ``float32`` if the model's ``outputType`` was ``array<float>``, and else
        ``float64``. A code is a row of ``uint8``.
        """
        outputs, alone = self._transform(X)
        if self._gives_pandas and not alone:
            import pandas

            index = X.index if hasattr(X, "axes") else None
            return pandas.DataFrame(outputs, index, self.get_feature_names_out())
        return outputs[0] if alone else outputs

    def distances(self, queries: Any, codes: Any) -> Array:
        """The estimated distance from each query to each stored code, under the model's metric.

        The queries are whole rows, as for :meth:`transform`. The codes are a matrix of ``uint8``,
        or a column of ``bytes`` in a list, in pandas or in Arrow. One query or one code alone
        leaves its axis out. The codes of another model are refused.
        """
        quantizer = self._require_quantizer()
        centred, one_query = self._in_blocks(queries, quantizer.query)
        stored, one_code = quantizer.read(codes)
        (found,) = quantizer.distances(centred, quantizer.open(stored), max(1, len(centred)))
        return found[0 if one_query else slice(None), 0 if one_code else slice(None)]

    def search(
        self,
        queries: Any,
        codes: Any,
        k: int = 10,
        *,
        rerank: Any = None,
        candidates: int | None = None,
    ) -> tuple[Array, Array]:
        """The positions of each query's k nearest codes, nearest first, and their distances.

        It takes what :meth:`distances` takes. With fewer than k codes, it gives them all.

        ``rerank`` has the rows that were encoded, in the order of the codes: an array, which may be
        mapped from a file, a SciPy matrix, or a pandas or Arrow column. The codes then choose so
        many ``candidates``, by default ten times k and at least 100. Only those rows are read, and
        they are ranked by their true distances.
        """
        if operator.index(k) < 1:
            raise ValueError(f"k cannot be {k}. Give a whole number of at least 1.")
        if candidates is not None and (rerank is None or operator.index(candidates) < 1):
            raise ValueError(
                "candidates takes a number of at least 1, and rows in rerank to rank them."
            )
        quantizer = self._require_quantizer()
        centred, alone = self._in_blocks(queries, quantizer.query)
        stored, _ = quantizer.read(codes)
        depth = k
        if rerank is not None:
            count = rerank.shape[0] if hasattr(rerank, "shape") else len(rerank)
            if count != len(stored):
                raise ValueError(
                    f"rerank has {count:,} rows, and there are {len(stored):,} codes. Give the rows"
                    " that were encoded, in the same order."
                )
            depth = max(k, candidates or max(100, 10 * k))
            asked, _ = _rows.read(queries, self.n_features_in_, self._names)
        opened, k, depth = quantizer.open(stored), min(k, len(stored)), min(depth, len(stored))
        positions = np.empty((len(centred), k), np.intp)
        distances = np.empty((len(centred), k))
        for q, (near, found) in enumerate(quantizer.nearest(centred, opened, depth) if k else ()):
            if rerank is not None:
                near = np.sort(near)
                found = self._true_distances(asked[q : q + 1], _rows.taken(rerank, near))
                best = smallest(found, k)
                near, found = near[best], found[best]
            positions[q], distances[q] = near, found
        return (positions[0], distances[0]) if alone else (positions, distances)

    def _true_distances(self, query: _rows.Rows, given: Any) -> Array:
        """Between the rows as the quantizer gets them."""
        rows, _ = _rows.read(given, self.n_features_in_, self._names)
        quantizer, own = self._require_quantizer(), _rows.dense(self._steps(query))[0]
        length = max(1, _BLOCK_VALUES // len(own))
        blocks = (self._steps(rows[at : at + length]) for at in range(0, len(rows), length))
        return np.concatenate([quantizer.true_distances(own, _rows.dense(it)) for it in blocks])

    def udf(self) -> Any:
        """A UDF that applies the model to a column, in a session without lowdim's jar.

        It gives arrays, or binary codes, and null for null. The workers need this package, pandas
        and PyArrow. Through Spark Connect, a model above 120 MB is refused.
        """
        from lowdim.local._udf import require_sendable, udf_of

        require_sendable(sum(it.nbytes for it in self._arrays.values()))
        return udf_of(lambda rows: self._transform(rows)[0], np.dtype(self._type).name)

    def to_onnx(self) -> Any:
        """The projection as an ``onnx.ModelProto``, for which it needs the package ``onnx``.

        The input ``features`` and the output ``projected`` are matrices of floats. The graph does
        not check that its rows are finite.
        """
        if self._quantizer is not None:
            raise ValueError(
                "This model makes codes, and only projections have an ONNX form. Call transform,"
                " or export the projection alone."
            )
        from lowdim.local._onnx import model_of

        return model_of(self._steps.steps)

    def fit(self, X: Any = None, y: Any = None) -> LocalModel:
        """Does nothing, since Spark has fitted the model."""
        return self

    def fit_transform(self, X: Any, y: Any = None) -> Any:
        """The same as :meth:`transform`."""
        return self.transform(X)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """There are none."""
        return {}

    def set_params(self, **params: Any) -> LocalModel:
        """Refuses any, since the model cannot change."""
        if params:
            raise ValueError(f"An exported model is fixed, and has no parameter {min(params)}.")
        return self

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """p0, p1 and so on, as in the CSV files of ``lowdim project``."""
        return np.array([f"p{t}" for t in range(self.n_features_out_)], object)

    def set_output(self, *, transform: str | None = None) -> LocalModel:
        """With ``"pandas"``, :meth:`transform` gives a table for a matrix of rows."""
        if transform not in (None, "default", "pandas"):
            raise ValueError(f"transform cannot be {transform!r}. Give 'default' or 'pandas'.")
        if transform is not None:
            self._gives_pandas = transform == "pandas"
        return self

    def __sklearn_clone__(self) -> LocalModel:
        return copy.copy(self)

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags, TransformerTags

        return Tags(
            estimator_type=None,
            target_tags=TargetTags(required=False),
            transformer_tags=TransformerTags(preserves_dtype=[]),
            input_tags=InputTags(sparse=True),
            requires_fit=False,
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return LocalModel, (self._arrays,), {"_gives_pandas": self._gives_pandas}

    def __repr__(self) -> str:
        outputs = "outputs" if self._quantizer is None else "bytes"
        return f"LocalModel({self.n_features_in_} features to {self.n_features_out_} {outputs})"

    def _transform(self, given: Any) -> tuple[Array, bool]:
        quantizer = self._quantizer
        if quantizer is None:
            return self._in_blocks(given, np.asarray)
        return self._in_blocks(given, quantizer.centre, quantizer.encode)

    def _in_blocks(
        self,
        given: Any,
        image: Callable[[Any], Array],
        finish: Callable[[Array], Array] = np.asarray,
    ) -> tuple[Array, bool]:
        """Applies the steps and ``image``, refuses an overflow, and applies ``finish``."""
        rows, alone = _rows.read(given, self.n_features_in_, self._names)
        count = len(rows)
        if count == 0:
            # One row of zeros gives the result its width and type.
            rows = _rows.Sparse(
                np.zeros(2, int), np.zeros(0, int), np.zeros(0), self.n_features_in_
            )
        length = self._block_rows[isinstance(rows, _rows.Sparse)]
        blocks = []
        with np.errstate(all="ignore"):
            for start in range(0, len(rows), length):
                images = image(self._steps(rows[start : start + length]))
                if not np.isfinite(images).all():
                    raise ValueError(
                        f"Row {start + np.isfinite(images).all(axis=1).argmin()} has values so"
                        " large that its result overflows. Scale such rows down, or leave them out."
                    )
                blocks.append(finish(images))
        return (blocks[0] if len(blocks) == 1 else np.concatenate(blocks))[:count], alone

    def _require_quantizer(self) -> Quantizer:
        if self._quantizer is None:
            raise ValueError(
                "This model is a projection, and makes no codes. Export a quantizer, or compare the"
                " rows that transform gives."
            )
        return self._quantizer
