package lowdim.internal.ml.search;

import java.io.Serializable;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.linalg.PackedPoint;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.CodeSpace;
import lowdim.internal.ml.columns.CodeColumn;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;

/**
 * How the rows of a {@link SearchTable} are held: as points or as codes.
 *
 * @param <R> a row
 */
public interface RowForm<R> extends Serializable {
  /** Heap bytes, roughly. */
  long bytes(R row);

  DataType sqlType();

  Object cell(R row);

  /** Refuses a cell that is no such row. */
  R read(Object cell);

  /** As bytes for a shuffle or a broadcast, which serialize several times as fast as points. */
  byte[] pack(R row);

  R unpack(byte[] packed);

  /** Dense or sparse rows. */
  record Points(FeatureColumn column) implements RowForm<Point> {
    public static Points ofWidth(int width) {
      return new Points(new FeatureColumn(SearchTable.ROW, width, OnInvalid.REFUSE));
    }

    @Override
    public long bytes(Point row) {
      return row.bytes();
    }

    @Override
    public DataType sqlType() {
      return Columns.VECTOR;
    }

    @Override
    public Object cell(Point row) {
      return FeatureColumn.vector(row);
    }

    @Override
    public Point read(Object cell) {
      return column.read(cell);
    }

    @Override
    public byte[] pack(Point row) {
      return PackedPoint.pack(row);
    }

    @Override
    public Point unpack(byte[] packed) {
      return PackedPoint.unpack(packed);
    }
  }

  /** The codes of one quantizer. */
  record Codes(CodeColumn column) implements RowForm<byte[]> {
    public static Codes of(Quantizer quantizer) {
      return new Codes(new CodeColumn(SearchTable.ROW, quantizer.layout()));
    }

    @Override
    public long bytes(byte[] row) {
      return CodeSpace.heapBytes(row);
    }

    @Override
    public DataType sqlType() {
      return DataTypes.BinaryType;
    }

    @Override
    public Object cell(byte[] row) {
      return row;
    }

    @Override
    public byte[] read(Object cell) {
      return column.read(cell);
    }

    @Override
    public byte[] pack(byte[] row) {
      return row;
    }

    @Override
    public byte[] unpack(byte[] packed) {
      return packed;
    }
  }
}
