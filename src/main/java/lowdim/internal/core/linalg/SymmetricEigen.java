package lowdim.internal.core.linalg;

import java.util.Arrays;
import java.util.Comparator;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import lowdim.internal.core.compute.Axpy;

/**
 * The eigenvalues and eigenvectors of a symmetric matrix, by Householder's reduction and implicit
 * QL steps. Every inner loop runs along a row, so the JIT vectorizes it. Commons Math walks down
 * columns and needs minutes at the widths of embeddings, and LAPACK's bits depend on the machine.
 *
 * @param values in descending order
 * @param vectors one row of length 1 for each value
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record SymmetricEigen(double[] values, double[][] vectors) {
  /** The matrix is finite, and is overwritten. */
  public static SymmetricEigen of(double[][] matrix) {
    int n = matrix.length;
    double[] diagonal = new double[n];
    double[] beside = new double[n];
    // With the largest entries last, small eigenvalues keep their digits beside huge ones.
    int[] graded = ascending(n, i -> Math.abs(matrix[i][i]));
    double[][] work = Arrays.stream(graded).mapToObj(i -> matrix[i]).toArray(double[][]::new);
    for (double[] row : work) {
      double[] old = row.clone();
      Arrays.setAll(row, j -> old[graded[j]]);
    }
    accumulate(tridiagonalize(work, diagonal, beside), work);
    diagonalize(diagonal, beside, work);
    for (double[] row : work) {
      double[] old = row.clone();
      IntStream.range(0, n).forEach(j -> row[graded[j]] = old[j]);
    }
    int[] order = ascending(n, i -> -diagonal[i]);
    return new SymmetricEigen(
        Arrays.stream(order).mapToDouble(i -> diagonal[i]).toArray(),
        Arrays.stream(order).mapToObj(i -> work[i]).toArray(double[][]::new));
  }

  private static int[] ascending(int count, ToDoubleFunction<Integer> key) {
    return IntStream.range(0, count)
        .boxed()
        .sorted(Comparator.comparingDouble(key))
        .mapToInt(i -> i)
        .toArray();
  }

  /**
   * Clears the rows from the last upward. Reflector i is I - v v' on the first i coordinates, or
   * null, and {@code beside[i]} joins i and i + 1.
   */
  private static double[][] tridiagonalize(double[][] a, double[] diagonal, double[] beside) {
    double[][] reflectors = new double[a.length][];
    for (int i = a.length - 1; i > 0; i--) {
      diagonal[i] = a[i][i];
      double[] v = Arrays.copyOf(a[i], i);
      double largest = Matrices.largest(v);
      if (largest < Double.MIN_NORMAL) {
        continue;
      }
      Matrices.scale(v, 1 / largest);
      double length = Math.copySign(Math.sqrt(Matrices.dot(v, v)), v[i - 1]);
      beside[i - 1] = -length * largest;
      v[i - 1] += length;
      Matrices.scale(v, 1 / Math.sqrt(length * v[i - 1]));
      double[] w = combination(v, a);
      Axpy.add(-Matrices.dot(v, w) / 2, v, w);
      for (int j = 0; j < i; j++) {
        subtract(v[j], w, w[j], v, a[j]);
      }
      reflectors[i] = v;
    }
    diagonal[0] = a[0][0];
    return reflectors;
  }

  /** Overwrites the matrix with the transposed product of the reflectors. */
  private static void accumulate(double[][] reflectors, double[][] product) {
    for (int i = 0; i < product.length; i++) {
      Arrays.fill(product[i], 0);
      product[i][i] = 1;
    }
    for (double[] v : reflectors) {
      for (int j = 0; v != null && j < v.length; j++) {
        subtract(Matrices.dot(v, product[j]), v, 0, v, product[j]);
      }
    }
  }

  private static void diagonalize(double[] d, double[] e, double[][] vectors) {
    double negligible = 0x1p-200 * Math.max(Matrices.largest(d), Matrices.largest(e));
    for (int first = 0; first < d.length; ) {
      int last = first;
      while (last < d.length - 1
          && Math.abs(e[last])
              > negligible + 0x1p-53 * (Math.abs(d[last]) + Math.abs(d[last + 1]))) {
        last++;
      }
      if (last == first) {
        first++;
      } else {
        step(d, e, first, last, vectors);
      }
    }
  }

  /** One QL step with Wilkinson's shift, on a block that has no zero beside its diagonal. */
  private static void step(double[] d, double[] e, int first, int last, double[][] vectors) {
    double half = (d[first + 1] - d[first]) / (2 * e[first]);
    double shift = d[first] - e[first] / (half + Math.copySign(StrictMath.hypot(half, 1), half));
    double target = d[last] - shift;
    double sine = 1;
    double cosine = 1;
    double moved = 0;
    for (int i = last - 1; i >= first; i--) {
      double bulge = sine * e[i];
      double kept = cosine * e[i];
      double length = StrictMath.hypot(bulge, target);
      e[i + 1] = i + 1 == last ? 0 : length;
      if (length == 0) {
        d[i + 1] -= moved;
        return;
      }
      sine = bulge / length;
      cosine = target / length;
      double lower = d[i + 1] - moved;
      double change = (d[i] - lower) * sine + 2 * cosine * kept;
      moved = sine * change;
      d[i + 1] = lower + moved;
      target = cosine * change - kept;
      rotate(cosine, sine, vectors[i], vectors[i + 1]);
    }
    d[first] -= moved;
    e[first] = target;
  }

  private static double[] combination(double[] factors, double[][] rows) {
    double[] sum = new double[factors.length];
    for (int j = 0; j < factors.length; j++) {
      Axpy.add(factors[j], rows[j], sum);
    }
    return sum;
  }

  private static void subtract(double a, double[] x, double b, double[] y, double[] target) {
    for (int t = 0; t < x.length; t++) {
      target[t] -= a * x[t] + b * y[t];
    }
  }

  private static void rotate(double cosine, double sine, double[] x, double[] y) {
    for (int t = 0; t < x.length; t++) {
      double before = x[t];
      x[t] = cosine * before - sine * y[t];
      y[t] = sine * before + cosine * y[t];
    }
  }
}
