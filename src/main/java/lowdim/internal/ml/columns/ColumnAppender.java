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
import lowdim.internal.ml.udf.ArrayUdf;
import org.apache.commons.collections4.iterators.LazyIteratorChain;
import org.apache.spark.api.java.function.MapPartitionsFunction;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** Adds a column computed from a feature column, and leaves every other column as it is. */
public final class ColumnAppender implements Serializable {
  private static final long serialVersionUID = 1L;

  /** With more columns, carrying them through mapPartitions costs more than blocks gain. */
  public static final int MAX_CARRIED_COLUMNS = 256;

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

  /** For cells that only this reader understands. */
  public ColumnAppender(
      FeatureColumn input, Reader reader, StructField output, int outputWidth, Function function) {
    this.input = input;
    this.reader = reader;
    this.output = output;
    this.outputWidth = outputWidth;
    this.function = function;
  }

  /** Through a UDF, and so exactly as {@code withColumn} would. */
  public Dataset<Row> rowByRow(Dataset<?> rows) {
    Column cells = Columns.named(input.name());
    if (input.onInvalid() != OnInvalid.SKIP) {
      UDF1<Object, Object> udf = this::compute;
      return Columns.add(
          rows, named(ArrayUdf.of(udf, output.dataType())).apply(rows, cells), output);
    }
    // A filter on the new column would make Spark compute it twice.
    UDF1<Object, Object[]> oneOrNone = cell -> Stream.ofNullable(compute(cell)).toArray();
    Column values =
        named(ArrayUdf.of(oneOrNone, DataTypes.createArrayType(output.dataType())))
            .apply(rows, cells);
    String exploded = Columns.unused(rows.schema().add(output), "exploded");
    Dataset<Row> kept = rows.select(col("*"), functions.explode(values).as(exploded));
    return Columns.add(kept, col(exploded), output).drop(exploded);
  }

  /** The plan then shows what was made from a learnt column, even after that is dropped. */
  private ArrayUdf named(ArrayUdf udf) {
    return output.metadata().contains(Columns.LEARNT) ? udf.named(Columns.LEARNT) : udf;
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
    Dataset<Row> renamed = rows.toDF(names);
    Column[] packed = new Column[fields.length];
    Arrays.setAll(packed, i -> LosslessPacking.pack(renamed, names[i], fields[i]).as(names[i]));
    Dataset<Row> carried = renamed.select(packed);
    int position = rows.schema().fieldIndex(input.name());
    Blocks blocks =
        new Blocks(
            position,
            blockRows,
            PackedLists.of(rows, fields[position].dataType()),
            PackedLists.of(rows, output.dataType()));
    String added = output.metadata().contains(Columns.LEARNT) ? Columns.LEARNT : "added";
    StructType schema =
        carried
            .schema()
            .add(added, blocks.output == null ? output.dataType() : DataTypes.BinaryType);
    MapPartitionsFunction<Row, Row> append = partition -> append(partition, blocks);
    Dataset<Row> appended = carried.mapPartitions(append, Encoders.row(schema));
    Column[] unpacked = new Column[fields.length + 1];
    for (int i = 0; i < fields.length; i++) {
      unpacked[i] =
          LosslessPacking.unpack(appended, names[i], fields[i])
              .as(fields[i].name(), fields[i].metadata());
    }
    Column cells = Columns.named(added);
    unpacked[fields.length] =
        (blocks.output == null ? cells : blocks.output.unpack(appended, cells, output))
            .as(output.name(), output.metadata());
    return appended.select(unpacked);
  }

  /**
   * @param position that of the input column
   * @param input null unless that column is packed, and likewise the output
   */
  private record Blocks(int position, int rows, PackedLists input, PackedLists output)
      implements Serializable {}

  private Iterator<Row> append(Iterator<Row> partition, Blocks blocks) {
    long budget = BlockBudget.bytes();
    RowBlock block = new RowBlock();
    InputFileNames files = new InputFileNames();
    return new LazyIteratorChain<>() {
      @Override
      protected Iterator<Row> nextIterator(int count) {
        files.resume();
        return partition.hasNext()
            ? files.replay(nextBlock(partition, blocks, block, budget, files))
            : null;
      }
    };
  }

  private List<Row> nextBlock(
      Iterator<Row> partition, Blocks blocks, RowBlock block, long budget, InputFileNames files) {
    List<Row> rows = new ArrayList<>();
    List<InputFileNames.Place> places = new ArrayList<>();
    BitSet valid = new BitSet();
    block.clear();
    long room = budget;
    while (rows.size() < blocks.rows && block.bytes() < room && partition.hasNext()) {
      Row row = partition.next();
      Object cell =
          blocks.input == null
              ? row.get(blocks.position)
              : blocks.input.list(row.getAs(blocks.position));
      valid.set(rows.size(), reader.readInto(block, cell));
      rows.add(row);
      places.add(InputFileNames.now());
      room -= 8L * outputWidth + (cell instanceof Vector ? 0 : BOXED_BYTES * input.width());
    }
    Object[] cells = compute(block);
    List<Row> appended = new ArrayList<>(rows.size());
    for (int r = 0, next = 0; r < rows.size(); r++) {
      Object computed = valid.get(r) ? cells[next++] : null;
      Object cell = blocks.output == null ? computed : blocks.output.bytes(computed);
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
