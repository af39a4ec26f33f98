package lowdim.evaluation;

import java.util.Arrays;
import java.util.List;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.sweep.Resources;
import lowdim.internal.evaluation.sweep.Splits;
import lowdim.internal.ml.columns.ClassNames;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.stage.BaseEstimator;
import lowdim.internal.ml.stage.ComparisonParams;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructType;

/**
 * Measures how much accuracy a compressed column loses. It trains kNN and a linear SVM on that
 * column and on the original, and scores all of them on rows that it holds out. The split is
 * stratified, and the SVM's penalty is tuned for each column. The scores and the verdicts are in
 * {@link CompressionEvaluationModel#summary}. To choose among methods and sizes, use {@link
 * CompressionSelector}.
 *
 * <p>Stages earlier in a Pipeline have seen the held-out rows, which would inflate the scores. So
 * if one of lowdim's stages learnt the compressed column from the features of these rows, that
 * stage is fitted again for scoring, on the training rows alone. If it learnt from their labels, or
 * another stage lies between the two columns, the compressed column gets no score: call {@link
 * CompressionEvaluationModel#evaluate} on fresh rows instead.
 *
 * <p>The model holds its kNN training rows, both original and compressed, so it is as large as the
 * data.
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
    PairedScoring scoring =
        new PairedScoring(this, getSeed(), getOriginalCol(), getCompressedCol(), rows);
    try (Resources resources = new Resources()) {
      Splits data = Splits.read(scoring.plan, scoring.input, null, resources);
      PairedClassifiers paired = PairedClassifiers.train(data, scoring.plan, chosen());
      try {
        return adopt(
            new CompressionEvaluationModel(
                uid(), paired, hasNumericLabel(rows.schema()), scoring.ofHeldOut(paired, data)));
      } catch (Exception e) { // Scala throws checked exceptions without declaring them.
        paired.release();
        throw e;
      }
    }
  }

  private List<Classifier> chosen() {
    return Arrays.stream(getClassifiers()).map(Classifier::named).distinct().toList();
  }

  private boolean hasNumericLabel(StructType schema) {
    ClassNames.requireSimple(schema, getLabelCol());
    return schema.apply(getLabelCol()).dataType() instanceof NumericType;
  }

  public static MLReader<CompressionEvaluation> read() {
    return new StageReader<>(
        CompressionEvaluation.class, saved -> new CompressionEvaluation(saved.uid()));
  }

  public static CompressionEvaluation load(String path) {
    return read().load(path);
  }
}
