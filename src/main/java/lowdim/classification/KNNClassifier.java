package lowdim.classification;

import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.NumericLabels;
import lowdim.internal.ml.connect.RemoteCall;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.search.IndexFit;
import lowdim.internal.ml.search.RowColumns;
import lowdim.internal.ml.search.RowNames;
import lowdim.internal.ml.search.SearchIndex;
import lowdim.internal.ml.search.SearchTable;
import lowdim.internal.ml.stage.ClassifierEstimator;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * A k-nearest-neighbours classifier: it predicts the label that wins the vote of a row's nearest
 * training rows. No answer depends on partitioning: ties in distance and in votes go to the
 * smallest label.
 *
 * <p>The search is exact unless you set a {@code targetRecall}, a {@code projection} that
 * shortlists candidates, or a {@code quantizer} whose stored codes are searched instead of the
 * rows.
 *
 * <p>{@code fit} persists the training rows on the executors, so they need not fit on the driver.
 * An exact prediction costs O(n d) for n dense training rows of d features, which is why a
 * projection to fewer features speeds it up in proportion.
 */
public final class KNNClassifier extends ClassifierEstimator<KNNClassifier, KNNClassifierModel>
    implements KNNClassifierParams<KNNClassifier> {
  private static final long serialVersionUID = 1L;

  public KNNClassifier() {
    this(Stages.newUid(KNNClassifier.class));
  }

  public KNNClassifier(String uid) {
    super(uid);
  }

  public KNNClassifier setProjection(Estimator<?> value) {
    return with(projection(), value);
  }

  public KNNClassifier setQuantizer(Model<?> value) {
    return with(quantizer(), value);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    IndexFit.check(this, schema, "featuresCol", getFeaturesCol());
    KNNClassifierModel.requireWeights(this);
    return withOutputs(schema);
  }

  @Override
  public KNNClassifierModel fit(Dataset<?> all) {
    if (RemoteCall.isIn(all)) {
      return RemoteCall.fit(this, all);
    }
    Dataset<?> rows = trainable(all);
    Column labels = NumericLabels.asDoubles(rows, getLabelCol());
    SearchIndex index =
        IndexFit.fit(
            this,
            rows,
            new RowColumns(labels, NumericLabels::unchecked, getFeaturesCol()),
            RowNames.BY_CONTENT);
    try {
      ModelState state = index.state().with("classes", classes(index.table(), getLabelCol()));
      return index.settle(adopt(new KNNClassifierModel(uid(), state, index), rows));
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      index.release();
      throw e;
    }
  }

  @Override
  protected Column isValid(Dataset<?> rows) {
    return isDefined(quantizer()) ? Columns.named(getCodesCol()).isNotNull() : super.isValid(rows);
  }

  private static double[] classes(SearchTable<?> table, String labelCol) {
    JavaRDD<Row> labels = table.rows().map(row -> RowFactory.create(row.tag()));
    StructType schema = new StructType().add(labelCol, DataTypes.DoubleType);
    return NumericLabels.classes(table.spark().createDataFrame(labels, schema), labelCol);
  }

  public static MLReader<KNNClassifier> read() {
    return new StageReader<>(KNNClassifier.class, saved -> new KNNClassifier(saved.uid()));
  }

  public static KNNClassifier load(String path) {
    return read().load(path);
  }
}
