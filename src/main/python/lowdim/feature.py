"""Stages that compress each vector or numeric array in a column to k values or a short code."""

from __future__ import annotations

import builtins
import os
from typing import Union

from pyspark.ml import PipelineModel
from pyspark.ml.linalg import Matrix, Vector
from pyspark.sql import DataFrame

from lowdim._jvm import java_class, uses_connect
from lowdim._params import (
    AnyEstimator,
    Field,
    Fields,
    Getter,
    Setter,
    boolean,
    estimator,
    integer,
    integers,
    number,
    text,
)
from lowdim._projection import (
    DecodedParams,
    LinearModel,
    Projection,
    ProjectionModel,
    SubspaceModel,
)
from lowdim._stage import Estimator, Exportable, Seeded, VectorLike, as_vector

__all__ = [
    "LandmarkKernelMap",
    "LandmarkKernelMapModel",
    "NonlinearRandomProjection",
    "NonlinearRandomProjectionModel",
    "Pipelines",
    "RandomConvolution",
    "RandomConvolutionModel",
    "RandomFourierFeatures",
    "RandomFourierFeaturesModel",
    "RandomProjection",
    "RandomProjectionModel",
    "RandomQuantizer",
    "RandomQuantizerModel",
    "RandomSubspace",
    "RandomSubspaceModel",
    "RandomizedPCA",
    "RandomizedPCAModel",
    "StratifiedRandomSubspace",
    "StratifiedRandomSubspaceModel",
    "SupervisedPCA",
    "SupervisedPCAModel",
    "SupervisedRandomProjection",
    "SupervisedRandomProjectionModel",
]

_Code = Union[bytes, bytearray]


class _ToleranceParams(Fields):
    epsilon: Field[float] = number("largest relative change of a squared distance; chooses k")
    delta: Field[float] = number("probability that some pair of rows breaks epsilon", 0.05)

    getEpsilon, getDelta = Getter[float](), Getter[float]()


class _RandomProjectionParams(_ToleranceParams):
    method: Field[str] = text(
        "how the matrix is drawn, such as auto, gaussian, orthonormal, rademacher, achlioptas,"
        " very-sparse, sparse-gaussian, sparse-sign, hadamard, fjlt",
        "auto",
    )
    density: Field[float] = number(
        "share of non-zero entries in very-sparse, sparse-gaussian and fjlt"
    )
    nonZeros: Field[int] = integer("outputs that each feature feeds in sparse-sign, capped at k", 8)

    getMethod, getDensity, getNonZeros = Getter[str](), Getter[float](), Getter[int]()


class RandomProjectionModel(LinearModel, _RandomProjectionParams):
    """Model fitted by :class:`RandomProjection`. It saves its seed instead of its matrix."""


class RandomProjection(Projection[RandomProjectionModel], _RandomProjectionParams):
    """Multiplies each row by a random matrix that keeps squared length in expectation.

    Set either ``k`` or ``epsilon``. With ``gaussian``, the relative error of a distance is about
    1/sqrt(2k).

    Examples
    --------
    >>> model = RandomProjection(inputCol="features", k=128, seed=7).fit(rows)
    >>> model.transform(rows).select("projected")
    """

    setMethod, setDensity, setNonZeros = Setter[str](), Setter[float](), Setter[int]()
    setEpsilon, setDelta = Setter[float](), Setter[float]()


class _SubspaceParams(Fields):
    rescale: Field[bool] = boolean(
        "whether to scale the kept features so that length is kept", True
    )

    getRescale = Getter[bool]()


class _RandomSubspaceParams(_SubspaceParams, _ToleranceParams):
    imageShape: Field[list[int]] = integers(
        "height, width and perhaps channels; makes the output a smaller image"
    )
    dropConstant: Field[bool] = boolean("whether to leave out features that never vary", False)

    getImageShape, getDropConstant = Getter[list[int]](), Getter[bool]()


class RandomSubspaceModel(SubspaceModel, _RandomSubspaceParams):
    """Model fitted by :class:`RandomSubspace`."""

    @property
    def outputImageShape(self) -> list[int]:
        """The shape of the smaller image, when ``imageShape`` is set."""
        return list(self._ask("outputImageShape"))


class RandomSubspace(Projection[RandomSubspaceModel], _RandomSubspaceParams):
    """Keeps k of the features, drawn uniformly. It suits photographs, and not sparse rows.

    Examples
    --------
    >>> RandomSubspace(k=64, rescale=False).fit(rows).selectedNames
    """

    setRescale, setDropConstant = Setter[bool](), Setter[bool]()
    setImageShape = Setter[list[int]]()
    setEpsilon, setDelta = Setter[float](), Setter[float]()


class _StratifiedParams(_SubspaceParams):
    numStrata: Field[int] = integer("strata to find; half of k when not set")
    allocation: Field[str] = text(
        "how strata share the k features; one of neyman, proportional", "neyman"
    )
    strata: Field[list[int]] = integers(
        "the stratum of each feature; found by k-means when not set"
    )

    getNumStrata, getAllocation, getStrata = Getter[int](), Getter[str](), Getter[list[int]]()


class StratifiedRandomSubspaceModel(SubspaceModel, _StratifiedParams):
    """Model fitted by :class:`StratifiedRandomSubspace`."""


class StratifiedRandomSubspace(Projection[StratifiedRandomSubspaceModel], _StratifiedParams):
    """Keeps k of the features, drawn from strata, which are clusters of correlated features.

    Examples
    --------
    >>> model = StratifiedRandomSubspace(k=64, numStrata=16).fit(rows)
    """

    setNumStrata, setAllocation, setStrata = Setter[int](), Setter[str](), Setter[list[int]]()
    setRescale = Setter[bool]()


class _NonlinearParams(Fields):
    activation: Field[str] = text(
        "function applied to the projection; one of relu, max, sign", "relu"
    )
    ensembleSize: Field[int] = integer("projections of which max takes the largest", 10)
    withMean: Field[bool] = boolean("whether to centre the rows first", True)

    getActivation, getEnsembleSize, getWithMean = Getter[str](), Getter[int](), Getter[bool]()


class NonlinearRandomProjectionModel(ProjectionModel, _NonlinearParams):
    """Model fitted by :class:`NonlinearRandomProjection`."""


class NonlinearRandomProjection(Projection[NonlinearRandomProjectionModel], _NonlinearParams):
    """A Gaussian projection and an activation, so that distances become functions of angles.

    Examples
    --------
    >>> model = NonlinearRandomProjection(k=256, activation="sign").fit(rows)
    """

    setActivation, setEnsembleSize, setWithMean = Setter[str](), Setter[int](), Setter[bool]()


class _KernelParams(Fields):
    sigma: Field[float] = number("length scale of the kernel; the median distance when not set")

    getKernel, getSigma = Getter[str](), Getter[float]()


class _FourierParams(_KernelParams):
    kernel: Field[str] = text("kernel to estimate; one of rbf, laplace, matern", "rbf")
    nu: Field[float] = number("smoothness of the matern kernel", 1.5)
    structured: Field[bool] = boolean(
        "whether to use Fastfood, for rbf alone, which is faster on wide dense rows", False
    )
    singlePrecision: Field[bool] = boolean(
        "whether to multiply in floats, which is faster and less exact", False
    )

    getNu, getStructured, getSinglePrecision = Getter[float](), Getter[bool](), Getter[bool]()


class RandomFourierFeaturesModel(ProjectionModel, _FourierParams):
    """Model fitted by :class:`RandomFourierFeatures`."""


class RandomFourierFeatures(Projection[RandomFourierFeaturesModel], _FourierParams):
    """Features whose dot products estimate a kernel, with an error of about 1/sqrt(k).

    Examples
    --------
    >>> Pipeline(stages=[RandomFourierFeatures(k=1024), LinearSVM(featuresCol="projected")])
    """

    setKernel, setSigma = Setter[str](), Setter[float]()
    setNu, setStructured, setSinglePrecision = Setter[float](), Setter[bool](), Setter[bool]()


class _LandmarkParams(_KernelParams):
    degree: Field[int] = integer("degree of the polynomial kernel", 2)

    getDegree, getNumLandmarks = Getter[int](), Getter[int]()


class _LandmarkKernelMapParams(_LandmarkParams):
    kernel: Field[str] = text("kernel on the rows; one of rbf, polynomial, linear", "rbf")
    numLandmarks: Field[int] = integer("rows to draw as landmarks")
    mapping: Field[str] = text(
        "kernel values (F1), Nystroem's features (F2) or their projection (F3); one of F1, F2, F3",
        "F2",
    )

    getMapping = Getter[str]()


class LandmarkKernelMapModel(ProjectionModel, _LandmarkKernelMapParams):
    """Model fitted by :class:`LandmarkKernelMap`. It saves its landmarks."""


class LandmarkKernelMap(Projection[LandmarkKernelMapModel], _LandmarkKernelMapParams):
    """Describes a row by its kernel values to landmarks, which are sampled rows.

    Examples
    --------
    >>> model = LandmarkKernelMap(k=128, kernel="polynomial", degree=3).fit(rows)
    """

    setKernel, setSigma, setDegree = Setter[str](), Setter[float](), Setter[int]()
    setNumLandmarks, setMapping = Setter[int](), Setter[str]()


class _SupervisedParams(Fields):
    labelCol: Field[str] = text("numeric column of labels, which only fit reads", "label")
    labelType: Field[str] = text(
        "whether labels are classes or quantities; one of auto, class, numeric", "auto"
    )

    getLabelCol, getLabelType = Getter[str](), Getter[str]()


class _SupervisedProjectionParams(_KernelParams, _SupervisedParams):
    kernel: Field[str] = text("kernel on the rows; one of linear, rbf, laplace", "linear")
    numKernelFeatures: Field[int] = integer("Fourier features that stand in for the kernel", 1024)

    getNumKernelFeatures = Getter[int]()


class SupervisedRandomProjectionModel(ProjectionModel, _SupervisedProjectionParams):
    """Model fitted by :class:`SupervisedRandomProjection`. It needs no labels to transform."""


class SupervisedRandomProjection(
    Projection[SupervisedRandomProjectionModel], _SupervisedProjectionParams
):
    """Projects onto the covariance of the features with k random features of the labels.

    Examples
    --------
    >>> SupervisedRandomProjection(k=16).fit(train).transform(test)
    """

    setLabelCol, setLabelType = Setter[str](), Setter[str]()
    setKernel, setSigma, setNumKernelFeatures = Setter[str](), Setter[float](), Setter[int]()


class _SupervisedPCAParams(_LandmarkParams, _SupervisedParams):
    kernel: Field[str] = text("kernel on the rows; one of rbf, polynomial, linear", "linear")
    numLandmarks: Field[int] = integer("rows to draw as landmarks", 512)


class SupervisedPCAModel(ProjectionModel, _SupervisedPCAParams):
    """Model fitted by :class:`SupervisedPCA`. It needs no labels to transform."""


class SupervisedPCA(Projection[SupervisedPCAModel], _SupervisedPCAParams):
    """Projects onto the k directions that depend most on the labels.

    Labels with c classes give at most c - 1 directions.

    Examples
    --------
    >>> SupervisedPCA(k=2, kernel="rbf").fit(train).transform(test)
    """

    setLabelCol, setLabelType = Setter[str](), Setter[str]()
    setKernel, setSigma = Setter[str](), Setter[float]()
    setDegree, setNumLandmarks = Setter[int](), Setter[int]()


class _ConvolutionParams(Fields):
    imageShape: Field[list[int]] = integers("height, width and perhaps channels of the input")
    distribution: Field[str] = text(
        "law of the filters' weights; one of normal, log-normal, centre-surround, gaussian-blurred",
        "normal",
    )
    numFilters: Field[int] = integer("number of filters", 64)
    filterSize: Field[int] = integer("side of a filter in pixels", 5)
    poolSize: Field[int] = integer("side and stride of a pool", 2)

    getImageShape, getDistribution = Getter[list[int]](), Getter[str]()
    getNumFilters, getFilterSize, getPoolSize = Getter[int](), Getter[int](), Getter[int]()


class RandomConvolutionModel(ProjectionModel, _ConvolutionParams):
    """Model fitted by :class:`RandomConvolution`. It saves its seed instead of its filters."""


class RandomConvolution(Projection[RandomConvolutionModel], _ConvolutionParams):
    """Convolution with fixed random filters, max pooling and ReLU; then a projection, if k is set.

    Examples
    --------
    >>> model = RandomConvolution(imageShape=[28, 28], numFilters=32, k=512).fit(images)
    """

    setImageShape, setDistribution = Setter[list[int]](), Setter[str]()
    setNumFilters, setFilterSize, setPoolSize = Setter[int](), Setter[int](), Setter[int]()


class _RandomizedPCAParams(Fields):
    withMean: Field[bool] = boolean("whether to take off the mean of the rows", True)
    whiten: Field[bool] = boolean("whether to scale each output to variance 1", False)
    oversampling: Field[int] = integer("directions to follow beyond k", 10)
    numIterations: Field[int] = integer("power iterations; as many as gain variance when not set")

    getWithMean, getWhiten = Getter[bool](), Getter[bool]()
    getOversampling, getNumIterations = Getter[int](), Getter[int]()


class RandomizedPCAModel(LinearModel, _RandomizedPCAParams):
    """Model fitted by :class:`RandomizedPCA`. Its inverse adds the mean again."""

    @property
    def explainedVariance(self) -> Vector:
        """The share of the total variance along each component, in descending order."""
        return self._ask_vector("explainedVariance")

    @property
    def mean(self) -> Vector:
        """The row that is taken off before the product: zeros without ``withMean``."""
        return self._ask_vector("mean")

    @property
    def pc(self) -> Matrix:
        """The d x k matrix of components, each a column of length 1."""
        components: Matrix = self._ask("pc")
        return components


class RandomizedPCA(Projection[RandomizedPCAModel], _RandomizedPCAParams):
    """Projects onto the k directions in which the rows vary most. Sparse rows stay sparse.

    Examples
    --------
    >>> RandomizedPCA(k=64).fit(rows).explainedVariance
    """

    setWithMean, setWhiten = Setter[bool](), Setter[bool]()
    setOversampling, setNumIterations = Setter[int](), Setter[int]()


class _QuantizerParams(Seeded, DecodedParams):
    bits: Field[int] = integer("bits for each feature; 4 unless bytes is set")
    bytes: Field[int] = integer("most bytes for a row, instead of bits")
    metric: Field[str] = text("distance between rows; one of euclidean, cosine, dot", "euclidean")
    projection: Field[AnyEstimator] = estimator("projection whose output is quantized")

    getBytes, getMetric, getProjection = Getter[int](), Getter[str](), Getter[AnyEstimator]()

    def getBits(self) -> int:
        """Gets :py:attr:`bits`, which is 4 when neither it nor ``bytes`` is set."""
        if self.isDefined(self.bits):
            return self.getOrDefault(self.bits)
        if self.isDefined(self.bytes):
            raise KeyError("bits is not set, since bytes is.")
        return 4


class RandomQuantizerModel(Exportable, _QuantizerParams):
    """Model fitted by :class:`RandomQuantizer`. It refuses the codes of any other model."""

    @property
    def numFeatures(self) -> int:
        """The width of the rows that the model takes."""
        return int(self._ask("numFeatures"))

    @property
    def bytesPerRow(self) -> int:
        """The length of every code."""
        return int(self._ask("bytesPerRow"))

    @property
    def id(self) -> str:
        """What tells this model's codes from all others."""
        return str(self._ask("id"))

    @property
    def recallAtFit(self) -> float:
        """The recall@10 of the codes among rows that the fit held out, or NaN for too few."""
        return float(self._ask("recallAtFit"))

    def recall(self, dataset: DataFrame) -> float:
        """The same as :attr:`recallAtFit`, for a sample of other rows."""
        return float(self._ask("recall", dataset))

    def encode(self, row: VectorLike) -> builtins.bytes:
        """The code of one row without a Spark job, with the same bits as ``transform`` gives."""
        return self._ask_bytes("encode", as_vector(row))

    def decode(self, code: _Code) -> Vector:
        """A row near the one that was encoded, after any scaling for cosine and any projection."""
        return self._ask_vector("decode", bytearray(code))

    def estimateDistance(self, query: VectorLike, code: _Code) -> float:
        """The distance from a query to an encoded row, as a search estimates it."""
        return float(self._ask("estimateDistance", as_vector(query), bytearray(code)))

    def inverseTransform(self, dataset: DataFrame, reconstructedCol: str) -> DataFrame:
        """Adds :meth:`decode` of ``outputCol`` as a new column of vectors."""
        return self._ask_table("inverseTransform", dataset, reconstructedCol)


class RandomQuantizer(Estimator[RandomQuantizerModel], _QuantizerParams):
    """Turns each row into a short binary code: a random rotation, then a few bits a coordinate.

    Set ``bits`` for each feature, or a budget of ``bytes`` that goes where the rows vary most.

    Examples
    --------
    >>> model = RandomQuantizer(inputCol="embedding", bytes=104, metric="cosine").fit(rows)
    >>> codes = model.transform(rows).drop("embedding")
    >>> NearestNeighbors(inputCol="embedding", quantizer=model).fit(codes).join(queries)
    """

    setBits, setBytes, setSeed = Setter[int](), Setter[int](), Setter[int]()
    setMetric, setProjection = Setter[str](), Setter[AnyEstimator]()


class Pipelines:
    """Exports MLlib's ``PipelineModel``, which unlike lowdim's models has no method for that."""

    @staticmethod
    def export(
        pipeline: PipelineModel, path: str | os.PathLike[str], overwrite: bool = False
    ) -> None:
        """As a model's ``export``, for a pipeline of projections that may end in a quantizer."""
        if not isinstance(pipeline, PipelineModel):
            raise TypeError(f"Give a fitted PipelineModel, not a {type(pipeline).__name__}.")
        if uses_connect():
            raise RuntimeError(
                "With Spark Connect the server does not know the pipeline. Save it, and call"
                ' lowdim.job.run("export", "--model", FOLDER, "--output", FILE).'
            )
        exporter = java_class("lowdim.feature.Pipelines")
        exporter.export(pipeline._to_java(), os.fspath(path), bool(overwrite))
