package lowdim.internal.io.scan;

import java.io.IOException;
import java.io.ObjectOutputStream;
import java.util.List;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.apache.spark.TaskContext;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.util.AccumulatorV2;

/**
 * A Spark accumulator that keeps a random sample of the rows that a job reads, so sampling the
 * whole input needs no extra pass. All the tasks together send only a few times as many rows as it
 * keeps, however many tasks there are.
 */
public final class RowReservoir extends AccumulatorV2<Vector, List<Vector>> {
  private static final long serialVersionUID = 1L;
  private static final int MOST_ROWS = 500;
  private static final int FEWEST_ROWS = 8;
  private static final int MOST_VALUES = 1 << 18;

  /** A task may send this many times its share, since it may have more rows than the others. */
  private static final double SPARE = 3;

  /** A few rows that are wider would weigh on the results of tasks. */
  private static final int WIDEST = 1 << 16;

  /**
   * By a random key, the smallest of which stay. A second job on the same partitions draws the
   * same.
   */
  private final TreeMap<Long, Vector> rows = new TreeMap<>();

  private long values;
  private int scale = 1;
  private transient SplittableRandom keys;
  private transient long largestKey;

  public static RowReservoir in(SparkSession spark) {
    RowReservoir reservoir = new RowReservoir();
    spark.sparkContext().register(reservoir);
    return reservoir;
  }

  /** Before the rows pass: draw four times as many. */
  public void enlarge() {
    scale = 4;
  }

  public Vector passing(Vector row) {
    add(row);
    return row;
  }

  @Override
  public void add(Vector row) {
    offer(() -> row);
  }

  /** The same for a row that is made only if it is drawn. */
  public void offer(Supplier<Vector> made) {
    if (keys == null) {
      keys = new SplittableRandom(TaskContext.getPartitionId());
      largestKey = Long.MAX_VALUE;
    }
    long key = keys.nextLong();
    if (key < largestKey) {
      draw(key, made.get());
    }
  }

  private synchronized void draw(long key, Vector row) {
    TaskContext task = TaskContext.get();
    int tasks = task == null ? 1 : task.numPartitions();
    double quota = Math.min(1, SPARE / tasks) * capacity(row.numActives());
    // Where that is less than a row, only some of the tasks draw.
    if (quota < 1 && TaskContext.getPartitionId() % Math.round(1 / quota) != 0) {
      largestKey = Long.MIN_VALUE;
    } else if (row.numActives() <= WIDEST) {
      keep(key, row, Math.min(1, SPARE / tasks));
      largestKey = rows.size() >= quota ? rows.lastKey() : largestKey;
    }
  }

  private double capacity(double valuesEach) {
    return Math.max(FEWEST_ROWS, scale * Math.min(MOST_ROWS, MOST_VALUES / valuesEach));
  }

  private void keep(long key, Vector row, double share) {
    values += rows.putIfAbsent(key, row) == null ? row.numActives() : 0;
    while (rows.size() > Math.ceil(share * capacity((double) values / rows.size()))) {
      values -= rows.pollLastEntry().getValue().numActives();
    }
  }

  @Override
  public synchronized void merge(AccumulatorV2<Vector, List<Vector>> other) {
    ((RowReservoir) other).rows.forEach((key, row) -> keep(key, row, 1));
  }

  /** In random order. */
  @Override
  public synchronized List<Vector> value() {
    return List.copyOf(rows.values());
  }

  @Override
  public synchronized boolean isZero() {
    return rows.isEmpty();
  }

  @Override
  public RowReservoir copy() {
    RowReservoir copy = new RowReservoir();
    copy.scale = scale;
    synchronized (this) {
      copy.merge(this);
    }
    return copy;
  }

  @Override
  public synchronized void reset() {
    rows.clear();
    values = 0;
  }

  /** A heartbeat sends the rows while the task adds to them. */
  private synchronized void writeObject(ObjectOutputStream out) throws IOException {
    out.defaultWriteObject();
  }
}
