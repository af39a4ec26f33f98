package lowdim.internal.io.parquet;

import java.io.IOException;
import java.lang.reflect.Array;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.core.compute.Precision;
import org.apache.parquet.bytes.BytesUtils;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.Encoding;
import org.apache.parquet.column.page.DataPage;
import org.apache.parquet.column.page.DataPageV1;
import org.apache.parquet.column.page.DataPageV2;

/**
 * The lists of floats in one column of one row group. It holds one page at a time, follows the
 * levels run by run, and copies the values between them in bulk.
 */
public final class FloatLists {
  private final ParquetPages pages;
  private final FloatValues decoder;
  private final int presentLevel;

  /** The definition level of an empty list. Below it the list is null. */
  private final int emptyLevel;

  private long rowsLeft;
  private int leftInPage;
  private Runs repetitions;
  private Runs definitions;
  private FloatValues.Page values;

  /** The list that was read last. */
  private Object list;

  private int size;
  private boolean isNull;
  private final BitSet nulls = new BitSet();

  FloatLists(ParquetPages pages, ColumnDescriptor leaf, int emptyLevel, long rows)
      throws IOException {
    this.pages = pages;
    this.emptyLevel = emptyLevel;
    presentLevel = leaf.getMaxDefinitionLevel();
    rowsLeft = rows;
    decoder = new FloatValues(leaf, pages.readDictionaryPage());
  }

  /** This, past that many rows. None may have been read, and at least one must be left. */
  public FloatLists after(long rows) throws IOException {
    long skipped = pages.skipWholePages(rows);
    rowsLeft -= skipped;
    Object scratch = decoder.allocate(0);
    if (skipped > 0) {
      // The last of them may go on in the next page.
      start(scratch);
      readToEndOfList();
    }
    for (; skipped < rows; skipped++) {
      scratch = next(scratch);
    }
    return this;
  }

  /**
   * The next list, as a {@code double[]} if it has 64-bit values and else as a {@code float[]}, or
   * null. A null in a list becomes NaN.
   *
   * @param spare null, or an earlier result that may be overwritten
   */
  public Object next(Object spare) throws IOException {
    if (!hasLevel() || repetitions.next() != 0) {
      throw new IOException("its lists do not add up to its rows");
    }
    start(spare == null ? decoder.allocate(size) : spare);
    int level = definitions.peek();
    isNull = level < emptyLevel;
    if (level > emptyLevel) {
      readElements(1);
      readToEndOfList();
    } else {
      leftInPage -= definitions.take(level, 1);
    }
    if (--rowsLeft == 0 && hasLevel()) {
      throw new IOException("its lists do not add up to its rows");
    }
    resize(size);
    return isNull ? null : list;
  }

  /** A result of {@link #next}, widened if need be. */
  public static double[] doubles(Object list) {
    return list instanceof float[] floats ? Precision.DOUBLE.of(floats) : (double[]) list;
  }

  boolean hasNulls() {
    return !nulls.isEmpty();
  }

  /**
   * The last list as Spark would give it, with its nulls, and widened to doubles if that is asked.
   */
  public List<Object> boxed(boolean widened) {
    Object values = widened ? doubles(list) : list;
    return isNull
        ? null
        : IntStream.range(0, size)
            .mapToObj(j -> nulls.get(j) ? null : Array.get(values, j))
            .toList();
  }

  private void start(Object array) {
    list = array;
    size = 0;
    nulls.clear();
  }

  private void readToEndOfList() throws IOException {
    while (hasLevel() && repetitions.peek() == 1) {
      readElements(repetitions.take(1, leftInPage));
    }
  }

  private void readElements(int count) throws IOException {
    int end = Math.addExact(size, count);
    if (end > Array.getLength(list)) {
      resize(Math.max(end, 2 * size));
    }
    while (size < end) {
      int level = definitions.peek();
      int run = definitions.take(level, end - size);
      if (level == presentLevel) {
        values.read(list, size, run);
      } else if (level > emptyLevel && level < presentLevel) {
        nulls.set(size, size + run);
        IntStream.range(size, size + run).forEach(j -> Array.setFloat(list, j, Float.NaN));
      } else {
        throw new IOException("a list has the impossible definition level " + level);
      }
      size += run;
    }
    leftInPage -= count;
  }

  private void resize(int length) {
    if (length != Array.getLength(list)) {
      Object resized = decoder.allocate(length);
      System.arraycopy(list, 0, resized, 0, size);
      list = resized;
    }
  }

  private boolean hasLevel() throws IOException {
    while (leftInPage == 0 && pages.hasNext()) {
      DataPage page = pages.readPage();
      leftInPage = page.getValueCount();
      int width = BytesUtils.getWidthFromMaxInt(presentLevel);
      if (page instanceof DataPageV2 second) {
        repetitions = new Runs(ParquetPages.buffer(second.getRepetitionLevels()), 1);
        definitions = new Runs(ParquetPages.buffer(second.getDefinitionLevels()), width);
        values =
            decoder.page(
                second.getDataEncoding(), ParquetPages.buffer(second.getData()), leftInPage);
      } else {
        DataPageV1 first = (DataPageV1) page;
        ByteBuffer bytes = ParquetPages.buffer(first.getBytes());
        repetitions = levels(first.getRlEncoding(), bytes, 1);
        definitions = levels(first.getDlEncoding(), bytes, width);
        values = decoder.page(first.getValueEncoding(), bytes, leftInPage);
      }
    }
    return leftInPage > 0;
  }

  /** In version 1 the levels follow their length. */
  private static Runs levels(Encoding encoding, ByteBuffer bytes, int width) throws IOException {
    if (encoding != Encoding.RLE) {
      throw new IOException("its levels have the encoding " + encoding);
    }
    int length = bytes.getInt();
    Runs levels = new Runs(bytes.slice(bytes.position(), length), width);
    bytes.position(bytes.position() + length);
    return levels;
  }
}
