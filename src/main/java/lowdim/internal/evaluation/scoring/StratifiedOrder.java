package lowdim.internal.evaluation.scoring;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.ml.spark.RowSample;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

/**
 * Gives every row a position from 0 to 1, so that any range of positions is a stratified random
 * sample. A position follows from a seeded hash of the features, so it does not depend on the order
 * of the rows, their partitioning or the unit of their values. All copies of a row get the same
 * position, and so cannot leak from training to test. Where rows have groups, the group is hashed
 * instead.
 */
public final class StratifiedOrder implements Serializable {
  private static final long serialVersionUID = 1L;

  /** The hashes that come to the driver. A larger class gets its share by chance, near enough. */
  private static final long RANKED_ROWS = 500_000;

  private static final long RANKED_IN_EACH_CLASS = 200;

  /** Values are hashed without their last bits, in which a change of unit rounds. */
  private static final int DROPPED_BITS = 20;

  private final long key;
  private final double unit;
  private long[] lots = {};
  private double[] positions = {};

  private StratifiedOrder(long key, double unit) {
    this.key = key;
    this.unit = unit;
  }

  /** From each row's class, and its features or its group. Three scans. */
  public static StratifiedOrder of(JavaRDD<Example> rows, boolean grouped, long seed) {
    double largest = rows.map(row -> Matrices.largest(row.point.values())).fold(0.0, Math::max);
    StratifiedOrder order =
        new StratifiedOrder(RowSample.hashKey(seed, 1), largest > 0 ? largest : 1);
    JavaPairRDD<Integer, Long> all = rows.mapToPair(row -> new Tuple2<>(row.label, order.lot(row)));
    JavaPairRDD<Integer, Long> lots = grouped ? all.distinct() : all;
    Map<Integer, Long> counts = lots.countByKey();
    long most = Math.max(RANKED_IN_EACH_CLASS, RANKED_ROWS / Math.max(1, counts.size()));
    Set<Integer> ranked =
        counts.keySet().stream()
            .filter(label -> counts.get(label) <= most)
            .collect(Collectors.toCollection(HashSet::new));
    Map<Integer, Set<Long>> byClass = new TreeMap<>();
    lots.filter(row -> ranked.contains(row._1()))
        .collect()
        .forEach(row -> byClass.computeIfAbsent(row._1(), unused -> new TreeSet<>()).add(row._2()));
    order.spread(byClass.values());
    return order;
  }

  /** Evenly, and from a random start, so that a small class is not always rounded the same way. */
  private void spread(Collection<Set<Long>> classes) {
    Map<Long, Double> placed = new TreeMap<>();
    for (Set<Long> members : classes) {
      List<Long> free = members.stream().filter(lot -> !placed.containsKey(lot)).toList();
      double start = uniform(free.stream().mapToLong(lot -> lot).sum());
      for (int rank = 0; rank < free.size(); rank++) {
        placed.put(free.get(rank), Math.min(Math.nextDown(1.0), (rank + start) / free.size()));
      }
    }
    lots = placed.keySet().stream().mapToLong(lot -> lot).toArray();
    positions = placed.values().stream().mapToDouble(position -> position).toArray();
  }

  /** The row with its position and its rank. */
  public Example place(Example row) {
    long lot = lot(row);
    int at = Arrays.binarySearch(lots, lot);
    return row.with(
        it -> {
          it.position = at >= 0 ? positions[at] : uniform(lot);
          it.rank = row.group == null ? it.position : uniform(hash(row.point));
        });
  }

  private long lot(Example row) {
    return row.group == null ? hash(row.point) : RowSample.hashKey(key ^ row.group, 1);
  }

  private long hash(Point row) {
    double[] rounded = new double[row.values().length];
    for (int p = 0; p < rounded.length; p++) {
      long bits = Double.doubleToRawLongBits(row.values()[p] / unit) + (1L << (DROPPED_BITS - 1));
      rounded[p] = Double.longBitsToDouble(bits >> DROPPED_BITS << DROPPED_BITS);
    }
    return row.withValues(rounded).hash(key);
  }

  private static double uniform(long bits) {
    return (bits >>> 11) * 0x1p-53;
  }
}
