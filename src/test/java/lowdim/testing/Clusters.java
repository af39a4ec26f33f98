package lowdim.testing;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.TreeSet;
import java.util.function.BiPredicate;
import java.util.function.IntPredicate;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import lowdim.internal.ml.search.SearchSettings;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;

/** Seeded rows in overlapping clusters, and their distances by a plain loop. */
public final class Clusters {
  private Clusters() {}

  /** All seeds have the same 30 centres. The values are floats. */
  public static double[][] rows(int count, int width, long seed) {
    Random fixed = new Random(0);
    double[][] centres = new double[30][];
    Arrays.setAll(centres, c -> DoubleStream.generate(fixed::nextGaussian).limit(width).toArray());
    Random random = new Random(seed);
    double[][] rows = new double[count][];
    Arrays.setAll(
        rows,
        r ->
            Arrays.stream(centres[random.nextInt(centres.length)])
                .map(x -> (float) (x + 0.4 * random.nextGaussian()))
                .toArray());
    return rows;
  }

  /** The columns id, which is the position, and features. */
  public static Dataset<Row> table(double[][] rows, int partitions) {
    SparkSession spark = LocalSpark.session();
    List<Row> all =
        IntStream.range(0, rows.length)
            .mapToObj(r -> RowFactory.create((long) r, rows[r]))
            .toList();
    return spark.createDataFrame(
        JavaSparkContext.fromSparkContext(spark.sparkContext()).parallelize(all, partitions),
        StructType.fromDDL("id long, features array<double>"));
  }

  /** Makes this thread's searches treat a table as if it were so many times as large. */
  public static void magnify(int times) {
    LocalSpark.session()
        .sparkContext()
        .setLocalProperty(SearchSettings.MAGNIFICATION, Integer.toString(times));
  }

  public static double distance(double[] x, double[] y) {
    double sum = 0;
    for (int j = 0; j < x.length; j++) {
      sum += (x[j] - y[j]) * (x[j] - y[j]);
    }
    return Math.sqrt(sum);
  }

  /** The positions of the k nearest rows among those allowed, by distance and then by position. */
  public static List<Integer> nearest(
      double[] query, double[][] rows, int k, IntPredicate allowed) {
    double[] distances = Arrays.stream(rows).mapToDouble(row -> distance(query, row)).toArray();
    TreeSet<Integer> nearest =
        new TreeSet<>(Comparator.<Integer>comparingDouble(r -> distances[r]).thenComparing(r -> r));
    for (int r = 0; r < rows.length; r++) {
      if (allowed.test(r) && (nearest.size() < k || distances[r] < distances[nearest.last()])) {
        nearest.add(r);
        if (nearest.size() > k) {
          nearest.pollLast();
        }
      }
    }
    return List.copyOf(nearest);
  }

  /** For each row, the first kept row in this order that it is linked to, or else itself. */
  public static int[] greedy(List<Integer> order, BiPredicate<Integer, Integer> linked) {
    int[] groups = new int[order.size()];
    List<Integer> kept = new ArrayList<>();
    for (int row : order) {
      groups[row] = kept.stream().filter(other -> linked.test(row, other)).findFirst().orElse(row);
      if (groups[row] == row) {
        kept.add(row);
      }
    }
    return groups;
  }

  /** For each node, the smallest that it is connected to, by a flood from each in turn. */
  public static int[] components(int nodes, BiPredicate<Integer, Integer> linked) {
    int[] groups = new int[nodes];
    Arrays.fill(groups, -1);
    for (int first = 0; first < nodes; first++) {
      Deque<Integer> open = new ArrayDeque<>();
      if (groups[first] < 0) {
        groups[first] = first;
        open.add(first);
      }
      while (!open.isEmpty()) {
        int node = open.poll();
        for (int other = 0; other < nodes; other++) {
          if (groups[other] < 0 && linked.test(node, other)) {
            groups[other] = first;
            open.add(other);
          }
        }
      }
    }
    return groups;
  }
}
