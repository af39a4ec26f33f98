package lowdim.internal.scoring;

import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import lowdim.internal.columns.Columns;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** How often each class was predicted rightly, missed, and predicted at all. */
public final class Confusion {
  /** The standard normal quantile of a two-sided 95% interval. */
  private static final double Z = 1.959963984540054;

  private final Map<Integer, Long> right = new HashMap<>();
  private final Map<Integer, Long> actual = new HashMap<>();
  private final Map<Integer, Long> predicted = new HashMap<>();

  /** Both columns hold class numbers as doubles. One job. */
  public static Confusion of(Dataset<Row> rows, String labelCol, String predictionCol) {
    Confusion confusion = new Confusion();
    rows.select(Columns.named(labelCol), Columns.named(predictionCol))
        .javaRDD()
        .map(row -> (long) row.getDouble(0) << Integer.SIZE | (long) row.getDouble(1))
        .aggregate(new HashMap<Long, Long>(), Confusion::count, Confusion::merge)
        .forEach((pair, n) -> confusion.add((int) (pair >> Integer.SIZE), pair.intValue(), n));
    return confusion;
  }

  private static <M extends Map<Long, Long>> M count(M counts, long pair) {
    counts.merge(pair, 1L, Long::sum);
    return counts;
  }

  private static <M extends Map<Long, Long>> M merge(M counts, M more) {
    more.forEach((pair, n) -> counts.merge(pair, n, Long::sum));
    return counts;
  }

  void add(int label, int prediction, long rows) {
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

  /** For each class that occurs, the share of its rows that were predicted rightly. */
  public Map<Integer, Double> accuracyByClass() {
    Map<Integer, Double> shares = new TreeMap<>();
    actual.forEach((label, rows) -> shares.put(label, (double) right.get(label) / rows));
    return shares;
  }
}
