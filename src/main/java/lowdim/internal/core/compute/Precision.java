package lowdim.internal.core.compute;

import java.util.Arrays;

/**
 * Double or single precision, so that an algorithm on rows is written once for both.
 *
 * @param <R> the type of a row
 */
public interface Precision<R> {
  Precision<double[]> DOUBLE = new Doubles();
  Precision<float[]> SINGLE = new Floats();

  /** Of one value. */
  int bytes();

  R[] allocate(int rows, int length);

  /** The row in this precision: itself if it has it already, and else a copy. */
  R of(double[] row);

  R of(float[] row);

  /** The same for many rows. */
  R[] round(double[][] rows);

  /** y += a * x, with a rounded to this precision first. */
  void axpy(double a, R x, R y);

  VectorOps.Product<R> product(VectorOps ops, R[] weights);

  /** Turns -0 into 0. A sum that skips zero terms can differ from the full sum in that way only. */
  void clearNegativeZeros(R row);

  /** See {@link #DOUBLE}. */
  final class Doubles implements Precision<double[]> {
    @Override
    public int bytes() {
      return Double.BYTES;
    }

    @Override
    public double[][] allocate(int rows, int length) {
      double[][] all = new double[rows][];
      for (int r = 0; r < rows; r++) {
        // The JIT inlines this allocation, but not that of a two-dimensional array.
        all[r] = new double[length];
      }
      return all;
    }

    @Override
    public double[] of(double[] row) {
      return row;
    }

    @Override
    public double[] of(float[] row) {
      double[] widened = new double[row.length];
      VectorOps.active().widen(row, widened);
      return widened;
    }

    @Override
    public double[][] round(double[][] rows) {
      return rows;
    }

    @Override
    public void axpy(double a, double[] x, double[] y) {
      Axpy.add(a, x, y);
    }

    @Override
    public VectorOps.Product<double[]> product(VectorOps ops, double[][] weights) {
      return ops.product(weights);
    }

    @Override
    public void clearNegativeZeros(double[] row) {
      for (int t = 0; t < row.length; t++) {
        row[t] += 0.0;
      }
    }
  }

  /** See {@link #SINGLE}. */
  final class Floats implements Precision<float[]> {
    @Override
    public int bytes() {
      return Float.BYTES;
    }

    @Override
    public float[][] allocate(int rows, int length) {
      float[][] all = new float[rows][];
      for (int r = 0; r < rows; r++) {
        all[r] = new float[length];
      }
      return all;
    }

    @Override
    public float[] of(double[] row) {
      float[] rounded = new float[row.length];
      VectorOps.active().narrow(row, rounded);
      return rounded;
    }

    @Override
    public float[] of(float[] row) {
      return row;
    }

    @Override
    public float[][] round(double[][] rows) {
      float[][] rounded = new float[rows.length][];
      Arrays.setAll(rounded, r -> of(rows[r]));
      return rounded;
    }

    @Override
    public void axpy(double a, float[] x, float[] y) {
      Axpy.add((float) a, x, y);
    }

    @Override
    public VectorOps.Product<float[]> product(VectorOps ops, float[][] weights) {
      return ops.product(weights);
    }

    @Override
    public void clearNegativeZeros(float[] row) {
      for (int t = 0; t < row.length; t++) {
        row[t] += 0.0f;
      }
    }
  }
}
