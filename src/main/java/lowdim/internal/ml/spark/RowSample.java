package lowdim.internal.ml.spark;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.LongPredicate;
import java.util.stream.IntStream;
import lowdim.internal.core.Blocks;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.random.Draws;
import lowdim.internal.core.random.Purpose;
import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

/**
 * The distinct rows with the smallest seeded hashes of their content: a uniform sample that does
 * not depend on order, partitioning or storage. A row may consist of several {@link Point}s, of
 * which only the first is hashed.
 */
public final class RowSample implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final long MAX_NON_ZEROS = 1 << 23;
  private static final int MIN_ROWS = 8;
  private static final int BLOCK_ROWS = 96;

  /** Kryo lets a task return 64 MB. */
  public static final long RESULT_BYTES = 24 << 20;

  private final TreeMap<Long, Point[]> rows = new TreeMap<>();
  private final int maxRows;
  private long nonZeros;

  /** The smallest hash that did not fit. No larger one may enter, whatever room there is. */
  private long cutoff = Long.MAX_VALUE;

  private RowSample(int maxRows) {
    this.maxRows = maxRows;
  }

  /** The key under which rows are hashed for one use of a seed. */
  public static long hashKey(long seed, int use) {
    return new Draws(seed, Purpose.ROW_HASH).at(use).nextLong();
  }

  /** At most {@code maxRows} rows, fewer when they are very wide, in random order. One scan. */
  public static List<Point[]> take(JavaRDD<Point[]> rows, int maxRows, long seed) {
    long key = hashKey(seed, 0);
    RowSample sample =
        Merging.of(
            rows,
            new RowSample(maxRows),
            (partial, row) -> partial.add(row[0].hash(key), row),
            RowSample::merge);
    return List.copyOf(sample.rows.values());
  }

  /** {@link #take} for single points. */
  public static List<Point> of(JavaRDD<Point> rows, int maxRows, long seed) {
    return take(rows.map(point -> new Point[] {point}), maxRows, seed).stream()
        .map(row -> row[0])
        .toList();
  }

  /** Whether a sample of at most that many rows surely left none out. It is not empty. */
  public static boolean isWhole(List<Point> sample, int maxRows) {
    return sample.size() < maxRows
        && sample.stream().mapToLong(Point::nonZeros).sum() + sample.get(0).size() <= MAX_NON_ZEROS;
  }

  /** Makes a few floats of each of some rows, or null to leave one out. */
  public interface Shrink extends Function<Point[], float[][]>, Serializable {}

  /** Tells by its hash whether a row is wanted. */
  public interface Chosen extends LongPredicate, Serializable {}

  /**
   * For a sample that is too large to take whole: all distinct rows with a chosen hash, shrunk on
   * the executors, by ascending hash.
   *
   * @param bytes about how many they will take
   */
  public static List<float[]> shrunk(
      JavaRDD<Point> rows, long key, Chosen chosen, long bytes, Shrink shrink) {
    return rows
        .filter(row -> chosen.test(row.hash(key)))
        .mapPartitions(part -> new Blocks<>(part, BLOCK_ROWS, RESULT_BYTES, Point::bytes))
        .flatMapToPair(
            block -> {
              float[][] small = shrink.apply(block.toArray(Point[]::new));
              return IntStream.range(0, small.length)
                  .filter(r -> small[r] != null)
                  .mapToObj(r -> new Tuple2<>(block.get(r).hash(key), small[r]))
                  .iterator();
            })
        .reduceByKey((first, same) -> first, (int) (1 + bytes / RESULT_BYTES))
        .collect()
        .stream()
        .sorted(Comparator.comparing(Tuple2::_1))
        .map(Tuple2::_2)
        .toList();
  }

  private RowSample add(long hash, Point[] row) {
    if (hash < cutoff && !rows.containsKey(hash)) {
      // The budget counts non-zeros, so that storage cannot change the sample. Zeros must go, then.
      rows.put(hash, Arrays.stream(row).map(Point::compact).toArray(Point[]::new));
      nonZeros += cost(row);
      while (rows.size() > maxRows || (nonZeros > MAX_NON_ZEROS && rows.size() > MIN_ROWS)) {
        dropLast();
      }
    }
    return this;
  }

  private RowSample merge(RowSample other) {
    while (!rows.isEmpty() && rows.lastKey() >= other.cutoff) {
      dropLast();
    }
    cutoff = Math.min(cutoff, other.cutoff);
    other.rows.forEach(this::add);
    return this;
  }

  private void dropLast() {
    Map.Entry<Long, Point[]> last = rows.pollLastEntry();
    cutoff = last.getKey();
    nonZeros -= cost(last.getValue());
  }

  private static int cost(Point[] row) {
    return Arrays.stream(row).mapToInt(Point::nonZeros).max().orElseThrow();
  }
}
