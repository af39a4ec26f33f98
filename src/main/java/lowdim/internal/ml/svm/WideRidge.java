package lowdim.internal.ml.svm;

import java.util.Arrays;
import java.util.stream.IntStream;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.linalg.LeastSquares;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.OuterProducts;
import lowdim.internal.core.linalg.Point;

/**
 * Ridge regression on fewer rows than features, solved in its dual form. The coefficients are a
 * combination X'c of the rows, where c solves (X X' + penalty / weight of the row) c = target. A
 * feature far larger than the rest would swamp them in X X', so it is kept apart as an unknown of
 * its own, and so is the intercept.
 */
final class WideRidge {
  /** A feature is kept apart when its squares exceed those of the rest by this factor. */
  private static final double LARGE = 1e8;

  /** One solution, and corrections for its rounding errors. */
  private static final int ROUNDS = 3;

  private static final int CHUNK = 512;

  private final Point[] rows;
  private final double[] weights;
  private final int width;
  private final double penalty;

  /** The features kept apart, ascending. The last is the intercept's, with the index width. */
  private final int[] apart;

  /** Their values in each row. */
  private final double[][] columns;

  private final LeastSquares byRow;

  /** The Schur complement, for the weights of the features kept apart. */
  private final LeastSquares byColumn;

  WideRidge(Point[] rows, double[] weights, int width, double penalty) {
    this.weights = weights;
    this.rows = rows;
    this.width = width;
    this.penalty = penalty;
    apart = largeFeatures();
    columns = columnsApart();
    double[][] products = products();
    double[] sizes = IntStream.range(0, rows.length).mapToDouble(r -> products[r][r]).toArray();
    IntStream.range(0, rows.length).forEach(r -> products[r][r] += penalty / weights[r]);
    byRow = LeastSquares.ofNormalEquations(products, sizes, new double[rows.length]);
    byColumn = new LeastSquares(apart.length);
    for (int k = 0; k < apart.length - 1; k++) {
      double[] unit = new double[k + 1];
      unit[k] = 1;
      byColumn.add(unit, 0);
    }
    double[][] whitened = Arrays.stream(columns).map(byRow::whiten).toArray(double[][]::new);
    Arrays.stream(Matrices.transpose(whitened)).forEach(row -> byColumn.add(row, 0));
  }

  /**
   * The step s that minimizes the weighted |residuals - X s|^2 + penalty |w + s|^2, sparing the
   * intercept.
   */
  double[] step(double[] plane, double[] residuals) {
    double[] step = plane.clone();
    Matrices.scale(step, -1);
    Arrays.stream(apart).forEach(j -> step[j] = 0);
    double[] shares = new double[rows.length];
    for (int round = 0; round < ROUNDS; round++) {
      double[] errors = new double[rows.length];
      Arrays.setAll(
          errors,
          r -> residuals[r] - (rows[r].dot(step) + step[width]) - penalty / weights[r] * shares[r]);
      double[] guess = byRow.solve(errors);
      Axpy.add(1, shares, guess);
      double[] imbalance = new double[apart.length];
      for (int k = 0; k < apart.length; k++) {
        int j = apart[k];
        imbalance[k] = Matrices.dot(columns[k], guess) - (j < width ? plane[j] + step[j] : 0);
      }
      double[] moves = byColumn.solve(imbalance);
      for (int k = 0; k < apart.length; k++) {
        Axpy.add(-moves[k], columns[k], errors);
        moves[k] += step[apart[k]];
      }
      double[] more = byRow.solve(errors);
      Axpy.add(1, more, shares);
      for (int r = 0; r < rows.length; r++) {
        ActiveRows.addTo(rows[r], more[r], step);
      }
      for (int k = 0; k < apart.length; k++) {
        step[apart[k]] = moves[k];
      }
    }
    return step;
  }

  /** Measured against the feature of rank n, since X X' needs n of them to be regular. */
  private int[] largeFeatures() {
    double[] squares = new double[width];
    for (Point row : rows) {
      double[] values = row.values();
      for (int p = 0; p < values.length; p++) {
        squares[row.index(p)] += values[p] * values[p];
      }
    }
    double[] sorted = Arrays.stream(squares).filter(sum -> sum > 0).sorted().toArray();
    int rank = Math.max(1, Math.min(rows.length, sorted.length));
    double limit = LARGE * (penalty + (sorted.length == 0 ? 0 : sorted[sorted.length - rank]));
    return IntStream.rangeClosed(0, width).filter(j -> j == width || squares[j] > limit).toArray();
  }

  /** The lower triangle of X X', without the features kept apart. */
  private double[][] products() {
    double[][] lower = OuterProducts.zeros(rows.length);
    long stored = Arrays.stream(rows).mapToLong(row -> row.values().length).sum();
    if (stored <= Scatter.SPARSE * width * rows.length) {
      double[] spread = new double[width + 1];
      for (int r = 0; r < rows.length; r++) {
        Point row = rows[r];
        ActiveRows.addTo(row, 1, spread);
        Arrays.stream(apart).forEach(j -> spread[j] = 0);
        Arrays.setAll(lower[r], s -> rows[s].dot(spread));
        IntStream.range(0, row.values().length).forEach(p -> spread[row.index(p)] = 0);
      }
      return lower;
    }
    double[][] dense = Arrays.stream(rows).map(Point::toArray).toArray(double[][]::new);
    for (int first = 0; first < width; first += CHUNK) {
      int from = first;
      int to = Math.min(width, from + CHUNK);
      double[][] chunk =
          Matrices.transpose(
              Arrays.stream(dense)
                  .map(row -> Arrays.copyOfRange(row, from, to))
                  .toArray(double[][]::new));
      Arrays.stream(apart)
          .filter(j -> from <= j && j < to)
          .forEach(j -> Arrays.fill(chunk[j - from], 0));
      OuterProducts.add(1, chunk, rows.length, lower);
    }
    return lower;
  }

  private double[][] columnsApart() {
    double[][] values = new double[apart.length][rows.length];
    Arrays.fill(values[apart.length - 1], 1);
    for (int r = 0; apart.length > 1 && r < rows.length; r++) {
      for (int p = 0; p < rows[r].values().length; p++) {
        int k = Arrays.binarySearch(apart, rows[r].index(p));
        if (k >= 0) {
          values[k][r] = rows[r].values()[p];
        }
      }
    }
    return values;
  }
}
