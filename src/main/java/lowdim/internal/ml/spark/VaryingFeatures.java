package lowdim.internal.ml.spark;

import java.io.Serializable;
import lowdim.internal.core.linalg.Differences;
import lowdim.internal.core.linalg.IndexSet;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.ml.columns.FeatureColumn;
import org.apache.spark.sql.Dataset;

/** Finds the features that differ between some two rows, in one scan. */
public final class VaryingFeatures implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Any one row: a feature varies when some row differs from this one in it. */
  private Point reference;

  private final IndexSet varying = new IndexSet();

  private VaryingFeatures() {}

  /** Their indices, ascending. */
  public static int[] of(Dataset<?> rows, FeatureColumn input) {
    VaryingFeatures found =
        Merging.of(
            input.points(rows),
            new VaryingFeatures(),
            VaryingFeatures::add,
            VaryingFeatures::merge);
    return found.varying.toArray();
  }

  private VaryingFeatures add(Point row) {
    if (reference == null) {
      reference = row;
    }
    Point difference = Differences.of(row, reference);
    for (int p = 0; p < difference.values().length; p++) {
      if (difference.values()[p] != 0) {
        varying.add(difference.index(p));
      }
    }
    return this;
  }

  private VaryingFeatures merge(VaryingFeatures other) {
    varying.addAll(other.varying);
    return other.reference == null ? this : add(other.reference);
  }
}
