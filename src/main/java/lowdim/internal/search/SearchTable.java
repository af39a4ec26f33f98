package lowdim.internal.search;

import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.BadInputException;
import lowdim.internal.columns.Columns;
import lowdim.internal.io.fs.FileSystems;
import lowdim.internal.linalg.Point;
import lowdim.internal.saving.StageReader;
import lowdim.internal.saving.StageWriter;
import lowdim.internal.search.core.LocalTable;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.serializer.KryoSerializer;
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
 */
public final class SearchTable {
  public static final String TAG = "tag";
  public static final String ROW = "row";

  private static final long KRYO_RESULT_BYTES = 32 << 20;
  private static final long PARTITION_BYTES = 256 << 20;

  private final SparkSession spark;
  private final JavaPairRDD<Object, Point> rows;
  private final DataType tagType;
  private final long count;
  private final long bytes;
  private Broadcast<LocalTable> broadcast;
  private boolean released;

  /** Null unless the table was loaded. */
  private SavedRows.Origin origin;

  /** Reads and persists the rows now. The tags are Java values of the SQL type. */
  public SearchTable(SparkSession spark, JavaPairRDD<Object, Point> rows, DataType tagType) {
    this.spark = spark;
    this.rows = rows.persist(StorageLevel.MEMORY_AND_DISK());
    this.tagType = tagType;
    try {
      long[] size =
          rows.aggregate(
              new long[2],
              (sum, row) -> new long[] {sum[0] + 1, sum[1] + row._2().bytes()},
              (a, b) -> new long[] {a[0] + b[0], a[1] + b[1]});
      count = size[0];
      bytes = size[1];
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      rows.unpersist(false);
      throw e;
    }
  }

  /** Loads what {@link #save} wrote, which must be {@code count} rows of that width. */
  public static SearchTable load(StageWriter.Folder folder, int width, long count) {
    SearchTable table;
    try {
      table = SavedRows.read(folder, width);
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      throw StageReader.damaged(folder.path(), "its rows folder cannot be read", e);
    }
    if (table.count != count) {
      table.release();
      throw StageReader.damaged(
          folder.path(), "it has " + table.count + " rows instead of " + count, null);
    }
    table.origin = SavedRows.Origin.of(folder);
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

    return spark()
        .createDataFrame(
            rows().map(row -> RowFactory.create(row._1(), vector(row._2()))),
            new StructType().add(TAG, tagType).add(ROW, Columns.VECTOR));
  }

  static Vector vector(Point row) {
    if (row.isDense()) {
      return Vectors.dense(row.values());
    }
    int[] indices = IntStream.range(0, row.values().length).map(row::index).toArray();
    return Vectors.sparse(row.size(), indices, row.values());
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
  long bytes() {
    return bytes;
  }

  public JavaPairRDD<Object, Point> rows() {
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

  /** The table of a model, which has none after Java's serialization. */
  public static SearchTable required(SearchTable table) {
    if (table == null) {
      throw new BadInputException(
          "This copy of the model has no rows, since they stay in the Spark session that fitted it."
              + " Move such a model with save and load.");
    }
    return table;
  }

  /** The rows without needlessly small partitions, each of which would read all the queries. */
  JavaPairRDD<Object, Point> coalesced() {
    long wanted = Math.max(rows.context().defaultParallelism(), 1 + bytes / PARTITION_BYTES);
    return wanted < rows.getNumPartitions() ? rows().coalesce((int) wanted) : rows();
  }

  synchronized Broadcast<LocalTable> broadcast() {
    requireUsable();
    if (broadcast == null) {
      broadcast =
          JavaSparkContext.fromSparkContext(spark.sparkContext())
              .broadcast(new LocalTable(collect()));
    }
    return broadcast;
  }

  /** Kryo refuses a task result above 64 MB by default, so it gets smaller partitions. */
  private List<Tuple2<Object, Point>> collect() {
    boolean kryo = spark.sparkContext().env().serializer() instanceof KryoSerializer;
    return (kryo ? inParts(KRYO_RESULT_BYTES) : rows()).collect();
  }

  /** The rows in partitions of at most about this size. */
  JavaPairRDD<Object, Point> inParts(long partBytes) {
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
    broadcast = null;
    released = true;
  }
}
