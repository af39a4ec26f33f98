"""Classifiers for any numeric labels, with the columns that MLlib's evaluators expect."""

from __future__ import annotations

from pyspark.ml import Transformer
from pyspark.ml.linalg import Matrix, Vector

from lowdim._jvm import uses_connect
from lowdim._params import (
    AnyEstimator,
    Field,
    Getter,
    Setter,
    estimator,
    integer,
    number,
    text,
)
from lowdim._projection import InvalidRowParams
from lowdim._search import MeasuredSearch, SearchParams
from lowdim._stage import Estimator, Model, VectorLike, as_vector

__all__ = [
    "KNNClassifier",
    "KNNClassifierModel",
    "LinearSVM",
    "LinearSVMModel",
    "ProjectionEnsembleClassifier",
    "ProjectionEnsembleClassifierModel",
]


class _ClassifierParams(InvalidRowParams):
    featuresCol: Field[str] = text("column of ML vectors or of numeric arrays", "features")
    labelCol: Field[str] = text("numeric column of classes", "label")
    predictionCol: Field[str] = text(
        "column of predicted labels; empty to leave it out", "prediction"
    )
    rawPredictionCol: Field[str] = text(
        "column of a score for each class; empty to leave it out", "rawPrediction"
    )

    getFeaturesCol, setFeaturesCol = Getter[str](), Setter[str]()
    getLabelCol, setLabelCol = Getter[str](), Setter[str]()
    getPredictionCol, setPredictionCol = Getter[str](), Setter[str]()
    getRawPredictionCol, setRawPredictionCol = Getter[str](), Setter[str]()


class _ClassifierModel(Model):
    @property
    def classes(self) -> list[float]:
        """The labels of the fitted rows, ascending."""
        return list(self._ask("classes"))

    @property
    def numClasses(self) -> int:
        """The number of distinct labels."""
        return int(self._ask("numClasses"))

    @property
    def numFeatures(self) -> int:
        """The width of the rows that the model takes."""
        return int(self._ask("numFeatures"))

    def predict(self, row: VectorLike) -> float:
        """The label that ``transform`` predicts for one row."""
        return float(self._ask("predict", as_vector(row)))

    def predictRaw(self, row: VectorLike) -> Vector:
        """The score of each class for one row."""
        return self._ask_vector("predictRaw", as_vector(row))


class _ProbabilityModel(_ClassifierModel):
    def predictProbability(self, row: VectorLike) -> Vector:
        """The probability of each class for one row."""
        return self._ask_vector("predictProbability", as_vector(row))


class _ProbabilityParams(_ClassifierParams):
    probabilityCol: Field[str] = text(
        "column of a probability for each class; empty to leave it out", "probability"
    )

    getProbabilityCol, setProbabilityCol = Getter[str](), Setter[str]()


class _KNNParams(SearchParams, _ProbabilityParams):
    weights: Field[str] = text("how neighbours vote; one of uniform, distance", "uniform")

    getWeights, setWeights = Getter[str](), Setter[str]()


class KNNClassifierModel(_ProbabilityModel, MeasuredSearch, _KNNParams):
    """Model fitted by :class:`KNNClassifier`. It holds the training rows, and saves them."""


class KNNClassifier(Estimator[KNNClassifierModel], _KNNParams):
    """Predicts the label that wins the vote of a row's nearest training rows.

    The search is exact, unless there is a ``targetRecall``, a ``projection`` or a ``quantizer``.

    Examples
    --------
    >>> KNNClassifier(featuresCol="projected", numNeighbors=3).fit(train).transform(test)
    """

    setProjection, setQuantizer = Setter[AnyEstimator](), Setter[Model]()


class _LinearSVMParams(_ClassifierParams):
    regParam: Field[float] = number("weight of the L2 penalty", 1e-4)
    maxIter: Field[int] = integer("most iterations, each two passes over the rows", 300)
    tol: Field[float] = number("relative duality gap at which a class stops", 1e-4)
    weightCol: Field[str] = text("column of the weights of the rows; empty to leave it out")
    classWeight: Field[str] = text(
        "whether every class gets the same total weight; one of none, balanced", "none"
    )

    getRegParam, getMaxIter, getTol = Getter[float](), Getter[int](), Getter[float]()
    getWeightCol, getClassWeight = Getter[str](), Getter[str]()


class LinearSVMModel(_ClassifierModel, _LinearSVMParams):
    """Model fitted by :class:`LinearSVM`."""

    @property
    def coefficientMatrix(self) -> Matrix:
        """The weights, in one row for each hyperplane."""
        weights: Matrix = self._ask("coefficientMatrix")
        return weights

    @property
    def interceptVector(self) -> Vector:
        """The intercept of each hyperplane."""
        return self._ask_vector("interceptVector")

    @property
    def converged(self) -> bool:
        """Whether the duality gap proved each hyperplane to be within ``tol`` of its minimum."""
        return bool(self._ask("converged"))

    @property
    def numIterations(self) -> int:
        """The iterations that the fit took."""
        return int(self._ask("numIterations"))

    @property
    def objectiveHistory(self) -> list[float]:
        """The sum of the hyperplanes' objectives at the start and after each iteration.

        It is empty for a model that was saved without one.
        """
        return list(self._ask("objectiveHistory"))


class LinearSVM(Estimator[LinearSVMModel], _LinearSVMParams):
    """A linear SVM with squared hinge loss, in which the classes share the passes over the rows.

    Examples
    --------
    >>> LinearSVM(featuresCol="projected", regParam=0.01).fit(train).transform(test)
    """

    setRegParam, setMaxIter, setTol = Setter[float](), Setter[int](), Setter[float]()
    setWeightCol, setClassWeight = Setter[str](), Setter[str]()


class _EnsembleParams(_ProbabilityParams):
    projection: Field[AnyEstimator] = estimator("projection that each member draws anew")
    classifier: Field[AnyEstimator] = estimator("classifier that each member fits")
    numMembers: Field[int] = integer("number of draws", 10)

    getProjection, getClassifier = Getter[AnyEstimator](), Getter[AnyEstimator]()
    getNumMembers = Getter[int]()


class ProjectionEnsembleClassifierModel(_ProbabilityModel, _EnsembleParams):
    """Model fitted by :class:`ProjectionEnsembleClassifier`."""

    @property
    def projections(self) -> list[Transformer]:
        """Each member's fitted projection."""
        return self._members("projections")

    @property
    def classifiers(self) -> list[Transformer]:
        """Each member's fitted classifier."""
        return self._members("classifiers")

    def _members(self, method: str) -> list[Transformer]:
        if uses_connect():
            raise RuntimeError(
                f"Spark Connect cannot hand over the {method} of an ensemble. Save the model, and"
                " load it in a classic Spark session."
            )
        # PySpark's own conversion would try to pickle the stages.
        return [self._from_java(it) for it in getattr(self._to_java(), method)()]


class ProjectionEnsembleClassifier(Estimator[ProjectionEnsembleClassifierModel], _EnsembleParams):
    """Fits a projection with several seeds and a classifier on each, and sums their scores.

    Examples
    --------
    >>> ProjectionEnsembleClassifier(projection=RandomSubspace(k=64), classifier=LinearSVM())
    """

    setProjection, setClassifier = Setter[AnyEstimator](), Setter[AnyEstimator]()
    setNumMembers = Setter[int]()
