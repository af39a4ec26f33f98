package lowdim.internal.evaluation.scoring;

import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** How often each class was predicted rightly, missed, and predicted at all. */
public final class Confusion {
  private static final double Z = KeptShare.Z;

  private final Map<Integer, Long> right = new HashMap<>();
  private final Map<Integer, Long> actual = new HashMap<>();
  private final Map<Integer, Long> predicted = new HashMap<>();

  public void add(int label, int prediction, long rows) {
    actual.merge(label, rows, Long::sum);
    predicted.merge(prediction, rows, Long::sum);
    right.merge(label, label == prediction ? rows : 0, Long::sum);
  }

  public long rows() {
    return actual.values().stream().mapToLong(Long::longValue).sum();
  }

  public long correct() {
    return right.values().stream().mapToLong(Long::longValue).sum();
  }

  public double accuracy() {
    return (double) correct() / rows();
  }

  /** Wilson's 95% interval of the accuracy, which holds also near 0 and 1. */
  public double[] interval() {
    double n = (double) rows();
    double p = accuracy();
    double centre = p + Z * Z / (2 * n);
    double radius = Z * Math.sqrt(p * (1 - p) / n + Z * Z / (4 * n * n));
    double scale = 1 + Z * Z / n;
    return new double[] {
      Math.max(0, (centre - radius) / scale), Math.min(1, (centre + radius) / scale)
    };
  }

  /** The mean F1 over the classes that occur or were predicted. */
  public double macroF1() {
    Set<Integer> classes = new TreeSet<>(actual.keySet());
    classes.addAll(predicted.keySet());
    return classes.stream()
        .mapToDouble(
            c ->
                2.0
                    * right.getOrDefault(c, 0L)
                    / (actual.getOrDefault(c, 0L) + predicted.getOrDefault(c, 0L)))
        .average()
        .orElseThrow();
  }

  /** The rows of each class that occurs. */
  public Map<Integer, Long> rowsByClass() {
    return new TreeMap<>(actual);
  }

  int largestClass() {
    return Collections.max(rowsByClass().entrySet(), Map.Entry.comparingByValue()).getKey();
  }

  /** Whether the largest class has more than twice the rows of the smallest. */
  public boolean isUneven() {
    return Collections.max(actual.values()) > 2 * Collections.min(actual.values());
  }

  /** The accuracy of always naming the largest class. */
  public double majorityRate() {
    return (double) actual.get(largestClass()) / rows();
  }

  /** For each class that occurs, the share of its rows that were predicted rightly. */
  public Map<Integer, Double> accuracyByClass() {
    Map<Integer, Double> shares = new TreeMap<>();
    actual.forEach((label, rows) -> shares.put(label, (double) right.get(label) / rows));
    return shares;
  }
}
