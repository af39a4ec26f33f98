package lowdim.internal.core.maps;

import java.util.Arrays;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;

/**
 * A product with a dense matrix. Full rows go through the tiled product together, in O(dk) each.
 * The others add up the columns of their non-zeros, in O(k) a non-zero, which gives the same bits.
 */
abstract class MatrixMap implements RowMap {
  private static final long serialVersionUID = 1L;

  /**
   * The tiled product does this many multiply-adds in about the time that adding a column takes for
   * 1.
   */
  private static final int TILE_GAIN = 8;

  /** The same for a row that comes alone, whose product waits for the cache. */
  private static final int LONE_GAIN = 3;

  /** Adds the product of full rows to their sums. */
  abstract <R> void addProduct(Precision<R> precision, VectorOps ops, R[] rows, R[] sums);

  /** Adds each non-zero of the row times its column to the sums, in ascending order. */
  abstract <R> void addColumns(Precision<R> precision, Point row, R sums);

  /** The weights of input j. */
  abstract double[] column(int j);

  @Override
  public void export(Steps steps) {
    steps.matrix(outputs(), this::column);
  }

  @Override
  public final void exportSingle(Steps steps) {
    steps.floatMatrix(outputs(), j -> Precision.SINGLE.of(column(j)), true);
  }

  @Override
  public final double[][] apply(VectorOps ops, Point[] rows) {
    return apply(ops, RowBlock.of(rows));
  }

  @Override
  public final double[][] apply(VectorOps ops, RowBlock rows) {
    return multiply(Precision.DOUBLE, ops, rows);
  }

  @Override
  public final float[][] applySingle(VectorOps ops, RowBlock rows) {
    return multiply(Precision.SINGLE, ops, rows);
  }

  @Override
  public final long denseWeights() {
    return (long) inputs() * outputs();
  }

  @Override
  public final boolean gainsFromBlocks() {
    return true;
  }

  private <R> R[] multiply(Precision<R> precision, VectorOps ops, RowBlock rows) {
    R[] sums = precision.allocate(rows.size(), outputs());
    R[] fullRows = sums.clone();
    R[] fullSums = sums.clone();
    int full = 0;
    int limit = inputs() / (rows.size() == 1 ? LONE_GAIN : TILE_GAIN);
    for (int r = 0; r < sums.length; r++) {
      if (rows.hasMoreNonZeros(r, limit)) {
        fullRows[full] = rows.dense(r, precision);
        fullSums[full++] = sums[r];
      } else {
        addColumns(precision, rows.point(r), sums[r]);
      }
    }
    if (full > 0) {
      addProduct(precision, ops, Arrays.copyOf(fullRows, full), Arrays.copyOf(fullSums, full));
    }
    for (R sum : sums) {
      precision.clearNegativeZeros(sum);
    }
    return sums;
  }
}
