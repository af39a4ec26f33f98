package lowdim.internal.ml.columns;

import java.util.Arrays;
import lowdim.internal.core.linalg.Point;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.util.AccumulatorV2;

/**
 * An accumulator that keeps the smallest hashes of the rows it is given (a bottom-k sketch). They
 * are a random sample of those rows, from which to estimate later how many rows of another table
 * are among them.
 */
public final class RowSketch extends AccumulatorV2<Point, long[]> {
  private static final long serialVersionUID = 1L;

  /** Few enough for the metadata of a column. */
  public static final int SIZE = 256;

  /** Ascending. It is replaced, never changed, since heartbeats read it. */
  private volatile long[] hashes = {};

  /** It has 53 bits, so a double holds it. */
  public static long hash(Point row) {
    return row.hash(0) >>> 11;
  }

  /** About what share of the rows is among those of which a sketch of that size was made. */
  public static double shareAmong(long[] sketch, int size, JavaRDD<Point> rows) {
    long reach = sketch.length < size ? Long.MAX_VALUE : sketch[sketch.length - 1];
    return rows.map(RowSketch::hash)
        .filter(hash -> hash <= reach)
        .mapToDouble(hash -> Arrays.binarySearch(sketch, hash) < 0 ? 0 : 1)
        .mean();
  }

  @Override
  public void add(Point row) {
    long hash = hash(row);
    if ((hashes.length < SIZE || hash < hashes[SIZE - 1])
        && Arrays.binarySearch(hashes, hash) < 0) {
      keep(new long[] {hash});
    }
  }

  private synchronized void keep(long[] more) {
    hashes =
        Arrays.stream(ArrayUtils.addAll(hashes, more)).sorted().distinct().limit(SIZE).toArray();
  }

  @Override
  public void merge(AccumulatorV2<Point, long[]> other) {
    keep(other.value());
  }

  @Override
  public long[] value() {
    return hashes;
  }

  @Override
  public boolean isZero() {
    return hashes.length == 0;
  }

  @Override
  public RowSketch copy() {
    RowSketch copy = new RowSketch();
    copy.hashes = hashes;
    return copy;
  }

  @Override
  public void reset() {
    hashes = new long[0];
  }
}
