package lowdim.internal.ml.columns;

import static org.apache.spark.sql.functions.col;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.core.linalg.RowBlock;
import org.apache.commons.collections4.iterators.LazyIteratorChain;
import org.apache.spark.api.java.function.MapPartitionsFunction;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.expressions.UserDefinedFunction;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** Adds a column computed from a feature column, and leaves every other column as it is. */
public final class ColumnAppender implements Serializable {
  private static final long serialVersionUID = 1L;

  /** What an element takes in an array that Spark has boxed. */
  private static final long BOXED_BYTES = 20;

  /** Computes the new cells. It must give a row the same cell in any block. */
  public interface Function extends Serializable {
    /** One cell for each row; null where the result overflowed. */
    Object[] apply(RowBlock rows);
  }

  /** Adds a cell to a block, and tells whether it did. */
  public interface Reader extends Serializable {
    boolean readInto(RowBlock block, Object cell);
  }

  private final FeatureColumn input;
  private final Reader reader;
  private final StructField output;
  private final int outputWidth;
  private final Function function;

  public ColumnAppender(
      FeatureColumn input, StructField output, int outputWidth, Function function) {
    this(input, input::readInto, output, outputWidth, function);
  }

  private ColumnAppender(
      FeatureColumn input, Reader reader, StructField output, int outputWidth, Function function) {
    this.input = input;
    this.reader = reader;
    this.output = output;
    this.outputWidth = outputWidth;
    this.function = function;
  }

  /** The same for cells that only this reader understands. */
  public ColumnAppender reading(Reader other) {
    return new ColumnAppender(input, other, output, outputWidth, function);
  }

  /** Through a UDF, and so exactly as {@code withColumn} would. */
  public Dataset<Row> rowByRow(Dataset<?> rows) {
    Column cells = Columns.named(input.name());
    if (input.onInvalid() != OnInvalid.SKIP) {
      UDF1<Object, Object> udf = this::compute;
      return Columns.add(rows, named(functions.udf(udf, output.dataType())).apply(cells), output);
    }
    // A filter on the new column would make Spark compute it twice.
    UDF1<Object, Object[]> oneOrNone = cell -> Stream.ofNullable(compute(cell)).toArray();
    Column values =
        named(functions.udf(oneOrNone, DataTypes.createArrayType(output.dataType()))).apply(cells);
    String exploded = Columns.unused(rows.schema().add(output), "exploded");
    Dataset<Row> kept = rows.select(col("*"), functions.explode(values).as(exploded));
    return Columns.add(kept, col(exploded), output).drop(exploded);
  }

  /** The plan then shows what was made from a learnt column, even after that is dropped. */
  private UserDefinedFunction named(UserDefinedFunction udf) {
    return output.metadata().contains(Columns.LEARNT) ? udf.withName(Columns.LEARNT) : udf;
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
    String added = output.metadata().contains(Columns.LEARNT) ? Columns.LEARNT : "added";
    unpacked[fields.length] = Columns.named(added).as(output.name(), output.metadata());
    Dataset<Row> carried = rows.toDF(names).select(packed);
    StructType schema = carried.schema().add(added, output.dataType());
    int position = rows.schema().fieldIndex(input.name());
    MapPartitionsFunction<Row, Row> append = partition -> append(partition, position, blockRows);
    return carried.mapPartitions(append, Encoders.row(schema)).select(unpacked);
  }

  private Iterator<Row> append(Iterator<Row> partition, int position, int blockRows) {
    long budget = BlockBudget.bytes();
    RowBlock block = new RowBlock();
    InputFileNames files = new InputFileNames();
    return new LazyIteratorChain<>() {
      @Override
      protected Iterator<Row> nextIterator(int count) {
        files.resume();
        return partition.hasNext()
            ? files.replay(nextBlock(partition, position, block, blockRows, budget, files))
            : null;
      }
    };
  }

  private List<Row> nextBlock(
      Iterator<Row> partition,
      int position,
      RowBlock block,
      int blockRows,
      long budget,
      InputFileNames files) {
    List<Row> rows = new ArrayList<>();
    List<InputFileNames.Place> places = new ArrayList<>();
    BitSet valid = new BitSet();
    block.clear();
    long room = budget;
    while (rows.size() < blockRows && block.bytes() < room && partition.hasNext()) {
      Row row = partition.next();
      Object cell = row.get(position);
      valid.set(rows.size(), reader.readInto(block, cell));
      rows.add(row);
      places.add(InputFileNames.now());
      room -= 8L * outputWidth + (cell instanceof Vector ? 0 : BOXED_BYTES * input.width());
    }
    Object[] cells = compute(block);
    List<Row> appended = new ArrayList<>(rows.size());
    for (int r = 0, next = 0; r < rows.size(); r++) {
      Object cell = valid.get(r) ? cells[next++] : null;
      if (cell != null || input.onInvalid() != OnInvalid.SKIP) {
        Row row = rows.get(r);
        Object[] values = new Object[row.length() + 1];
        Arrays.setAll(values, i -> i < row.length() ? row.get(i) : cell);
        appended.add(RowFactory.create(values));
        files.add(places.get(r));
      }
    }
    return appended;
  }

  /** Null for an invalid row that is tolerated. */
  private Object compute(Object cell) {
    RowBlock block = new RowBlock();
    return reader.readInto(block, cell) ? compute(block)[0] : null;
  }

  private Object[] compute(RowBlock block) {
    Object[] cells = function.apply(block);
    for (Object cell : cells) {
      if (cell == null) {
        input.rejectOverflow();
      }
    }
    return cells;
  }
}
