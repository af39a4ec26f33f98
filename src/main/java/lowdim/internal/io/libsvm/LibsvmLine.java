package lowdim.internal.io.libsvm;

import java.util.Arrays;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Limits;
import lowdim.internal.io.text.NumberStyle;
import lowdim.internal.io.text.TextEncoding;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;

/** One line of LIBSVM or SVMlight text at a time: a label, a query id, pairs, and a comment. */
public final class LibsvmLine {
  /** Other tools need something where the label stands, and read this as a missing number. */
  public static final String NO_LABEL = "NaN";

  private String label;
  private Long query;
  private int size;
  private int[] indices = new int[16];
  private double[] values = new double[16];

  /** Returns false for a line that holds only a comment. */
  boolean parse(byte[] bytes, int from, int to) throws BadValue {
    label = null;
    query = null;
    size = 0;
    boolean empty = true;
    for (int at = from, end; at < to && bytes[at] != '#'; at = end + 1) {
      int colon = -1;
      for (end = at;
          end < to && bytes[end] != ' ' && bytes[end] != '\t' && (colon < 0 || bytes[end] != '#');
          end++) {
        colon = colon < 0 && bytes[end] == ':' ? end : colon;
      }
      if (colon >= 0) {
        pair(bytes, at, colon, end);
      } else if (end > at && empty) {
        label = TextEncoding.text(bytes, at, end);
      } else if (end > at) {
        throw notAPair(bytes, at, end);
      }
      empty &= end == at;
      to = end < to && bytes[end] == '#' ? end : to;
    }
    sort();
    return !empty;
  }

  /** Null if the line starts with a pair. */
  String label() {
    return NO_LABEL.equals(label) ? null : label;
  }

  Long query() {
    return query;
  }

  boolean hasIndexZero() {
    return size > 0 && indices[0] == 0;
  }

  int largestIndex() {
    return size == 0 ? -1 : indices[size - 1];
  }

  Vector vector(int base, int width) throws BadValue {
    if (base == 1 && hasIndexZero()) {
      throw new BadValue("it has index 0, but indices start at 1", "pass --index-base 0");
    }
    if (largestIndex() - base >= width) {
      throw new BadValue(
          Phrases.format(
              "index %d is beyond the %s that start at index %d",
              largestIndex(), Phrases.count(width, "feature"), base),
          "train with a larger --num-features");
    }
    int[] shifted = new int[size];
    Arrays.setAll(shifted, i -> indices[i] - base);
    return new SparseVector(width, shifted, Arrays.copyOf(values, size));
  }

  private void pair(byte[] bytes, int from, int colon, int to) throws BadValue {
    if (colon - from == 3
        && bytes[from] == 'q'
        && bytes[from + 1] == 'i'
        && bytes[from + 2] == 'd') {
      String id = TextEncoding.text(bytes, colon + 1, to);
      if (!id.matches("-?\\d{1,18}")) {
        throw new BadValue("qid " + Phrases.quoted(id) + " is not a whole number");
      }
      query = Long.valueOf(id);
      return;
    }
    long index = 0;
    for (int at = from; at < colon || at == from; at++) {
      if (bytes[at] < '0' || bytes[at] > '9') {
        throw notAPair(bytes, from, to);
      }
      index = index * 10 + bytes[at] - '0';
      if (index >= Limits.SPARSE_WIDTH) {
        throw new BadValue(
            Phrases.format(
                "index %s is beyond the limit of %,d",
                Phrases.quoted(TextEncoding.text(bytes, from, colon)), Limits.SPARSE_WIDTH - 1));
      }
    }
    double value = NumberStyle.PLAIN.feature(bytes, colon + 1, to);
    if (Double.isNaN(value)) {
      throw BadValue.notANumber("index " + index, TextEncoding.text(bytes, colon + 1, to), "");
    }
    if (size == indices.length) {
      indices = Arrays.copyOf(indices, 2 * size);
      values = Arrays.copyOf(values, 2 * size);
    }
    indices[size] = (int) index;
    values[size++] = value;
  }

  private void sort() throws BadValue {
    int ordered = 1;
    while (ordered < size && indices[ordered - 1] < indices[ordered]) {
      ordered++;
    }
    if (ordered >= size) {
      return;
    }
    long[] places = new long[size];
    Arrays.setAll(places, i -> (long) indices[i] << 32 | i);
    Arrays.sort(places);
    double[] unsorted = Arrays.copyOf(values, size);
    for (int i = 0; i < size; i++) {
      indices[i] = (int) (places[i] >> 32);
      values[i] = unsorted[(int) places[i]];
      if (i > 0 && indices[i] == indices[i - 1]) {
        throw new BadValue("index " + indices[i] + " is given twice");
      }
    }
  }

  private static BadValue notAPair(byte[] bytes, int from, int to) {
    return new BadValue(
        Phrases.quoted(TextEncoding.text(bytes, from, to)) + " is not a pair of index:value");
  }
}
