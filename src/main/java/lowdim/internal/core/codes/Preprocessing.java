package lowdim.internal.core.codes;

import java.io.Serializable;
import java.util.Arrays;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.maps.RowMap;

/** What happens to a row before it is centred: scaling to length 1, and a projection, if any. */
public final class Preprocessing implements Serializable {
  private static final long serialVersionUID = 1L;

  private final int inputs;
  private final boolean cosine;
  private final RowMap projection;

  /** The projection may be null. */
  public Preprocessing(int inputs, boolean cosine, RowMap projection) {
    this.inputs = inputs;
    this.cosine = cosine;
    this.projection = projection;
  }

  public int inputs() {
    return inputs;
  }

  public int outputs() {
    return projection == null ? inputs : projection.outputs();
  }

  public boolean isCosine() {
    return cosine;
  }

  long denseWeights() {
    return projection == null ? 0 : projection.denseWeights();
  }

  /** New arrays, which are not finite where the projection overflowed. */
  public double[][] apply(VectorOps ops, RowBlock rows) {
    if (projection != null) {
      return cosine
          ? projection.apply(
              ops, Arrays.stream(rows.points()).map(Point::unit).toArray(Point[]::new))
          : projection.apply(ops, rows);
    }
    double[][] projected = new double[rows.size()][];
    rows.forEachPoint(
        (row, r) -> projected[r] = cosine ? row.unit().toArray() : row.toArray().clone());
    return projected;
  }

  boolean isDirectionless(RowBlock rows, int r) {
    return cosine && !rows.hasMoreNonZeros(r, 0);
  }

  void export(Steps steps) {
    if (cosine) {
      steps.unitLength();
    }
    if (projection != null) {
      projection.export(steps);
    }
  }
}
