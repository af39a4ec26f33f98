package lowdim.internal.core.linalg;

import java.io.Serializable;
import java.util.Arrays;
import java.util.UUID;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.compute.Fma;

/**
 * A row, dense or sparse, that shares its arrays with its source and never changes them. No result
 * depends on which storage it has.
 */
public final class Point implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

  /** Below this, the terms that vanished from a sum of squares may have mattered to it. */
  private static final double SMALLEST_EXACT_SQUARE = 0x1p-900;

  private static final int SHORT_ROW = 4096;

  private final int size;
  private final int[] indices;
  private final double[] values;

  /** The halves of the {@link #fingerprint}, or 0 until it is needed. Racing threads agree. */
  private transient long upper;

  private transient long lower;

  private Point(int size, int[] indices, double[] values) {
    this.size = size;
    this.indices = indices;
    this.values = values;
  }

  public static Point dense(double[] values) {
    return new Point(values.length, null, values);
  }

  /** The indices are strictly ascending. */
  public static Point sparse(int size, int[] indices, double[] values) {
    return new Point(size, indices, values);
  }

  public int size() {
    return size;
  }

  public boolean isDense() {
    return indices == null;
  }

  /** The stored values. Entry p belongs to feature {@code index(p)}. */
  public double[] values() {
    return values;
  }

  public int index(int position) {
    return indices == null ? position : indices[position];
  }

  public boolean isZero() {
    for (double value : values) {
      if (value != 0) {
        return false;
      }
    }
    return true;
  }

  public int nonZeros() {
    int count = 0;
    for (double value : values) {
      count += value == 0 ? 0 : 1;
    }
    return count;
  }

  /** Heap bytes, roughly. */
  public long bytes() {
    return 64 + values.length * (isDense() ? 8L : 12L);
  }

  /** Its bytes in a file, before compression, where a value takes that many and an index 4. */
  public long storedBytes(int valueBytes) {
    return (long) values.length * (valueBytes + (isDense() ? 0 : Integer.BYTES));
  }

  /** All {@link #size} values. For a dense point it is the stored array, not a copy. */
  public double[] toArray() {
    if (isDense()) {
      return values;
    }
    double[] all = new double[size];
    for (int p = 0; p < values.length; p++) {
      all[indices[p]] = values[p];
    }
    return all;
  }

  /** Adds {@code factor} times this point to {@code sums}. */
  public void addTo(double factor, double[] sums) {
    if (isDense()) {
      Axpy.add(factor, values, sums);
      return;
    }
    for (int p = 0; p < values.length; p++) {
      sums[indices[p]] = Fma.of(factor, values[p], sums[indices[p]]);
    }
  }

  /**
   * The dot product with the first {@link #size} weights, summed as the vector operations sum it.
   */
  public double dot(double[] weights) {
    double sum = 0;
    for (int p = 0; p < values.length; p++) {
      sum = Fma.of(values[p], weights[index(p)], sum);
    }
    return sum;
  }

  /** The inner product, summed in the order of the features. */
  public double dot(Point other) {
    if (isDense() && !other.isDense()) {
      return other.dot(this);
    }
    double sum = 0;
    for (int p = 0, q = 0; p < values.length; p++) {
      q = other.isDense() ? index(p) : q;
      while (q < other.values.length && other.index(q) < index(p)) {
        q++;
      }
      if (q < other.values.length && other.index(q) == index(p)) {
        sum += values[p] * other.values[q];
      }
    }
    return sum;
  }

  /** A new array of this point less the centre. */
  public double[] minus(double[] centre) {
    double[] difference = isDense() ? values.clone() : toArray();
    Axpy.add(-1, centre, difference);
    return difference;
  }

  /** From the differences, so it keeps its precision far from the origin. */
  public double squaredDistance(Point other) {
    double[] others = other.values;
    double sum = 0;
    if (isDense() && other.isDense()) {
      for (int j = 0; j < values.length; j++) {
        double difference = values[j] - others[j];
        sum += difference * difference;
      }
      return sum;
    }
    return sumOverDifferences(other, difference -> difference * difference);
  }

  /** The Euclidean distance, also where its square would overflow or vanish. */
  public double distance(Point other) {
    return distance(other, squaredDistance(other));
  }

  /** The same, for a caller that has the {@link #squaredDistance} already. */
  public double distance(Point other, double squared) {
    if (squared >= SMALLEST_EXACT_SQUARE && squared < Double.POSITIVE_INFINITY) {
      return Math.sqrt(squared);
    }
    // A power of two changes no digit, and this one brings every such square into range.
    double scale = squared < 1 ? 0x1p600 : 0x1p-600;
    return Math.sqrt(sumOverDifferences(other, gap -> (gap * scale) * (gap * scale))) / scale;
  }

  /** The same row, in sparse storage if it is long and most of it is zeros. */
  public Point compact() {
    if (values.length <= SHORT_ROW || 2L * nonZeros() >= values.length) {
      return this;
    }
    return withoutZeros();
  }

  /** The same row, stored by its non-zeros. */
  public Point withoutZeros() {
    int[] kept = IntStream.range(0, values.length).filter(p -> values[p] != 0).toArray();
    return sparse(
        size,
        Arrays.stream(kept).map(this::index).toArray(),
        Arrays.stream(kept).mapToDouble(p -> values[p]).toArray());
  }

  /** This row scaled to length 1, in a new array. A row of zeros stays as it is. */
  public Point unit() {
    return unit(0);
  }

  /** The same with so many zeros after its last feature. */
  public Point unit(int zeros) {
    double[] unit = Arrays.copyOf(values, isDense() ? values.length + zeros : values.length);
    int exponent = 0;
    for (double value : values) {
      exponent = Math.max(exponent, (int) (Double.doubleToRawLongBits(value) << 1 >>> 53));
    }
    if (!isZero()) {
      // Scaled first, so that no square overflows or vanishes.
      double scale = Math.scalb(1.0, Double.MAX_EXPONENT - exponent);
      double sum = 0;
      for (int p = 0; p < values.length; p++) {
        unit[p] *= scale;
        sum += unit[p] * unit[p];
      }
      Matrices.scale(unit, 1 / Math.sqrt(sum));
    }
    return new Point(size + zeros, indices, unit);
  }

  /** A row that stores these values in place of this one's. */
  public Point withValues(double[] changed) {
    return new Point(size, indices, changed);
  }

  /** The L1 distance. */
  public double manhattanDistance(Point other) {
    return sumOverDifferences(other, Math::abs);
  }

  private double sumOverDifferences(Point other, DoubleUnaryOperator term) {
    double[] others = other.values;
    double sum = 0;
    for (int p = 0, q = 0; p < values.length || q < others.length; ) {
      int mine = p < values.length ? index(p) : Integer.MAX_VALUE;
      int theirs = q < others.length ? other.index(q) : Integer.MAX_VALUE;
      sum +=
          term.applyAsDouble(
              (mine <= theirs ? values[p++] : 0) - (theirs <= mine ? others[q++] : 0));
    }
    return sum;
  }

  /** A keyed hash of the non-zero entries. It selects rows by content, wherever they lie. */
  public long hash(long key) {
    long sum = key;
    for (int p = 0; p < values.length; p++) {

      long bits = Double.doubleToRawLongBits(values[p]);
      sum += mix(bits ^ mix(key + GOLDEN_RATIO * index(p))) & maskOfNonZero(bits);
    }
    return mix(sum);
  }

  /**
   * A hash of 128 bits, so that two different rows never share it in practice. A search asks for it
   * in several passes over a cached table, so the row remembers it.
   */
  public UUID fingerprint() {
    long first = upper;
    long second = lower;
    if (first == 0 || second == 0) {
      first = 0;
      second = 0;
      for (int p = 0; p < values.length; p++) {
        long bits = Double.doubleToRawLongBits(values[p]);
        long place = GOLDEN_RATIO * (2L * index(p) + 1);
        long term = mix(bits ^ place) & maskOfNonZero(bits);
        first += term;
        second += (term ^ (term >>> Integer.SIZE)) * place;
      }
      upper = first;
      lower = second;
    }
    return new UUID(first, second);
  }

  /** As {@link #hash}, with other values, and at no cost once the fingerprint is known. */
  public long quickHash(long key) {
    return mix(key + fingerprint().getMostSignificantBits());
  }

  /** A mask leaves the zeros out of a hash, since no processor predicts a branch on them. */
  private static long maskOfNonZero(long bits) {
    return -(bits & Long.MAX_VALUE) >> 63;
  }

  /** The finalizer of SplitMix64. */
  private static long mix(long z) {
    z = (z ^ (z >>> 30)) * 0xBF58476D1CE4E5B9L;
    z = (z ^ (z >>> 27)) * 0x94D049BB133111EBL;
    return z ^ (z >>> 31);
  }
}
