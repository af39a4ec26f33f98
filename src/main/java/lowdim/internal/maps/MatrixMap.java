package lowdim.internal.maps;

import java.util.Arrays;
import java.util.stream.IntStream;
import lowdim.internal.compute.Precision;
import lowdim.internal.compute.VectorOps;
import lowdim.internal.linalg.Point;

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

  /** With fewer rows, most of a register tile would be padding. */
  private static final int MIN_TILED_ROWS = 3;

  /** Adds the product of full rows to their sums. */
  abstract <R> void addProduct(Precision<R> precision, VectorOps ops, R[] rows, R[] sums);

  /** Adds each non-zero of the row times its column to the sums, in ascending order. */
  abstract <R> void addColumns(Precision<R> precision, Point row, R sums);

  @Override
  public final double[][] apply(VectorOps ops, Point[] rows) {
    return multiply(Precision.DOUBLE, ops, rows);
  }

  @Override
  public final float[][] applySingle(VectorOps ops, Point[] rows) {
    return multiply(Precision.SINGLE, ops, rows);
  }

  @Override
  public final boolean gainsFromBlocks() {
    return true;
  }

  private <R> R[] multiply(Precision<R> precision, VectorOps ops, Point[] rows) {
    R[] sums = precision.allocate(rows.length, outputs());
    int[] full = IntStream.range(0, rows.length).filter(r -> isFull(rows[r])).toArray();
    boolean tiled = full.length >= MIN_TILED_ROWS;
    if (tiled) {
      double[][] fullRows = new double[full.length][];
      R[] fullSums = Arrays.copyOf(sums, full.length);
      for (int i = 0; i < full.length; i++) {
        fullRows[i] = rows[full[i]].toArray();
        fullSums[i] = sums[full[i]];
      }
      addProduct(precision, ops, precision.round(fullRows), fullSums);
    }
    for (int r = 0; r < rows.length; r++) {
      if (!tiled || !isFull(rows[r])) {
        addColumns(precision, rows[r], sums[r]);
      }
      precision.clearNegativeZeros(sums[r]);
    }
    return sums;
  }

  private static boolean isFull(Point row) {
    return row.values().length > row.size() / TILE_GAIN;
  }
}
