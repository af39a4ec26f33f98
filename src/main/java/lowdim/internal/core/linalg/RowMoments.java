package lowdim.internal.core.linalg;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;

/**
 * Computes the second moments of rows: the sum of the outer products x x', or the product of that
 * sum with a matrix. A row that is mostly zeros costs only its non-zeros.
 */
public final class RowMoments {
  /** These two group the sums, and so are part of the bits of a quantizer with a budget. */
  private static final int BLOCK_ROWS = 1024;

  private static final long BLOCK_BYTES = 24 << 20;

  /** The tiled product does about this many multiply-adds in the time of a scattered one. */
  private static final int TILE_GAIN = 12;

  private RowMoments() {}

  /** The lower triangle of the sum of x x', and then one more row: the sum of x, and the count. */
  public static double[][] triangle(Iterator<Point> rows, int width) {
    return triangle(rows, width, false);
  }

  /** With {@code single}, each block of full rows is multiplied in single precision. */
  public static double[][] triangle(Iterator<Point> rows, int width, boolean single) {
    double[][] lower = OuterProducts.zeros(width + 1);
    forEach(
        rows,
        row -> {
          double[] values = row.values();
          for (int p = 0; p < values.length; p++) {
            double[] sums = lower[row.index(p)];
            for (int q = 0; q <= p; q++) {
              sums[row.index(q)] += values[p] * values[q];
            }
          }
          row.addTo(1, lower[width]);
          lower[width][width]++;
        },
        block -> {
          if (single) {
            OuterProducts.addInSingle(block, lower);
          } else {
            OuterProducts.add(1, block, width, lower);
          }
          for (double[] row : block) {
            for (int j = 0; j < width; j++) {
              lower[width][j] += row[j];
            }
          }
          lower[width][width] += block.length;
        });
    return lower;
  }

  /** The sum of x (x' W), laid out as for {@link SecondMoments#times}. */
  public static double[] times(Iterator<Point> rows, float[] matrix, int columns) {
    double[] sums = new double[matrix.length];
    double[] output = new double[columns];
    FullRows[] full = {null};
    forEach(
        rows,
        row -> add(1, row, matrix, output, sums),
        block -> {
          full[0] = full[0] == null ? new FullRows(matrix, columns) : full[0];
          full[0].add(block);
        });
    if (full[0] != null) {
      Axpy.add(1, Matrices.flatten(full[0].sums), sums);
    }
    return sums;
  }

  /** Adds a multiple of one row's term of {@link #times}. The output is room for one row of W. */
  public static void add(double factor, Point row, float[] matrix, double[] output, double[] sums) {
    double[] values = row.values();
    Arrays.fill(output, 0);
    for (int p = 0; p < values.length; p++) {
      for (int t = 0, at = row.index(p) * output.length; t < output.length; t++) {
        output[t] += values[p] * matrix[at + t];
      }
    }
    Matrices.scale(output, factor);
    for (int p = 0; p < values.length; p++) {
      for (int t = 0, at = row.index(p) * output.length; t < output.length; t++) {
        sums[at + t] += values[p] * output[t];
      }
    }
  }

  private static void forEach(
      Iterator<Point> rows, Consumer<Point> thin, Consumer<double[][]> full) {
    List<double[]> block = new ArrayList<>();
    while (rows.hasNext()) {
      Point row = rows.next();
      if (!row.isDense() && (long) TILE_GAIN * row.values().length < row.size()) {
        thin.accept(row);
      } else {
        block.add(row.toArray());
      }
      boolean isFull =
          block.size() == BLOCK_ROWS
              || (long) Double.BYTES * block.size() * row.size() > BLOCK_BYTES;
      if (!block.isEmpty() && (isFull || !rows.hasNext())) {
        full.accept(block.toArray(double[][]::new));
        block.clear();
      }
    }
  }

  /** The part of {@link #times} that comes from blocks of full rows. */
  private static final class FullRows {
    final VectorOps.Product<double[]> product;
    final double[][] sums;

    FullRows(float[] matrix, int columns) {
      product = VectorOps.active().product(Matrices.rows(Precision.DOUBLE.of(matrix), columns));
      sums = Precision.DOUBLE.allocate(matrix.length / columns, columns);
    }

    void add(double[][] block) {
      double[][] projected = Precision.DOUBLE.allocate(block.length, sums[0].length);
      product.addTo(block, 0, projected);
      VectorOps.active().product(projected).addTo(Matrices.transpose(block), 0, sums);
    }
  }
}
