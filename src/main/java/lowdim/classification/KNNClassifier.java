package lowdim.classification;

import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.columns.NumericLabels;
import lowdim.internal.linalg.Point;
import lowdim.internal.saving.StageReader;
import lowdim.internal.search.SearchTable;
import lowdim.internal.spec.ModelState;
import lowdim.internal.stage.ClassifierEstimator;
import lowdim.internal.stage.Stages;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import scala.Tuple2;

/**
 * Predicts the label that wins the vote of a row's nearest training rows. The search is exact, and
 * no answer depends on partitioning: ties in distance and in votes go to the smallest label.
 *
 * <p>{@code fit} persists the training rows on the executors, so they need not fit on the driver. A
 * prediction costs O(n d) for n dense training rows, which is why a projection to fewer features
 * speeds it up in proportion.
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

  @Override
  public KNNClassifierModel fit(Dataset<?> rows) {
    FeatureColumn features = features(rows);

    String labelCol = getLabelCol();
    JavaPairRDD<Object, Point> labelled =
        NumericLabels.select(rows, getFeaturesCol(), labelCol)
            .mapToPair(
                row ->
                    new Tuple2<>(NumericLabels.unchecked(row.get(1)), features.read(row.get(0))));
    SearchTable table = new SearchTable(rows.sparkSession(), labelled, DataTypes.DoubleType);
    try {
      ModelState state =
          ModelState.EMPTY
              .with("classes", classes(table, labelCol))
              .with("features", features.width())
              .with("rows", (double) table.count());
      return adopt(new KNNClassifierModel(uid(), state, table));
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      table.release();
      throw e;
    }
  }

  private static double[] classes(SearchTable table, String labelCol) {
    JavaRDD<Row> labels = table.rows().map(row -> RowFactory.create(row._1()));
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
