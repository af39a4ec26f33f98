package lowdim.internal.io.sparse;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Iterator;
import java.util.PriorityQueue;
import java.util.StringJoiner;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Limits;
import lowdim.internal.io.scan.Parsed;
import lowdim.internal.io.scan.Roles;
import lowdim.internal.io.scan.RowCursor;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.scan.SplitReader;
import lowdim.internal.ml.storage.Storage;
import org.apache.commons.collections4.iterators.PeekingIterator;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import scala.Tuple2;

/**
 * Assembles rows, the empty ones included, from the sorted groups of matrix entries that one task
 * receives from the shuffle of {@link ShuffledRows}.
 */
final class PiecedRows implements SplitReader {
  private static final long serialVersionUID = 1L;

  private final transient PeekingIterator<Tuple2<Long, byte[]>> pieces;

  /** The pieces that have begun, by their next row. There is at most one from each block. */
  private final transient PriorityQueue<Piece> begun =
      new PriorityQueue<>(Comparator.comparingLong(Piece::nextRow));

  private final long firstKey;
  private final EntryMatrix.Kind kind;
  private final Roles roles;
  private final int width;

  private record Piece(long key, ByteBuffer rows) {
    long nextRow() {
      return key + rows.getInt(rows.position());
    }
  }

  PiecedRows(
      Iterator<Tuple2<Long, byte[]>> pieces,
      long firstKey,
      EntryMatrix.Kind kind,
      Roles roles,
      int width) {
    this.pieces = new PeekingIterator<>(pieces);
    this.firstKey = firstKey;
    this.kind = kind;
    this.roles = roles;
    this.width = width;
  }

  @Override
  public String unit() {
    return "row";
  }

  @Override
  public Cursor open(Storage storage, Split split) {
    return new RowCursor(split) {
      @Override
      protected Parsed row(long count) {
        ByteBuffer entries = entries(split, count);
        try {
          return new Parsed.Accepted(roles.row(split.file, column -> null, vector(entries)));
        } catch (BadValue fault) {
          StringJoiner text = new StringJoiner(" ");
          while (entries.hasRemaining()) {
            text.add((entries.getInt() + 1L) + ":" + entries.getDouble());
          }
          return new Parsed.Rejected(count, fault, text.toString());
        }
      }

      @Override
      public void close() {}
    };
  }

  private ByteBuffer entries(Split split, long count) {
    ByteArrayOutputStream joined = new ByteArrayOutputStream();
    long row = firstKey + count - 1;
    while ((pieces.hasNext() && pieces.peek()._1() == row)
        || (!begun.isEmpty() && begun.peek().nextRow() == row)) {
      Piece piece =
          pieces.hasNext() && pieces.peek()._1() == row
              ? new Piece(row, ByteBuffer.wrap(pieces.next()._2()))
              : begun.remove();
      int start = piece.rows.position() + 2 * Integer.BYTES;
      int length = piece.rows.getInt(start - Integer.BYTES) * EntryBlock.ENTRY_BYTES;
      byte[] entries = new byte[length];
      piece.rows.position(start).get(entries);
      joined.writeBytes(entries);
      if (piece.rows.hasRemaining()) {
        begun.add(piece);
      }
      if (joined.size() > Limits.DENSE_WIDTH * EntryBlock.ENTRY_BYTES) {
        throw split.file.refusal(
            "has more than the limit of %,d entries in row %,d. If its columns are the rows, pass --transpose.",
            Limits.DENSE_WIDTH, split.start + count);
      }
    }
    return ByteBuffer.wrap(joined.toByteArray());
  }

  private Vector vector(ByteBuffer entries) throws BadValue {
    long[] order = new long[entries.capacity() / EntryBlock.ENTRY_BYTES];
    Arrays.setAll(
        order, i -> (long) entries.getInt(i * EntryBlock.ENTRY_BYTES) << Integer.SIZE | i);
    Arrays.sort(order);
    int[] indices = new int[order.length];
    double[] values = new double[order.length];
    Arrays.setAll(
        values, i -> entries.getDouble((int) order[i] * EntryBlock.ENTRY_BYTES + Integer.BYTES));
    int size = 0;
    for (int from = 0, to; from < order.length; from = to) {
      indices[size] = (int) (order[from] >>> Integer.SIZE);
      to = from + 1;
      while (to < order.length && order[to] >>> Integer.SIZE == indices[size]) {
        to++;
      }
      if (to > from + 1 && kind != EntryMatrix.Kind.SUMMED) {
        throw new BadValue(
            Phrases.format(
                "column %d is given twice, though a symmetric file stores one triangle",
                indices[size] + 1L));
      }
      // The shuffle gives them in no fixed order, and a sum must have one.
      Arrays.sort(values, from, to);
      double sum = values[from];
      for (int i = from + 1; i < to; i++) {
        sum += values[i];
      }
      if (!Double.isFinite(sum)) {
        throw BadValue.notANumber("column " + (indices[size] + 1L), Double.toString(sum), "");
      }
      values[size++] = sum;
    }
    Vector vector =
        new SparseVector(width, Arrays.copyOf(indices, size), Arrays.copyOf(values, size));
    return kind == EntryMatrix.Kind.DENSE ? vector.toDense() : vector;
  }
}
