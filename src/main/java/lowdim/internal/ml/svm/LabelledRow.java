package lowdim.internal.ml.svm;

import lowdim.internal.core.linalg.Point;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.NumericLabels;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.functions;

/**
 * A training row. The label and weight are as in the table, null included, for {@link
 * TrainingSummary} to judge.
 */
public record LabelledRow(Point point, Double label, Double weight) {
  public LabelledRow(Point point, double label) {
    this(point, label, 1.0);
  }

  /** The weight column may be null. */
  static JavaRDD<LabelledRow> read(
      Dataset<?> table, FeatureColumn features, String labelCol, String weightCol) {
    Column weights =
        weightCol == null ? functions.lit(1.0) : Columns.named(weightCol).cast("double");
    return table
        .select(Columns.named(features.name()), NumericLabels.asDoubles(table, labelCol), weights)
        .javaRDD()
        .map(
            row ->
                new LabelledRow(
                    features.read(row.get(0)),
                    NumericLabels.unchecked(row.get(1)),
                    NumericLabels.unchecked(row.get(2))));
  }
}
