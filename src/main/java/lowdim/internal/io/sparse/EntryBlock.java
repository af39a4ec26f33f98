package lowdim.internal.io.sparse;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Iterator;
import java.util.function.LongToIntFunction;
import scala.Tuple2;

/** Some entries of a matrix, on their way to the tasks that hold their rows. */
public final class EntryBlock {
  private static final int CAPACITY = 1 << 20;
  private static final int SHARED_PIECE = 512;
  static final int ENTRY_BYTES = Integer.BYTES + Double.BYTES;

  private final boolean transposed;

  /** The row in the high bits, and the place in the other two arrays in the low ones. */
  private long[] order = new long[64];

  private int[] columns = new int[64];
  private double[] values = new double[64];
  private int size;

  EntryBlock(boolean transposed) {
    this.transposed = transposed;
  }

  public boolean hasRoom() {
    return size < CAPACITY - 1;
  }

  /** Indices start at 0, and lie within the shape of the matrix. */
  public void add(long row, long column, double value) {
    if (size == order.length) {
      order = Arrays.copyOf(order, 2 * size);
      columns = Arrays.copyOf(columns, 2 * size);
      values = Arrays.copyOf(values, 2 * size);
    }
    order[size] = (transposed ? column : row) << Integer.SIZE | size;
    columns[size] = (int) (transposed ? row : column);
    values[size++] = value;
  }

  /**
   * The entries by rows, in pieces that are keyed by their first row plus an offset. A piece has
   * for each of its rows the distance from the first, the number of entries, and their columns and
   * values in turn. Short rows share a piece, since the shuffle takes its time for each.
   *
   * @param taskOf a piece has no rows of two tasks
   */
  Iterator<Tuple2<Long, byte[]>> pieces(long offset, LongToIntFunction taskOf) {
    Arrays.sort(order, 0, size);
    return new Iterator<>() {
      private int next;

      @Override
      public boolean hasNext() {
        return next < size;
      }

      @Override
      public Tuple2<Long, byte[]> next() {
        long first = row(next);
        int task = taskOf.applyAsInt(offset + first);
        int end = endOfRow(next);
        int rows = 1;
        while (end < size
            && endOfRow(end) - next <= SHARED_PIECE
            && taskOf.applyAsInt(offset + row(end)) == task) {
          end = endOfRow(end);
          rows++;
        }
        ByteBuffer piece =
            ByteBuffer.allocate(rows * 2 * Integer.BYTES + (end - next) * ENTRY_BYTES);
        while (next < end) {
          int rowEnd = endOfRow(next);
          piece.putInt((int) (row(next) - first)).putInt(rowEnd - next);
          for (; next < rowEnd; next++) {
            piece.putInt(columns[(int) order[next]]).putDouble(values[(int) order[next]]);
          }
        }
        return new Tuple2<>(offset + first, piece.array());
      }
    };
  }

  private long row(int place) {
    return order[place] >>> Integer.SIZE;
  }

  private int endOfRow(int from) {
    int end = from;
    while (end < size && row(end) == row(from)) {
      end++;
    }
    return end;
  }
}
