package lowdim.internal.ml.duplicates;

import static org.apache.spark.sql.functions.col;

import java.util.HashMap;
import java.util.List;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.search.RowColumns;
import lowdim.internal.ml.spark.LazyBroadcast;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.storage.StorageLevel;

/**
 * A lookup table from distinct keys to structs, computed once. It adds each row's struct as a new
 * column, by a broadcast map if the table is small and else by a join.
 */
public final class Lookup {
  /** A larger one stays on the executors' disks until it is garbage. */
  private static final long MOST_BROADCAST = 200_000;

  /** The columns {@code key} and {@code value}. */
  final Dataset<Row> entries;

  final long count;

  /** The same as a map, or null if they are too many. */
  private final HashMap<Object, Object> local;

  @SuppressWarnings("NonApiType") // A broadcast value must be Serializable.
  private Lookup(Dataset<Row> entries, long count, HashMap<Object, Object> local) {
    this.entries = entries.toDF("key", "value");
    this.count = count;
    this.local = local;
  }

  static Lookup of(Dataset<Row> entries) {
    JavaRDD<Row> stored =
        entries
            .javaRDD()
            .map(row -> RowFactory.create(row.get(0), RowColumns.withoutSchema(row.getStruct(1))))
            .persist(StorageLevel.DISK_ONLY());
    long count = stored.count();
    if (count > MOST_BROADCAST) {
      return new Lookup(
          entries.sparkSession().createDataFrame(stored, entries.schema()), count, null);
    }
    List<Row> rows = stored.collect();
    stored.unpersist(false);
    HashMap<Object, Object> local = new HashMap<>();
    rows.forEach(row -> local.put(row.get(0), row.get(1)));
    return new Lookup(entries.sparkSession().createDataFrame(rows, entries.schema()), count, local);
  }

  /** Adds the value of each row's key, or null, and keeps the order of the rows. */
  public Dataset<Row> addTo(Dataset<Row> rows, String keyCol, String name) {
    if (local != null) {
      // Below a join, even one by broadcast, Spark would drop a sort of the rows.
      Broadcast<HashMap<Object, Object>> sent = new LazyBroadcast<>(local).broadcast(rows);
      UDF1<Object, Object> value = key -> sent.value().get(key);
      return rows.withColumn(
          name,
          functions.udf(value, entries.schema().apply(1).dataType()).apply(Columns.named(keyCol)));
    }
    StructType taken = rows.schema().add(name, DataTypes.NullType);
    String key = Columns.unused(taken, "key");
    String position = Columns.unused(taken, "position");
    return rows.withColumn(position, functions.monotonically_increasing_id())
        .join(entries.toDF(key, name), Columns.named(keyCol).equalTo(col(key)), "left")
        .orderBy(position)
        .drop(key, position);
  }
}
