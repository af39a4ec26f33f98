package lowdim.internal.core.linalg;

import java.util.Arrays;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;

/**
 * A matrix of very many rows and few columns. It is held in single precision and changed in place,
 * since at a million rows there may be no room for a copy. Its arithmetic is in double precision.
 */
final class TallMatrix {
  private static final int BLOCK = 512;

  final float[][] rows;

  TallMatrix(float[][] rows) {
    this.rows = rows;
  }

  int columns() {
    return rows[0].length;
  }

  /** Some of the columns, with their rows end to end. */
  float[] strip(int first, int count) {
    float[] strip = new float[rows.length * count];
    for (int j = 0; j < rows.length; j++) {
      System.arraycopy(rows[j], first, strip, j * count, count);
    }
    return strip;
  }

  void setStrip(int first, int count, float[] strip) {
    for (int j = 0; j < rows.length; j++) {
      System.arraycopy(strip, j * count, rows[j], first, count);
    }
  }

  /** Entry (s, t) is the dot product of the strip's column s with this matrix's column t. */
  double[][] dots(double[] strip, int count) {
    double[][] dots = Precision.DOUBLE.allocate(count, columns());
    for (int from = 0; from < rows.length; from += BLOCK) {
      double[][] block = block(from);
      double[][] factors = Precision.DOUBLE.allocate(count, block.length);
      for (int j = 0; j < block.length; j++) {
        for (int s = 0; s < count; s++) {
          factors[s][j] = strip[(from + j) * count + s];
        }
      }
      VectorOps.active().product(block).addTo(factors, 0, dots);
    }
    return dots;
  }

  /** The dot products of all pairs of columns. */
  double[][] gram() {
    double[][] lower = OuterProducts.zeros(columns());
    for (int from = 0; from < rows.length; from += BLOCK) {
      OuterProducts.add(1, block(from), columns(), lower);
    }
    return Matrices.symmetric(lower, columns());
  }

  /** Replaces this matrix by its product with another, which may have fewer columns. */
  void multiply(double[][] right) {
    VectorOps ops = VectorOps.active();
    VectorOps.Product<double[]> product = ops.product(right);
    int columns = right[0].length;
    for (int from = 0; from < rows.length; from += BLOCK) {
      double[][] block = block(from);
      double[][] projected = Precision.DOUBLE.allocate(block.length, columns);
      product.addTo(block, 0, projected);
      for (int j = 0; j < projected.length; j++) {
        if (rows[from + j].length != columns) {
          rows[from + j] = new float[columns];
        }
        ops.narrow(projected[j], rows[from + j]);
      }
    }
  }

  private double[][] block(int from) {
    double[][] block = new double[Math.min(BLOCK, rows.length - from)][];
    Arrays.setAll(block, j -> Precision.DOUBLE.of(rows[from + j]));
    return block;
  }
}
