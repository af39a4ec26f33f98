package lowdim.internal.core;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.function.ToLongFunction;

/** Reads a partition lazily, in blocks bounded in both rows and bytes. */
public final class Blocks<T> implements Iterator<List<T>> {
  private final Iterator<T> rows;
  private final int maxRows;
  private final long maxBytes;
  private final ToLongFunction<T> bytes;

  public Blocks(Iterator<T> rows, int maxRows, long maxBytes, ToLongFunction<T> bytes) {
    this.rows = rows;
    this.maxRows = maxRows;
    this.maxBytes = maxBytes;
    this.bytes = bytes;
  }

  @Override
  public boolean hasNext() {
    return rows.hasNext();
  }

  @Override
  public List<T> next() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    List<T> block = new ArrayList<>();
    for (long total = 0; block.size() < maxRows && total < maxBytes && rows.hasNext(); ) {
      T row = rows.next();
      total += bytes.applyAsLong(row);
      block.add(row);
    }
    return block;
  }
}
