package lowdim.internal.ml.svm;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;
import lowdim.internal.core.linalg.Differences;
import lowdim.internal.core.linalg.Point;

/**
 * The offsets that are subtracted from features that lie far from zero, such as timestamps, before
 * they are multiplied by the weights. Otherwise w.x and b would cancel, and leave rounding errors.
 * The other features have an offset of zero, so sparse rows stay sparse.
 */
public final class Centre implements Serializable {
  private static final long serialVersionUID = 1L;

  private final Point offsets;

  /** An offset for each feature. */
  public Centre(double[] all) {
    int[] moved = IntStream.range(0, all.length).filter(j -> all[j] != 0).toArray();
    offsets =
        Point.sparse(all.length, moved, Arrays.stream(moved).mapToDouble(j -> all[j]).toArray());
  }

  public double[] offsets() {
    return offsets.toArray();
  }

  public boolean isZero() {
    return offsets.values().length == 0;
  }

  Point[] subtractFrom(Point[] rows) {
    return isZero()
        ? rows
        : Arrays.stream(rows).map(row -> Differences.of(row, offsets)).toArray(Point[]::new);
  }

  /** The plane that gives the rows as they were the scores that this one gives the centred rows. */
  double[] undo(double[] plane) {
    double[] moved = plane.clone();
    moved[offsets.size()] -= offsets.dot(plane);
    return moved;
  }
}
