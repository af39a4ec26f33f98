package lowdim.internal.columns;

import static org.apache.spark.sql.functions.col;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import lowdim.internal.Blocks;
import lowdim.internal.linalg.Point;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.commons.collections4.iterators.LazyIteratorChain;
import org.apache.spark.api.java.function.MapPartitionsFunction;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** Adds a column computed from a feature column, and leaves every other column as it is. */
public final class ColumnAppender implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final long BLOCK_BYTES = 8 << 20;

  /** Computes the new cells. It must give a row the same cell in any block. */
  public interface Function extends Serializable {
    /** One cell for each point; null where the result overflowed. */
    Object[] apply(Point[] points);
  }

  private final FeatureColumn input;
  private final StructField output;
  private final int outputWidth;
  private final Function function;

  public ColumnAppender(
      FeatureColumn input, StructField output, int outputWidth, Function function) {
    this.input = input;
    this.output = output;
    this.outputWidth = outputWidth;
    this.function = function;
  }

  /** Through a UDF, which keeps column pruning and filter pushdown. */
  public Dataset<Row> rowByRow(Dataset<?> rows) {
    UDF1<Object, Object> udf = cell -> compute(new Point[] {input.read(cell)})[0];
    Column values = functions.udf(udf, output.dataType()).apply(Columns.named(input.name()));
    Dataset<Row> result = Columns.add(rows, values, output);
    return input.onInvalid() == OnInvalid.SKIP
        ? result.where(Columns.named(output.name()).isNotNull())
        : result;
  }

  /** Through mapPartitions, or row by row when some column would not survive that. */
  public Dataset<Row> inBlocks(Dataset<?> rows, int blockRows) {
    StructField[] fields = rows.schema().fields();
    if (!Arrays.stream(fields).allMatch(field -> LosslessPacking.carries(field.dataType()))) {
      return rowByRow(rows);
    }
    // Columns go by position here, because their names may repeat.
    String[] names =
        IntStream.range(0, fields.length).mapToObj(i -> "c" + i).toArray(String[]::new);
    Column[] packed = new Column[fields.length];
    Column[] unpacked = new Column[fields.length + 1];
    for (int i = 0; i < fields.length; i++) {
      StructField field = fields[i];
      packed[i] = LosslessPacking.pack(col(names[i]), field.dataType()).as(names[i]);
      unpacked[i] =
          LosslessPacking.unpack(col(names[i]), field.dataType())
              .as(field.name(), field.metadata());
    }
    unpacked[fields.length] = col("added").as(output.name(), output.metadata());
    Dataset<Row> carried = rows.toDF(names).select(packed);
    StructType schema = carried.schema().add("added", output.dataType());
    int position = rows.schema().fieldIndex(input.name());
    MapPartitionsFunction<Row, Row> append = partition -> append(partition, position, blockRows);
    return carried.mapPartitions(append, Encoders.row(schema)).select(unpacked);
  }

  private record Pending(Row row, Point point) {}

  private Iterator<Row> append(Iterator<Row> partition, int position, int blockRows) {
    Blocks<Pending> blocks =
        new Blocks<>(
            IteratorUtils.transformedIterator(
                partition, row -> new Pending(row, input.read(row.get(position)))),
            blockRows,
            BLOCK_BYTES,
            pending -> 8L * outputWidth + (pending.point == null ? 0 : pending.point.bytes()));
    return new LazyIteratorChain<>() {
      @Override
      protected Iterator<Row> nextIterator(int count) {
        return blocks.hasNext() ? append(blocks.next()).iterator() : null;
      }
    };
  }

  private List<Row> append(List<Pending> block) {
    Object[] cells = compute(block.stream().map(Pending::point).toArray(Point[]::new));
    List<Row> rows = new ArrayList<>(cells.length);
    for (int r = 0; r < cells.length; r++) {
      if (cells[r] != null || input.onInvalid() != OnInvalid.SKIP) {
        Row row = block.get(r).row;
        Object[] values = new Object[row.length() + 1];
        Arrays.setAll(values, i -> i < row.length() ? row.get(i) : null);
        values[row.length()] = cells[r];
        rows.add(RowFactory.create(values));
      }
    }
    return rows;
  }

  /** A null point stands for a tolerated invalid row, and gets a null cell. */
  private Object[] compute(Point[] points) {
    Point[] valid = points;
    if (Arrays.asList(points).contains(null)) {
      valid = Arrays.stream(points).filter(Objects::nonNull).toArray(Point[]::new);
    }
    Object[] results = function.apply(valid);
    Object[] cells = new Object[points.length];
    for (int r = 0, next = 0; r < points.length; r++) {
      if (points[r] != null) {
        cells[r] = results[next++];
        if (cells[r] == null) {
          input.reject("has values so large that its result overflows");
        }
      }
    }
    return cells;
  }
}
