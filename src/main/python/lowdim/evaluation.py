"""Stages that choose a compression, or measure the accuracy and distances that one loses."""

from __future__ import annotations

import json
from contextlib import nullcontext
from typing import Any, cast

from pyspark.ml import Model as AnyModel
from pyspark.ml import Transformer
from pyspark.ml.evaluation import JavaEvaluator
from pyspark.sql import DataFrame

from lowdim import _connect
from lowdim._jvm import uses_connect
from lowdim._params import (
    Field,
    Fields,
    Getter,
    Setter,
    boolean,
    fitted,
    integer,
    integers,
    number,
    text,
    texts,
)
from lowdim._progress import following
from lowdim._projection import DecodedParams
from lowdim._stage import Configured, Estimator, Model, Seeded
from lowdim.classification import KNNClassifier, LinearSVM
from lowdim.feature import RandomQuantizerModel
from lowdim.job import Report

__all__ = [
    "CompressionEvaluation",
    "CompressionEvaluationModel",
    "CompressionSelector",
    "CompressionSelectorModel",
    "DistortionEvaluator",
]


class _SelectorParams(Seeded, DecodedParams):
    labelCol: Field[str] = text("column of classes; empty to leave it out", "")
    groupCol: Field[str] = text("column that related rows share; empty to leave it out", "")
    testCol: Field[str] = text("column that marks the test rows; empty to leave it out", "")
    methods: Field[list[str]] = texts("methods to try")
    goal: Field[str] = text("what to have fewest of; one of features, bytes")
    k: Field[list[int]] = integers("numbers of outputs to try")
    bits: Field[list[int]] = integers("bits for each feature to try")
    bytes: Field[list[int]] = integers("budgets of bytes to try")
    targetAccuracy: Field[float] = number("share of accuracy and macro F1 to keep", 0.95)
    targetRecall: Field[float] = number("share of the nearest neighbours to keep", 0.9)
    top: Field[int] = integer("nearest neighbours that count for recall", 10)
    numCandidates: Field[int] = integer("candidates that the original rows re-rank")
    metric: Field[str] = text("distance between rows; one of euclidean, cosine, dot", "euclidean")
    classifiers: Field[list[str]] = texts("classifiers to score; one or more of knn, svm, none")
    numNeighbors: Field[int] = integer("neighbours that vote in kNN", 1)
    numMembers: Field[int] = integer("draws in an ensemble that is scored too")
    folds: Field[int] = integer("folds of a cross-validation")
    testFraction: Field[float] = number("share of the rows held out to score", 0.2)
    maxTestRows: Field[int] = integer("most test rows to score")
    repeats: Field[int] = integer("draws of each method and size", 1)
    searchEach: Field[bool] = boolean("find the smallest k of each projection", False)
    stageParams: Field[list[str]] = texts("NAME=VALUE for the methods and classifiers")
    showProgress: Field[bool] = boolean("print each score and the verdict", True)
    model: Field[AnyModel] = fitted("fitted compression to judge, instead of methods")

    getLabelCol, setLabelCol = Getter[str](), Setter[str]()
    getGroupCol, setGroupCol = Getter[str](), Setter[str]()
    getTestCol, setTestCol = Getter[str](), Setter[str]()
    getMethods, setMethods = Getter[list[str]](), Setter[list[str]]()
    getGoal, setGoal = Getter[str](), Setter[str]()
    getK, setK = Getter[list[int]](), Setter[list[int]]()
    getBits, setBits = Getter[list[int]](), Setter[list[int]]()
    getBytes, setBytes = Getter[list[int]](), Setter[list[int]]()
    getTargetAccuracy, setTargetAccuracy = Getter[float](), Setter[float]()
    getTargetRecall, setTargetRecall = Getter[float](), Setter[float]()
    getMetric, setMetric = Getter[str](), Setter[str]()
    getClassifiers, setClassifiers = Getter[list[str]](), Setter[list[str]]()
    getNumNeighbors, setNumNeighbors = Getter[int](), Setter[int]()
    getNumMembers, setNumMembers = Getter[int](), Setter[int]()
    getFolds, setFolds = Getter[int](), Setter[int]()
    getTestFraction, setTestFraction = Getter[float](), Setter[float]()
    getMaxTestRows, setMaxTestRows = Getter[int](), Setter[int]()
    getTop, setTop = Getter[int](), Setter[int]()
    getNumCandidates, setNumCandidates = Getter[int](), Setter[int]()
    getRepeats, setRepeats = Getter[int](), Setter[int]()
    getSearchEach, setSearchEach = Getter[bool](), Setter[bool]()
    getStageParams, setStageParams = Getter[list[str]](), Setter[list[str]]()
    getShowProgress, setShowProgress = Getter[bool](), Setter[bool]()
    getModel, setModel = Getter[AnyModel](), Setter[AnyModel]()


class CompressionSelectorModel(Model, _SelectorParams):
    """Model fitted by :class:`CompressionSelector`.

    ``transform`` applies the best model, and fails with the reason unless the verdict is ``use``.
    """

    @property
    def verdict(self) -> str:
        """``use``, ``inconclusive``, ``not-enough`` or ``keep-original``."""
        return str(self._ask("verdict"))

    @property
    def reason(self) -> str:
        """The verdict in sentences, with the classifiers that were scored and its caveats."""
        return str(self._ask("reason"))

    @property
    def report(self) -> Report:
        """The report, which shows itself as the last line of a cell. Its ``html`` is the page."""
        return Report._of(self._ask("report"))

    @property
    def results(self) -> dict[str, Any]:
        """Everything that was measured, with the fields of results.json."""
        found: dict[str, Any] = json.loads(self._ask("results"))
        return found

    @property
    def bestModel(self) -> Transformer:
        """The compression to use, fitted on all the rows.

        Unless the verdict is ``use``, it is only the closest that was tried.
        """
        if uses_connect():
            return _connect.held_model(cast(Any, self), "bestModel")
        best: Transformer = self._from_java(self._to_java().bestModel())
        return best

    def summary(self) -> DataFrame:
        """The scores, in a row for each method, size and draw."""
        return self._ask_table("summary")

    def scoredClassifier(self, name: str) -> KNNClassifier | LinearSVM:
        """A new ``knn`` or ``svm`` estimator with the Params that were scored.

        Fit it on the output of ``transform``. After codes, the SVM needs ``decodedCol``.
        """
        settings = self.results["recommendation"].get("settings", {})
        if name not in settings:
            raise ValueError(f"No '{name}' was scored. The scored classifiers: {list(settings)}.")
        stage = (KNNClassifier if name == "knn" else LinearSVM)(
            labelCol=self.getLabelCol(), **settings[name]
        )
        if name == "knn" and isinstance(best := self.bestModel, RandomQuantizerModel):
            return stage.setParams(
                quantizer=best, codesCol=self.getOutputCol(), featuresCol=self.getInputCol()
            )
        return stage.setFeaturesCol(self.getDecodedCol() or self.getOutputCol())


class CompressionSelector(Estimator[CompressionSelectorModel], _SelectorParams):
    """Chooses the smallest compression that is shown to meet a target, as ``lowdim evaluate`` does.

    With a label, the scores of kNN and a linear SVM decide, and by default a projection is chosen.
    Without one, the recall of neighbours decides, and quantized codes may be chosen too.

    Examples
    --------
    >>> model = CompressionSelector(labelCol="label").fit(rows)
    >>> model.report
    >>> model.scoredClassifier("svm").fit(model.transform(rows))
    """

    setSeed = Setter[int]()

    def _fit(self, dataset: DataFrame) -> CompressionSelectorModel:
        with following(self.uid) if self.getShowProgress() else nullcontext():
            return super()._fit(dataset)


class _ComparisonParams(Seeded):
    originalCol: Field[str] = text("column of the vectors before compression", "features")
    compressedCol: Field[str] = text("column of the vectors after compression", "projected")

    getOriginalCol, setOriginalCol = Getter[str](), Setter[str]()
    getCompressedCol, setCompressedCol = Getter[str](), Setter[str]()


class _CompressionEvaluationParams(Fields):
    labelCol: Field[str] = text("column of classes, as numbers, text or booleans", "label")
    classifiers: Field[list[str]] = texts(
        "classifiers to score; one or more of knn, svm", ["knn", "svm"]
    )
    testFraction: Field[float] = number("share of the rows held out to score", 0.2)
    targetAccuracy: Field[float] = number("share of accuracy and macro F1 to keep", 0.95)
    numNeighbors: Field[int] = integer("neighbours that vote in kNN", 1)

    getLabelCol, setLabelCol = Getter[str](), Setter[str]()
    getClassifiers = Getter[list[str]]()
    getTestFraction = Getter[float]()
    getTargetAccuracy = Getter[float]()
    getNumNeighbors = Getter[int]()


class CompressionEvaluationModel(Model, _CompressionEvaluationParams, _ComparisonParams):
    """Model fitted by :class:`CompressionEvaluation`.

    ``transform`` adds ``knnPrediction`` and ``svmPrediction``, made from the compressed column.
    """

    def summary(self) -> DataFrame:
        """The held-out scores and verdicts, in one row for each classifier and column."""
        return self._ask_table("summary")

    def evaluate(self, dataset: DataFrame) -> DataFrame:
        """The same table as :meth:`summary`, for other rows."""
        return self._ask_table("evaluate", dataset)

    def classSummary(self) -> DataFrame:
        """The held-out rows of each class, and their recall for each classifier and column."""
        return self._ask_table("classSummary")

    def evaluateClasses(self, dataset: DataFrame) -> DataFrame:
        """The same table as :meth:`classSummary`, for other rows."""
        return self._ask_table("evaluateClasses", dataset)


class CompressionEvaluation(
    Estimator[CompressionEvaluationModel], _CompressionEvaluationParams, _ComparisonParams
):
    """Scores kNN and a linear SVM on a compressed column beside the original, on held-out rows.

    If the compressed column was learnt from these rows, its stage is fitted again for scoring, on
    the training rows alone. Where that cannot be done, as after a supervised stage, the column gets
    no score: call :meth:`CompressionEvaluationModel.evaluate` on fresh rows instead.

    Examples
    --------
    >>> projected = RandomProjection(k=64).fit(rows).transform(rows)
    >>> CompressionEvaluation().fit(projected).summary().show()
    """

    setClassifiers = Setter[list[str]]()
    setTestFraction = Setter[float]()
    setTargetAccuracy = Setter[float]()
    setNumNeighbors = Setter[int]()
    setSeed = Setter[int]()


class DistortionEvaluator(Configured, JavaEvaluator, _ComparisonParams):
    """Measures the ratio of compressed to original distance, over sampled pairs of rows.

    Examples
    --------
    >>> DistortionEvaluator(metricName="p95").evaluate(projected)
    """

    metricName: Field[str] = text(
        "rms of the distance ratio minus 1, or a statistic of the ratio itself;"
        " one of rms, mean, p05, p95, max",
        "rms",
    )

    getMetricName, setMetricName = Getter[str](), Setter[str]()
    setSeed = Setter[int]()

    def isLargerBetter(self) -> bool:
        """True for the two metrics that are at most 1."""
        # Spark Connect cannot ask the Java class.
        return self.getMetricName() in ("mean", "p05")
