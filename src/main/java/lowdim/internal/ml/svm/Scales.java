package lowdim.internal.ml.svm;

import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import lowdim.internal.core.linalg.Point;

/**
 * The offset and the spread of each feature, from medians of a sample, which outliers do not move.
 * They only keep the solver's arithmetic accurate and quick: the optimum does not depend on them.
 */
final class Scales {
  /** An offset of this many spreads costs a sum of squares 4 of its 16 digits. */
  private static final double FAR = 100;

  /** A value of this many spreads costs it 10. */
  private static final double OUTLYING = 1e5;

  private final double[] offsets;

  /** The median of the deviations that are not zero, or zero if there is none. */
  private final double[] spreads;

  private final double typical;

  Scales(List<Point> sample, int width) {
    offsets = new double[width];
    spreads = new double[width];
    double[][] columns = storedValues(sample, width);
    for (int j = 0; j < width; j++) {
      double[] stored = columns[j];
      spreads[j] = spread(stored, 0);
      if (2 * Arrays.stream(stored).filter(value -> value != 0).count() > sample.size()) {
        double[] all = Arrays.copyOf(stored, sample.size());
        double middle = median(Arrays.stream(all));
        double spread = spread(all, middle);
        if (Math.abs(middle) > FAR * spread) {
          offsets[j] = middle;
          spreads[j] = spread;
        }
      }
    }
    typical = spread(spreads, 0);
  }

  Centre centre() {
    return new Centre(offsets);
  }

  /** The spread of the median feature. */
  double typical() {
    return typical;
  }

  /** For each centred feature, the magnitude beyond which a value is an outlier. */
  double[] limits() {
    return Arrays.stream(spreads).map(s -> OUTLYING * (s > 0 ? s : typical)).toArray();
  }

  private static double[][] storedValues(List<Point> sample, int width) {
    int[] counts = new int[width];
    for (Point row : sample) {
      for (int p = 0; p < row.values().length; p++) {
        counts[row.index(p)]++;
      }
    }
    double[][] columns = new double[width][];
    Arrays.setAll(columns, j -> new double[counts[j]]);
    for (Point row : sample) {
      for (int p = 0; p < row.values().length; p++) {
        columns[row.index(p)][--counts[row.index(p)]] = row.values()[p];
      }
    }
    return columns;
  }

  private static double spread(double[] values, double from) {
    return median(Arrays.stream(values).map(value -> Math.abs(value - from)).filter(d -> d > 0));
  }

  private static double median(DoubleStream values) {
    double[] sorted = values.sorted().toArray();
    return sorted.length == 0 ? 0 : sorted[(sorted.length - 1) / 2];
  }
}
