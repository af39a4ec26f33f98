package lowdim.internal.ml.search;

import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.saving.StageWriter;
import lowdim.internal.ml.storage.FileSystems;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.serializer.KryoSerializer;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.storage.StorageLevel;
import scala.Tuple2;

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

  private static final long KRYO_RESULT_BYTES = 32 << 20;
  private static final long PARTITION_BYTES = 256 << 20;

  /** Gives a row's tag from a cell. */
  public interface Tags extends Serializable {
    Object of(Object cell);
  }

  private final SparkSession spark;
  private final RowForm<R> form;
  private final JavaPairRDD<Object, R> rows;
  private final DataType tagType;
  private final long count;
  private final long bytes;
  private Broadcast<LocalTable<R>> broadcast;
  private boolean released;

  /** Null unless the table was loaded. */
  SavedRows.Origin origin;

  /**
   * Reads and persists the rows now. The tags are Java values of the SQL type, or {@link RankedId}s
   * of those.
   */
  public SearchTable(
      SparkSession spark, JavaPairRDD<Object, R> rows, DataType tagType, RowForm<R> form) {
    this.spark = spark;
    this.form = form;
    this.rows =
        rows.getStorageLevel().isValid() ? rows : rows.persist(StorageLevel.MEMORY_AND_DISK());
    this.tagType = tagType;
    try {
      long[] size = size(rows, form::bytes);
      count = size[0];
      bytes = size[1];
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      rows.unpersist(false);
      throw e;
    }
  }

  /** The same from two columns. */
  public static <R> SearchTable<R> of(
      Dataset<?> rows, String tagCol, String rowCol, RowForm<R> form) {
    return of(rows, Columns.named(tagCol), tag -> tag, rowCol, form);
  }

  static <R> SearchTable<R> of(
      Dataset<?> rows, Column tagColumn, Tags tags, String rowCol, RowForm<R> form) {
    return new SearchTable<>(
        rows.sparkSession(),
        ranked(rows, tagColumn, tags, rowCol, form),
        typeOf(rows, tagColumn),
        form);
  }

  private static DataType typeOf(Dataset<?> rows, Column column) {
    return rows.select(column).schema().fields()[0].dataType();
  }

  /** As {@link #tagged}, with {@link RankedId}s in place of the ids that Java cannot compare. */
  static <R> JavaPairRDD<Object, R> ranked(
      Dataset<?> rows, Column tagColumn, Tags tags, String rowCol, RowForm<R> form) {
    return Ids.areCollated(typeOf(rows, tagColumn))
        ? tagged(rows.orderBy(tagColumn), tagColumn, tags, rowCol, form)
            .zipWithIndex()
            .mapToPair(row -> new Tuple2<>(new RankedId(row._2(), row._1()._1()), row._1()._2()))
        : tagged(rows, tagColumn, tags, rowCol, form);
  }

  public static <R> JavaPairRDD<Object, R> tagged(
      Dataset<?> rows, Column tagColumn, Tags tags, String rowCol, RowForm<R> form) {
    return rows.select(tagColumn, Columns.named(rowCol))
        .javaRDD()
        .mapToPair(row -> new Tuple2<>(tags.of(row.get(0)), form.read(row.get(1))));
  }

  /** The number of rows, and the sum of their bytes. One job. */
  static <R> long[] size(
      JavaPairRDD<?, R> rows, org.apache.spark.api.java.function.Function<R, Long> bytes) {
    return rows.values()
        .aggregate(
            new long[2],
            (sum, row) -> new long[] {sum[0] + 1, sum[1] + bytes.call(row)},
            (a, b) -> new long[] {a[0] + b[0], a[1] + b[1]});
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

  /** The columns {@link #TAG} and {@link #ROW}. */
  public Dataset<Row> toDataFrame() {

    return toDataFrame(spark(), rows(), tagType, form);
  }

  static <R> Dataset<Row> toDataFrame(
      SparkSession spark, JavaPairRDD<Object, R> rows, DataType tagType, RowForm<R> form) {
    return spark.createDataFrame(
        rows.map(row -> RowFactory.create(RankedId.cell(row._1()), form.cell(row._2()))),
        new StructType().add(TAG, tagType).add(ROW, form.sqlType()));
  }

  RowForm<R> form() {
    return form;
  }

  public long count() {
    return count;
  }

  public DataType tagType() {
    return tagType;
  }

  public SparkSession spark() {
    requireUsable();
    return spark;
  }

  /** Heap bytes, roughly. */
  public long bytes() {
    return bytes;
  }

  public JavaPairRDD<Object, R> rows() {
    requireUsable();
    return rows;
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
  JavaPairRDD<Object, R> coalesced() {
    long wanted = Math.max(rows.context().defaultParallelism(), 1 + bytes / PARTITION_BYTES);
    return wanted < rows.getNumPartitions() ? rows().coalesce((int) wanted) : rows();
  }

  synchronized Broadcast<LocalTable<R>> broadcast() {
    requireUsable();
    if (broadcast == null) {
      broadcast =
          JavaSparkContext.fromSparkContext(spark.sparkContext())
              .broadcast(new LocalTable<>(collect()));
    }
    return broadcast;
  }

  /** Kryo refuses a task result above 64 MB by default, so it gets smaller partitions. */
  private List<LocalTable.Part<R>> collect() {
    boolean kryo = spark.sparkContext().env().serializer() instanceof KryoSerializer;
    return (kryo ? inParts(KRYO_RESULT_BYTES) : rows())
        .mapPartitions(part -> List.of(new LocalTable.Part<>(part)).iterator())
        .collect();
  }

  /** The rows in partitions of at most about this size. */
  JavaPairRDD<Object, R> inParts(long partBytes) {
    int parts = (int) (1 + bytes / partBytes);
    return parts > 1 ? rows().repartition(parts) : rows();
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
