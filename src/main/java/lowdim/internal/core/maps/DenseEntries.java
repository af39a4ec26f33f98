package lowdim.internal.core.maps;

import java.io.Serializable;
import java.util.Arrays;
import lowdim.internal.core.random.Draws;

/**
 * The distribution of a dense random matrix with independent entries. They have mean 0 and variance
 * 1/k, except for Cauchy entries.
 */
public abstract class DenseEntries implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Up to 64 MB the driver makes the matrix and broadcasts it. */
  private static final long STORED_DOUBLES = 1 << 23;

  /** A column's array header and its padding in the tiled layout, in doubles. */
  private static final int COLUMN_OVERHEAD = 16;

  final Shape shape;

  DenseEntries(Shape shape) {
    this.shape = shape;
  }

  public static RowMap gaussian(Shape shape) {
    return new Gaussian(shape, 1).toMap();
  }

  public static RowMap sparseGaussian(Shape shape, Sparsity sparsity) {
    return new Gaussian(shape, sparsity.densityOr(1.0 / 3)).toMap();
  }

  public static RowMap rademacher(Shape shape) {
    return new Rademacher(shape).toMap();
  }

  public static RowMap achlioptas(Shape shape) {
    return new Achlioptas(shape).toMap();
  }

  /** Draws one column, from the start of that column's stream. */
  abstract void fill(Draws draws, double[] column);

  final double[][] columns() {
    Draws draws = shape.matrixDraws();
    double[][] columns = new double[shape.inputs()][shape.outputs()];
    for (int j = 0; j < columns.length; j++) {
      fill(draws.at(j), columns[j]);
    }
    return columns;
  }

  final RowMap toMap() {
    return shape.entries() + (long) COLUMN_OVERHEAD * shape.inputs() <= STORED_DOUBLES
        ? new StoredMatrixMap(columns())
        : new RegeneratedMatrixMap(this);
  }

  /** N(0, 1/(qk)) with probability q, else 0. */
  static final class Gaussian extends DenseEntries {
    private static final long serialVersionUID = 1L;
    private final double density;

    Gaussian(Shape shape, double density) {
      super(shape);
      this.density = density;
    }

    @Override
    void fill(Draws draws, double[] column) {
      double deviation = 1 / Math.sqrt(density * column.length);
      for (int t = 0; t < column.length; t++) {
        boolean present = density == 1 || draws.nextDouble() < density;
        column[t] = present ? deviation * draws.nextGaussian() : 0;
      }
    }
  }

  /** The exception: standard Cauchy entries, which have no variance. */
  static final class Cauchy extends DenseEntries {
    private static final long serialVersionUID = 1L;

    Cauchy(Shape shape) {
      super(shape);
    }

    @Override
    void fill(Draws draws, double[] column) {
      Arrays.setAll(column, t -> StrictMath.tan(Math.PI * (draws.nextDouble() - 0.5)));
    }
  }

  /** Plus or minus 1/sqrt(k). */
  static final class Rademacher extends DenseEntries {
    private static final long serialVersionUID = 1L;

    Rademacher(Shape shape) {
      super(shape);
    }

    @Override
    void fill(Draws draws, double[] column) {
      double magnitude = 1 / Math.sqrt(column.length);
      int bits = 0;
      for (int t = 0; t < column.length; t++) {
        bits = t % Integer.SIZE == 0 ? draws.nextInt() : bits << 1;
        column[t] = magnitude * ((bits >> 31) | 1);
      }
    }
  }

  /** Plus or minus sqrt(3/k) with probability 1/6 each, else 0. */
  static final class Achlioptas extends DenseEntries {
    private static final long serialVersionUID = 1L;

    Achlioptas(Shape shape) {
      super(shape);
    }

    @Override
    void fill(Draws draws, double[] column) {
      double magnitude = Math.sqrt(3.0 / column.length);
      double[] faces = {magnitude, -magnitude, 0, 0, 0, 0};
      for (int t = 0; t < column.length; t++) {
        column[t] = faces[(int) ((Integer.toUnsignedLong(draws.nextInt()) * 6) >>> 32)];
      }
    }
  }
}
