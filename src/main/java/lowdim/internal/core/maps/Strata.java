package lowdim.internal.core.maps;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.TreeMap;
import java.util.stream.IntStream;
import lowdim.internal.core.linalg.KMeans;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.random.Draws;
import lowdim.internal.core.random.Purpose;

/**
 * A partition of the features, from which a stratified subspace is drawn. Taking n of a stratum's N
 * features, times sqrt(N/n), keeps squared length in expectation for any n of at least 1.
 */
public final class Strata {
  /** The features of each stratum, ascending. None is empty. */
  private final int[][] members;

  /** Features with equal numbers share a stratum. */
  public Strata(int[] stratumOfFeature) {
    Map<Integer, IntStream.Builder> groups = new TreeMap<>();
    for (int j = 0; j < stratumOfFeature.length; j++) {
      groups.computeIfAbsent(stratumOfFeature[j], unused -> IntStream.builder()).add(j);
    }
    members = groups.values().stream().map(group -> group.build().toArray()).toArray(int[][]::new);
  }

  /** The strata that are looked for when the user gives no number. */
  public static int usualCount(int k) {
    return Math.max(1, k / 2);
  }

  /** A rescaled subspace, from the usual number of strata and by Neyman allocation. */
  public static SubspaceMap subspace(Shape shape, List<Point> sample) {
    Strata strata = cluster(sample, usualCount(shape.outputs()), shape.seed());
    return strata.draw(shape, strata.neymanWeights(sample), true);
  }

  /** At most {@code count} strata of features that move together over the sampled rows. */
  public static Strata cluster(List<Point> sample, int count, long seed) {
    double[][] features = new double[sample.get(0).size()][sample.size()];
    for (int i = 0; i < sample.size(); i++) {
      Point row = sample.get(i);
      for (int p = 0; p < row.values().length; p++) {
        features[row.index(p)][i] = row.values()[p];
      }
    }
    // Distances between rows do not see a feature's mean, so the strata should not either.
    for (double[] feature : features) {
      double mean = Arrays.stream(feature).reduce(0, Double::sum) / feature.length;
      Arrays.setAll(feature, i -> feature[i] - mean);
    }
    return new Strata(KMeans.assign(features, count, new Draws(seed, Purpose.CLUSTERING)));
  }

  public int count() {
    return members.length;
  }

  /** Weights for proportional allocation: N for each stratum. */
  public double[] sizes() {
    return Arrays.stream(members).mapToDouble(features -> features.length).toArray();
  }

  /**
   * Weights for Neyman allocation: N times the spread, within the stratum, of the squared
   * differences between two rows, each pair scaled to distance 1.
   */
  public double[] neymanWeights(List<Point> sample) {
    double[] squares = new double[count()];
    for (int i = 0; i < sample.size(); i++) {
      double[] difference = sample.get(i).toArray().clone();
      sample.get((i + 1) % sample.size()).addTo(-1, difference);
      double length = Matrices.dot(difference, difference);
      if (length > 0 && Double.isFinite(length)) {
        Arrays.setAll(difference, j -> difference[j] * difference[j] / length);
        Arrays.setAll(squares, h -> squares[h] + variance(difference, members[h]));
      }
    }
    double[] weights = sizes();
    Arrays.setAll(weights, h -> weights[h] * Math.sqrt(squares[h]));
    return weights;
  }

  private static double variance(double[] values, int[] features) {
    double sum = 0;
    double squares = 0;
    for (int j : features) {
      sum += values[j];
      squares += values[j] * values[j];
    }
    return Math.max(0, squares - sum * sum / features.length) / Math.max(1, features.length - 1);
  }

  /** Draws k features, at least one from each stratum, in numbers that follow the weights. */
  public SubspaceMap draw(Shape shape, double[] weights, boolean rescale) {
    int[] counts = allocate(shape.outputs(), weights);
    Draws draws = shape.draws(Purpose.COORDINATES);
    Map<Integer, Double> factors = new TreeMap<>();
    for (int h = 0; h < count(); h++) {
      double factor = rescale ? Math.sqrt((double) members[h].length / counts[h]) : 1;
      for (int member : draws.at(h).nextSubset(counts[h], members[h].length)) {
        factors.put(members[h][member], factor);
      }
    }
    return new SubspaceMap(
        shape.inputs(),
        factors.keySet().stream().mapToInt(Integer::intValue).toArray(),
        factors.values().stream().mapToDouble(Double::doubleValue).toArray());
  }

  /**
   * Minimizes the sum of weight^2 / n over whole numbers: each next feature goes where it helps.
   */
  private int[] allocate(int total, double[] weights) {
    int[] counts = new int[count()];
    Arrays.fill(counts, 1);
    Comparator<Integer> byGain =
        Comparator.<Integer>comparingDouble(
                h -> -weights[h] * weights[h] / (counts[h] * (counts[h] + 1.0)))
            .thenComparingDouble(h -> (double) counts[h] / members[h].length)
            .thenComparingInt(h -> h);
    PriorityQueue<Integer> open = new PriorityQueue<>(byGain);
    IntStream.range(0, count()).filter(h -> members[h].length > 1).forEach(open::add);
    for (int given = count(); given < total; given++) {
      int h = open.remove();
      if (++counts[h] < members[h].length) {
        open.add(h);
      }
    }
    return counts;
  }
}
