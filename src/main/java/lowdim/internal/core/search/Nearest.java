package lowdim.internal.core.search;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.core.linalg.Metric;
import org.apache.commons.lang3.StringUtils;

/**
 * The k nearest rows offered so far, by distance and then by tag. A tag is a label or an id: any
 * {@link Comparable}, of one class within a table.
 */
public final class Nearest implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final int FIRST_CAPACITY = 16;

  /** Heap bytes for each row of a list, roughly. */
  public static final long ENTRY_BYTES = 56;

  /**
   * A row that was found.
   *
   * @param length as {@link Metric} defines it
   * @param squared its square as summed, which tells apart rows whose lengths round to one number,
   *     but may have overflowed or vanished. An estimate from a code may be below 0
   */
  public record Neighbor(Object tag, double length, double squared) {
    /** From a query that may be a row of zeros. */
    public double distance(Metric metric, boolean ofZeros) {
      return metric == Metric.COSINE && ofZeros ? 1 : metric.distance(length, squared);
    }
  }

  private final int k;
  private final double radius;

  /** With {@link #squares} and {@link #tags}, a heap that has the farthest row first. */
  private double[] lengths;

  private double[] squares;

  /**
   * An {@code Object[]}, or a {@code long[]} while all are longs, which then travel without boxes.
   */
  private Object tags;

  private int size;

  /** Rows at a length above {@code radius} are ignored. */
  public Nearest(int k, double radius) {
    this.k = k;
    this.radius = radius;
    this.lengths = new double[Math.min(k, FIRST_CAPACITY)];
    this.squares = new double[lengths.length];
    this.tags = new long[lengths.length];
  }

  public static Nearest[] array(int length, int k, double radius) {
    Nearest[] all = new Nearest[length];
    Arrays.setAll(all, i -> new Nearest(k, radius));
    return all;
  }

  int k() {
    return k;
  }

  /** No row can enter at a greater length. */
  double limit() {
    return size == k ? lengths[0] : radius;
  }

  /** The numbers are those of a {@link Neighbor}. */
  public void offer(Object tag, double length, double squared) {
    if (size == k && length > lengths[0]) {
      return;
    }
    offer(new Neighbor(tag, length, squared));
  }

  private void offer(Neighbor row) {
    if (size == k) {
      if (compare(row, 0) < 0) {
        replaceFarthest(row);
      }
    } else if (row.length <= radius) {
      add(row);
    }
  }

  /** Offers the rows of another list, and returns this one. */
  public Nearest merge(Nearest other) {
    for (int i = 0; i < other.size; i++) {
      offer(other.at(i));
    }
    return this;
  }

  /** The tags, in no order. */
  public Stream<Object> tags() {
    return IntStream.range(0, size).mapToObj(place -> at(place).tag);
  }

  /** Nearest first. */
  public List<Neighbor> sorted() {
    Neighbor[] all = new Neighbor[size];
    Arrays.setAll(all, this::at);
    Arrays.sort(all, Nearest::order);
    return Arrays.asList(all);
  }

  private void add(Neighbor row) {
    if (size == lengths.length) {
      lengths = Arrays.copyOf(lengths, (int) Math.min(k, 2L * size));
      squares = Arrays.copyOf(squares, lengths.length);
      tags =
          tags instanceof long[] longs
              ? Arrays.copyOf(longs, lengths.length)
              : Arrays.copyOf((Object[]) tags, lengths.length);
    }
    int place = size++;
    for (; place > 0 && compare(row, (place - 1) / 2) > 0; place = (place - 1) / 2) {
      move((place - 1) / 2, place);
    }
    put(place, row);
  }

  private void replaceFarthest(Neighbor row) {
    int place = 0;
    for (int child = 1; child < size; place = child, child = 2 * place + 1) {
      if (child + 1 < size
          && (lengths[child + 1] == lengths[child]
              ? compare(at(child + 1), child) > 0
              : lengths[child + 1] > lengths[child])) {
        child++;
      }
      if (compare(row, child) >= 0) {
        break;
      }
      move(child, place);
    }
    put(place, row);
  }

  /** The heap is arrays and not records, which Kryo cannot serialize. */
  private Neighbor at(int place) {
    return new Neighbor(
        tags instanceof long[] longs ? (Object) longs[place] : ((Object[]) tags)[place],
        lengths[place],
        squares[place]);
  }

  private int compare(Neighbor row, int place) {
    return row.length == lengths[place]
        ? order(row, at(place))
        : Double.compare(row.length, lengths[place]);
  }

  private void move(int from, int to) {
    lengths[to] = lengths[from];
    squares[to] = squares[from];
    if (tags instanceof long[] longs) {
      longs[to] = longs[from];
    } else {
      ((Object[]) tags)[to] = ((Object[]) tags)[from];
    }
  }

  private void put(int place, Neighbor row) {
    lengths[place] = row.length;
    squares[place] = row.squared;
    if (tags instanceof long[] longs && row.tag instanceof Long tag) {
      longs[place] = tag;
      return;
    }
    // All tags have one class, so there are no longs to keep.
    tags = tags instanceof long[] ? new Object[lengths.length] : tags;
    ((Object[]) tags)[place] = row.tag;
  }

  private static int order(Neighbor a, Neighbor b) {
    if (a.length != b.length) {
      return a.length < b.length ? -1 : 1;
    }
    if (a.squared != b.squared) {
      return a.squared < b.squared ? -1 : 1;
    }
    return compareTags(a.tag, b.tag);
  }

  /** Text is in Spark's order, which is by code point, and not in Java's by UTF-16 unit. */
  @SuppressWarnings("unchecked") // Tags have one class, and an order.
  public static int compareTags(Object tag, Object other) {
    return tag instanceof String text
        ? compareCodePoints(text, (String) other)
        : ((Comparable<Object>) tag).compareTo(other);
  }

  private static int compareCodePoints(String text, String other) {
    int at = StringUtils.indexOfDifference(text, other);
    return at < 0 || at == text.length() || at == other.length()
        ? Integer.compare(text.length(), other.length())
        : Integer.compare(text.codePointAt(at), other.codePointAt(at));
  }
}
