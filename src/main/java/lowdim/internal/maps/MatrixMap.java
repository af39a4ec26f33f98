package lowdim.internal.maps;

import java.util.Arrays;
import java.util.stream.IntStream;
import lowdim.internal.compute.Kernels;
import lowdim.internal.compute.Precision;
import lowdim.internal.linalg.Point;

/**
 * A product with a dense matrix. Full rows go through the kernel together, in O(dk) each. The
 * others add up the columns of their non-zeros, in O(k) a non-zero, which gives the same bits.
 */
abstract class MatrixMap implements RowMap {
  private static final long serialVersionUID = 1L;

  /** The kernel does this many multiply-adds in about the time that adding a column takes for 1. */
  private static final int KERNEL_GAIN = 8;

  /** With fewer rows, most of a register tile would be padding. */
  private static final int MIN_KERNEL_ROWS = 3;

  /** Adds the product of full rows to their sums. */
  abstract <R> void addProduct(Precision<R> precision, Kernels kernels, R[] rows, R[] sums);

  /** Adds each non-zero of the row times its column to the sums, in ascending order. */
  abstract <R> void addColumns(Precision<R> precision, Point row, R sums);

  @Override
  public final double[][] apply(Kernels kernels, Point[] rows) {
    return multiply(Precision.DOUBLE, kernels, rows);
  }

  @Override
  public final float[][] applySingle(Kernels kernels, Point[] rows) {
    return multiply(Precision.SINGLE, kernels, rows);
  }

  @Override
  public final boolean gainsFromBlocks() {
    return true;
  }

  private <R> R[] multiply(Precision<R> precision, Kernels kernels, Point[] rows) {
    R[] sums = precision.allocate(rows.length, outputs());
    int[] full = IntStream.range(0, rows.length).filter(r -> isFull(rows[r])).toArray();
    boolean useKernel = full.length >= MIN_KERNEL_ROWS;
    if (useKernel) {
      double[][] fullRows = new double[full.length][];
      R[] fullSums = Arrays.copyOf(sums, full.length);
      for (int i = 0; i < full.length; i++) {
        fullRows[i] = rows[full[i]].toArray();
        fullSums[i] = sums[full[i]];
      }
      addProduct(precision, kernels, precision.round(fullRows), fullSums);
    }
    for (int r = 0; r < rows.length; r++) {
      if (!useKernel || !isFull(rows[r])) {
        addColumns(precision, rows[r], sums[r]);
      }
      precision.clearNegativeZeros(sums[r]);
    }
    return sums;
  }

  private static boolean isFull(Point row) {
    return row.values().length > row.size() / KERNEL_GAIN;
  }
}
