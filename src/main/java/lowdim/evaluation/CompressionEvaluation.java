package lowdim.evaluation;

import java.util.Arrays;
import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.columns.Columns;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.columns.OnInvalid;
import lowdim.internal.saving.StageReader;
import lowdim.internal.scoring.Classifier;
import lowdim.internal.scoring.HashSplit;
import lowdim.internal.spark.Cached;
import lowdim.internal.stage.BaseEstimator;
import lowdim.internal.stage.ComparisonParams;
import lowdim.internal.stage.Stages;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructType;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Trains kNN and a linear SVM on a compressed column and on the original, and scores all of them on
 * rows that it holds out. The scores are in {@link CompressionEvaluationModel#summary}.
 *
 * <p>Stages earlier in a Pipeline have seen the held-out rows. If one of them learnt from the data,
 * and above all from the labels, only {@link CompressionEvaluationModel#evaluate} on fresh rows is
 * honest. The model holds its kNN training rows in both forms, so it is as large as the data.
 */
public final class CompressionEvaluation
    extends BaseEstimator<CompressionEvaluation, CompressionEvaluationModel>
    implements CompressionEvaluationParams, ComparisonParams<CompressionEvaluation> {
  private static final long serialVersionUID = 1L;
  private static final Logger LOG = LoggerFactory.getLogger(CompressionEvaluation.class);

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
    if (Columns.usedLabels(rows.schema().apply(getCompressedCol()))) {
      LOG.warn(
          "The column '{}' was learnt from labels, perhaps those of the held-out rows, so summary()"
              + " may flatter it. Call evaluate on fresh rows instead.",
          getCompressedCol());
    }
    try (Cached cached =
        new Cached(
            PairedClassifiers.columns(rows, getOriginalCol(), getCompressedCol(), getLabelCol()))) {
      Dataset<Row> all = cached.rows();
      FeatureColumn original =
          FeatureColumn.of(all, "originalCol", PairedClassifiers.ORIGINAL, OnInvalid.REFUSE);
      HashSplit split = new HashSplit(original, getTestFraction(), getSeed(), HashSplit.Use.TEST);
      if (split.heldOut(all).isEmpty() || split.rest(all).isEmpty()) {
        throw BadInputException.of(
            "With testFraction %s, the %d rows leave none to %s. Give more rows that differ, or"
                + " change testFraction.",
            getTestFraction(), cached.count(), split.rest(all).isEmpty() ? "train on" : "score");
      }
      PairedClassifiers paired =
          PairedClassifiers.train(split.rest(all), chosen(), getNumNeighbors());
      return adopt(
          new CompressionEvaluationModel(
              uid(), paired, hasNumericLabel(rows.schema()), paired.score(split.heldOut(all))));
    }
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
          "The column '%s' has the type %s. Set labelCol to a column of numbers, text or booleans.",
          getLabelCol(), type.simpleString());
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
