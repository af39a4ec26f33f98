package lowdim.evaluation;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import lowdim.internal.BadInputException;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.StratifiedOrder;
import lowdim.internal.ml.columns.ClassNames;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.NumericLabels;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.spark.Cached;
import lowdim.internal.ml.spark.LazyBroadcast;
import lowdim.internal.ml.stage.BaseEstimator;
import lowdim.internal.ml.stage.ComparisonParams;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructType;
import scala.Tuple2;

/**
 * Trains kNN and a linear SVM on a compressed column and on the original, and scores all of them on
 * rows that it holds out. The split is stratified, and the SVM gets a penalty that suits each
 * column. The scores and the verdicts are in {@link CompressionEvaluationModel#summary}.
 *
 * <p>Stages earlier in a Pipeline have seen the held-out rows. If the compressed column is one of
 * lowdim's that was learnt from their features, its stage is fitted again on the other rows for the
 * scores. If it was learnt from their labels, or another stage lies between, it gets no score, and
 * {@link CompressionEvaluationModel#evaluate} takes fresh rows. The model holds its kNN training
 * rows in both forms, so it is as large as the data.
 */
public final class CompressionEvaluation
    extends BaseEstimator<CompressionEvaluation, CompressionEvaluationModel>
    implements CompressionEvaluationParams, ComparisonParams<CompressionEvaluation> {
  private static final long serialVersionUID = 1L;

  public CompressionEvaluation() {
    this(Stages.newUid(CompressionEvaluation.class));
  }

  public CompressionEvaluation(String uid) {
    super(uid);
  }

  public CompressionEvaluation setLabelCol(String value) {
    return with(labelCol(), value);
  }

  public CompressionEvaluation setClassifiers(String... value) {
    return with(classifiers(), value.clone());
  }

  public CompressionEvaluation setTestFraction(double value) {
    return with(testFraction(), value);
  }

  public CompressionEvaluation setTargetAccuracy(double value) {
    return with(targetAccuracy(), value);
  }

  public CompressionEvaluation setNumNeighbors(int value) {
    return with(numNeighbors(), value);
  }

  public CompressionEvaluation setSeed(long value) {
    return with(seed(), value);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    var unused = FeatureColumn.declaredWidth(schema, "originalCol", getOriginalCol());
    unused = FeatureColumn.declaredWidth(schema, "compressedCol", getCompressedCol());
    return CompressionEvaluationModel.withPredictions(schema, chosen(), hasNumericLabel(schema));
  }

  @Override
  public CompressionEvaluationModel fit(Dataset<?> rows) {
    transformSchema(rows.schema());
    requireTable(rows);
    Optional<Leak> leak = Leak.in(rows, getOriginalCol(), getCompressedCol());
    try (Cached cached =
        new Cached(
            PairedClassifiers.columns(rows, getOriginalCol(), getCompressedCol(), getLabelCol()))) {
      Dataset<Row> present = PairedClassifiers.present(cached.rows());
      long count = present.count();
      if (count == 0) {
        throw BadInputException.of(
            "No row has a value in the column '%s'. Fit on a table with rows that could be compressed.",
            getCompressedCol());
      }
      ClassNames labels = ClassNames.of(present, PairedClassifiers.LABEL);
      labels.requireClasses(getLabelCol(), count);
      Dataset<Row> all = withPositions(present, labels);
      Column isHeldOut = functions.col(PairedClassifiers.POSITION).lt(getTestFraction());
      Dataset<Row> heldOut = all.where(isHeldOut);
      Dataset<Row> rest = all.where(functions.not(isHeldOut));
      if (heldOut.isEmpty() || rest.isEmpty()) {
        throw BadInputException.of(
            "With testFraction %s, the %d rows leave none to %s. Give more rows that differ, or"
                + " change testFraction.",
            getTestFraction(), count, rest.isEmpty() ? "train on" : "score");
      }
      PairedClassifiers paired = PairedClassifiers.train(rest, chosen(), getNumNeighbors());
      try {
        Set<Long> near =
            paired.nearCopies(
                rest.select(
                    paired.labels().index(PairedClassifiers.LABEL),
                    functions.col(PairedClassifiers.ORIGINAL)),
                heldOut);
        Dataset<Row> nulls = PairedClassifiers.absent(cached.rows());
        ScoreTables scores =
            leak.map(Leak::again).isPresent()
                ? scoreAgain(leak.get().again(), rest, heldOut, nulls, near)
                : new PairedScoring(paired, heldOut, nulls, near).tables(getTargetAccuracy(), leak);
        return adopt(
            new CompressionEvaluationModel(uid(), paired, hasNumericLabel(rows.schema()), scores));
      } catch (Exception e) {
        // Scala throws checked exceptions without declaring them.
        paired.release();
        throw e;
      }
    }
  }

  /**
   * Scores, in the place of the compressed column, one that is learnt from the training rows alone.
   */
  private ScoreTables scoreAgain(
      Estimator<?> stage,
      Dataset<Row> rest,
      Dataset<Row> heldOut,
      Dataset<Row> nulls,
      Set<Long> near) {
    stage
        .set("inputCol", PairedClassifiers.ORIGINAL)
        .set("outputCol", PairedClassifiers.COMPRESSED)
        .set("blocks", true);
    Transformer model = stage.fit(rest.drop(PairedClassifiers.COMPRESSED));
    PairedClassifiers paired = null;
    try (Cached train = new Cached(model.transform(rest.drop(PairedClassifiers.COMPRESSED)));
        Cached test = new Cached(model.transform(heldOut.drop(PairedClassifiers.COMPRESSED)))) {
      paired = PairedClassifiers.train(train.rows(), chosen(), getNumNeighbors());
      return new PairedScoring(paired, test.rows(), nulls, near)
          .tables(getTargetAccuracy(), Optional.empty());
    } finally {
      Optional.ofNullable(paired).ifPresent(PairedClassifiers::release);
      Stages.release(model);
    }
  }

  private Dataset<Row> withPositions(Dataset<Row> rows, ClassNames labels) {
    FeatureColumn original =
        FeatureColumn.of(rows, "originalCol", PairedClassifiers.ORIGINAL, OnInvalid.REFUSE);
    JavaPairRDD<Integer, Point> numbered =
        rows.select(labels.index(PairedClassifiers.LABEL), functions.col(original.name()))
            .javaRDD()
            .mapToPair(row -> new Tuple2<>((int) row.getDouble(0), original.read(row.get(1))));
    // A kNN model may have to compute its rows again, so Spark's cleaner frees this.
    Broadcast<StratifiedOrder> order =
        new LazyBroadcast<>(StratifiedOrder.of(numbered, getSeed())).broadcast(rows);
    // Spark may run this before it drops the rows that are null.
    UDF2<Object, Boolean, Double> position =
        (cell, present) -> present ? order.value().position(original.read(cell)) : null;
    return rows.withColumn(
        PairedClassifiers.POSITION,
        functions
            .udf(position, DataTypes.DoubleType)
            .apply(
                functions.col(original.name()),
                functions.col(PairedClassifiers.COMPRESSED).isNotNull()));
  }

  private List<Classifier> chosen() {
    return Arrays.stream(getClassifiers()).map(Classifier::named).distinct().toList();
  }

  private boolean hasNumericLabel(StructType schema) {
    DataType type = Columns.require(schema, "labelCol", getLabelCol()).dataType();
    if (!(type instanceof NumericType
        || type instanceof StringType
        || type instanceof BooleanType)) {
      throw BadInputException.of(
          "The column '%s' has the type %s. Set labelCol to a column of numbers, text or booleans, with one class for each row.%s",
          getLabelCol(),
          type.simpleString(),
          type instanceof ArrayType
              ? " With lists of labels, " + NumericLabels.BY_RECALL + "."
              : "");
    }
    return type instanceof NumericType;
  }

  public static MLReader<CompressionEvaluation> read() {
    return new StageReader<>(
        CompressionEvaluation.class, saved -> new CompressionEvaluation(saved.uid()));
  }

  public static CompressionEvaluation load(String path) {
    return read().load(path);
  }
}
