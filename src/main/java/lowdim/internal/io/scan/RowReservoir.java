package lowdim.internal.io.scan;

import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import org.apache.spark.TaskContext;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.util.AccumulatorV2;

/** A few of the rows that pass, drawn from all over the input at the cost of no further scan. */
public final class RowReservoir extends AccumulatorV2<Vector, List<Vector>> {
  private static final long serialVersionUID = 1L;
  private static final int MOST_ROWS = 48;
  private static final int FEWEST_ROWS = 8;
  private static final int MOST_VALUES = 1 << 16;

  /** A few rows that are wider would weigh on the results of tasks. */
  private static final int WIDEST = 1 << 16;

  /**
   * By a random key, the smallest of which stay. It is replaced, never changed, since heartbeats
   * read it.
   */
  private volatile TreeMap<Long, Vector> rows = new TreeMap<>();

  private transient SplittableRandom keys;
  private transient long largestKey;

  public static RowReservoir in(SparkSession spark) {
    RowReservoir reservoir = new RowReservoir();
    spark.sparkContext().register(reservoir);
    return reservoir;
  }

  public Vector passing(Vector row) {
    add(row);
    return row;
  }

  @Override
  public void add(Vector row) {
    if (keys == null) {
      int partition = TaskContext.getPartitionId();
      keys = new SplittableRandom(partition);
      // Only tasks 0, 1, 2, 4, 8... draw, so that thousands of them send the driver little.
      largestKey = Integer.bitCount(partition) <= 1 ? Long.MAX_VALUE : Long.MIN_VALUE;
    }
    long key = keys.nextLong();
    if (key < largestKey && row.numActives() <= WIDEST && keep(Map.of(key, row))) {
      largestKey = rows.lastKey();
    }
  }

  @Override
  public void merge(AccumulatorV2<Vector, List<Vector>> other) {
    var unused = keep(((RowReservoir) other).rows);
  }

  @Override
  public List<Vector> value() {
    return List.copyOf(rows.values());
  }

  @Override
  public boolean isZero() {
    return rows.isEmpty();
  }

  @Override
  public RowReservoir copy() {
    RowReservoir copy = new RowReservoir();
    copy.rows = rows;
    return copy;
  }

  @Override
  public void reset() {
    rows = new TreeMap<>();
  }

  /** Returns whether there was no room for all. */
  private synchronized boolean keep(Map<Long, Vector> more) {
    TreeMap<Long, Vector> kept = new TreeMap<>(rows);
    kept.putAll(more);
    int offered = kept.size();
    long values = kept.values().stream().mapToLong(Vector::numActives).sum();
    while (kept.size() > MOST_ROWS || (kept.size() > FEWEST_ROWS && values > MOST_VALUES)) {
      values -= kept.pollLastEntry().getValue().numActives();
    }
    rows = kept;
    return kept.size() < offered;
  }
}
