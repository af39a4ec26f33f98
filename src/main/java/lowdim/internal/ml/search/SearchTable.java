package lowdim.internal.ml.search;

import java.io.IOException;
import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.saving.StageWriter;
import lowdim.internal.ml.storage.FileSystems;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.rdd.PartitionPruningRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.storage.StorageLevel;
import scala.Function1;

/**
 * The rows to search among, each with a tag. They are persisted on the executors, and reach the
 * driver only if they are small enough to broadcast.
 *
 * <p>Single rows are persisted, not shards: Java serialization holds on to the last hundred objects
 * of a stream, which must not be a hundred shards.
 *
 * @param <R> a row
 */
public final class SearchTable<R> {
  public static final String TAG = "tag";
  public static final String ROW = "row";

  static final String KEY = "key";
  static final String CARRIED = "carried";

  private static final long PARTITION_BYTES = 256 << 20;

  /** The heap bytes of a key beside its letters. */
  private static final long KEY_BYTES = 48;

  private final SparkSession spark;
  private final RowForm<R> form;
  private final JavaRDD<Tagged<R>> rows;
  private final StructType header;
  private final long count;
  private final long bytes;

  /** The partitions that have any row. */
  private final BitSet filled;

  private Broadcast<LocalTable<R>> broadcast;
  private boolean released;

  /** Null unless the table was loaded. */
  SavedRows.Origin origin;

  /**
   * Reads and persists the rows now. The tags are Java values of their SQL type, or {@link
   * RankedId}s of those.
   */
  public SearchTable(
      SparkSession spark, JavaRDD<Tagged<R>> rows, StructType header, RowForm<R> form) {
    this.spark = spark;
    this.form = form;
    this.rows =
        rows.getStorageLevel().isValid() ? rows : rows.persist(StorageLevel.MEMORY_AND_DISK());
    this.header = header;
    try {
      List<long[]> sizes = sizes(rows, form::bytes);
      count = sizes.stream().mapToLong(size -> size[0]).sum();
      bytes = sizes.stream().mapToLong(size -> size[1]).sum();
      filled = new BitSet();
      IntStream.range(0, sizes.size()).forEach(p -> filled.set(p, sizes.get(p)[0] > 0));

    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      rows.unpersist(false);
      throw e;
    }
  }

  static <R> SearchTable<R> of(Dataset<?> rows, RowColumns columns, RowForm<R> form) {
    return new SearchTable<>(
        rows.sparkSession(), columns.ranked(rows, form), columns.header(rows), form);
  }

  /** A table of other rows that have these tags and keys. */
  public <T> SearchTable<T> with(JavaRDD<Tagged<T>> others, RowForm<T> otherForm) {
    return new SearchTable<>(spark, others, header(tagType(), hasKeys()), otherForm);
  }

  /**
   * The columns of a table beside its rows: {@link #TAG}, and any {@link #KEY} and {@link
   * #CARRIED}.
   */
  public static StructType header(DataType tagType, boolean keyed) {
    StructType tag = new StructType().add(TAG, tagType);
    return keyed ? tag.add(KEY, DataTypes.StringType) : tag;
  }

  StructType header() {
    return header;
  }

  /** The number of rows, and the sum of their bytes. One job. */
  static <R> long[] size(
      JavaRDD<Tagged<R>> rows, org.apache.spark.api.java.function.Function<R, Long> bytes) {
    return sizes(rows, bytes).stream()
        .reduce(new long[2], (a, b) -> new long[] {a[0] + b[0], a[1] + b[1]});
  }

  /** The same for each partition. */
  private static <R> List<long[]> sizes(
      JavaRDD<Tagged<R>> rows, org.apache.spark.api.java.function.Function<R, Long> bytes) {
    return rows.mapPartitions(
            part -> {
              long[] size = new long[2];
              for (; part.hasNext(); size[0]++) {
                Tagged<R> row = part.next();
                size[1] += bytes.call(row.row());
                size[1] += row.key().isEmpty() ? 0 : KEY_BYTES + row.key().length();
              }
              return List.of(size).iterator();
            })
        .collect();
  }

  /** Loads what {@link #save} wrote, which must be {@code count} rows of that form. */
  static <R> SearchTable<R> load(StageWriter.Folder folder, RowForm<R> form, long count) {
    SearchTable<R> table;
    try {
      table = SavedRows.read(folder, form);
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      throw StageReader.damaged(folder.path(), "its rows folder cannot be read", e);
    }
    if (table.count != count) {
      table.release();
      throw StageReader.damaged(
          folder.path(), "it has " + table.count + " rows instead of " + count, null);
    }

    return table;
  }

  public void save(StageWriter.Folder folder) {
    requireUsable();
    try {
      SavedRows.write(this, origin, folder);
    } catch (IOException e) {
      throw FileSystems.unwritable(folder.home(), e);
    }
  }

  /** The columns of the header, and then {@link #ROW}. */
  public Dataset<Row> toDataFrame() {
    return toDataFrame(spark(), rows, header, form);
  }

  /** The same without {@link #ROW}. */
  Dataset<Row> headers() {
    return toDataFrame(spark(), rows, header, null);
  }

  static <R> Dataset<Row> toDataFrame(
      SparkSession spark, JavaRDD<Tagged<R>> rows, StructType header, RowForm<R> form) {
    StructType schema = form == null ? header : header.add(ROW, form.sqlType());
    String[] names = schema.fieldNames();
    return spark.createDataFrame(
        rows.map(
            row ->
                RowFactory.create(
                    Arrays.stream(names).map(name -> cell(row, name, form)).toArray())),
        schema);
  }

  private static <R> Object cell(Tagged<R> row, String column, RowForm<R> form) {
    return switch (column) {
      case TAG -> RankedId.cell(row.tag());
      case KEY -> row.key();
      case CARRIED -> row.carried();
      default -> form.cell(row.row());
    };
  }

  public boolean hasKeys() {
    return Columns.has(header, KEY);
  }

  /** The names of the columns that the rows carry. */
  public List<String> carried() {
    return Columns.has(header, CARRIED)
        ? List.of(((StructType) header.apply(CARRIED).dataType()).fieldNames())
        : List.of();
  }

  RowForm<R> form() {
    return form;
  }

  public long count() {
    return count;
  }

  public DataType tagType() {
    return header.apply(TAG).dataType();
  }

  public SparkSession spark() {
    requireUsable();
    return spark;
  }

  /** Heap bytes, roughly. */
  public long bytes() {
    return bytes;
  }

  /** Without what they carry. */
  public JavaRDD<Tagged<R>> rows() {
    requireUsable();
    return carried().isEmpty() ? rows : rows.map(row -> row.carrying(null));
  }

  /** A later context reuses the ids of broadcasts, and would answer from another model's rows. */
  private synchronized void requireUsable() {
    if (released) {
      throw new BadInputException("This model was released. Fit or load it again.");
    }
    if (spark.sparkContext().isStopped()) {
      throw new BadInputException(
          "This model kept its rows in a Spark session that has stopped. Fit or load it again. To"
              + " keep such a model, save it before the session stops.");
    }
  }

  /** The rows without needlessly small partitions, each of which would read all the queries. */
  JavaRDD<Tagged<R>> coalesced() {
    long wanted = Math.max(rows.context().defaultParallelism(), 1 + bytes / PARTITION_BYTES);
    // Spark joins neighbouring partitions, so a run of empty ones would leave a core idle.
    BitSet own = filled;
    Function1<Object, Object> isFilled =
        (Function1<Object, Object> & Serializable) part -> own.get((Integer) part);
    JavaRDD<Tagged<R>> some =
        count == 0 ? rows() : rows.wrapRDD(PartitionPruningRDD.create(rows().rdd(), isFilled));
    return wanted < some.getNumPartitions() ? some.coalesce((int) wanted) : some;
  }

  synchronized Broadcast<LocalTable<R>> broadcast() {
    requireUsable();
    if (broadcast == null) {
      broadcast = LocalTable.broadcast(rows(), bytes, form);
    }
    return broadcast;
  }

  /** The rows with all they carry, in partitions of at most about this size. */
  JavaRDD<Tagged<R>> inParts(long partBytes) {
    int parts = (int) (1 + bytes / partBytes);
    return parts > 1 ? rows.repartition(parts) : rows;
  }

  /**
   * Frees the cache. The broadcast is left to Spark's cleaner, so that a lost result can be made
   * again.
   */
  public void unpersist() {
    rows.unpersist(false);
  }

  public synchronized void release() {
    if (!released && !spark.sparkContext().isStopped()) {
      rows.unpersist(false);
      if (broadcast != null) {
        broadcast.destroy();
      }
    }
    if (origin != null) {
      origin.release();
    }
    broadcast = null;
    released = true;
  }
}
