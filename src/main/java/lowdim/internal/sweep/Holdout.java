package lowdim.internal.sweep;

import lowdim.internal.BadInputException;
import lowdim.internal.columns.ClassNames;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.scoring.HashSplit;
import lowdim.internal.spark.Cached;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * Training rows and the held-out rows that are scored, both read from a cache.
 *
 * @param labels null when there is no label
 * @param testRows all that were held out, of which {@code scoredRows} are in {@code test}
 * @param valueBytes what a feature takes in the input
 */
record Holdout(
    Dataset<Row> train,
    Dataset<Row> test,
    FeatureColumn features,
    ClassNames labels,
    long trainRows,
    long testRows,
    long scoredRows,
    int valueBytes) {
  static final String LABEL = "label";
  static final String FEATURES = "features";
  static final String PREDICTION = "prediction";

  /** The training rows alone, split again so that a search never sees the test rows. */
  Holdout forValidation(int maxRows, long seed, Resources resources) {
    double share = Math.min(0.2, (double) maxRows / trainRows);
    HashSplit split = new HashSplit(features, share, seed, HashSplit.Use.VALIDATION);
    Cached validation = resources.cache(split.heldOut(train));
    long rows = validation.count();
    if (rows == 0 || rows == trainRows) {
      throw BadInputException.of(
          "The %d training rows are too few or too alike to set some aside for --target-accuracy."
              + " Give more rows, or choose sizes with --k.",
          trainRows);
    }
    return new Holdout(
        split.rest(train),
        validation.rows(),
        features,
        labels,
        trainRows - rows,
        rows,
        rows,
        valueBytes);
  }

  String labelCol() {
    return labels == null ? null : LABEL;
  }
}
