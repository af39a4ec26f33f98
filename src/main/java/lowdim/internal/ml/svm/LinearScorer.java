package lowdim.internal.ml.svm;

import java.io.Serializable;
import java.util.Arrays;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.FeatureSubset;
import lowdim.internal.core.linalg.Point;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;

/** A fitted SVM as a function from rows to a score for each class. */
public final class LinearScorer implements Serializable {
  private static final long serialVersionUID = 1L;

  private final FeatureSubset subset;
  private final Centre centre;
  private final Hyperplanes planes;

  /** The planes score the subset's features less the centre. */
  public LinearScorer(FeatureSubset subset, Centre centre, Hyperplanes planes) {
    this.subset = subset;
    this.centre = centre;
    this.planes = planes;
  }

  public FeatureSubset subset() {
    return subset;
  }

  public Centre centre() {
    return centre;
  }

  /** The planes for rows that are not centred. */
  public double[][] planes() {
    return centre.isZero()
        ? planes.planes()
        : Arrays.stream(planes.planes()).map(centre::undo).toArray(double[][]::new);
  }

  double[] centredPlane(int index) {
    return planes.planes()[index];
  }

  /** Each plane's score at the centre. */
  public double[] centreScores() {
    return Arrays.stream(planes.planes()).mapToDouble(plane -> plane[plane.length - 1]).toArray();
  }

  /** A vector for each row, or null where a score overflowed. One plane gives [-m, m]. */
  public Vector[] scores(Point[] rows) {
    return Arrays.stream(planes.scores(centre.subtractFrom(subset.restrict(rows))))
        .map(row -> row.length == 1 ? new double[] {-row[0], row[0]} : row)
        .map(row -> VectorOps.active().allFinite(row) ? Vectors.dense(row) : null)
        .toArray(Vector[]::new);
  }
}
