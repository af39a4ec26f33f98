package lowdim.internal.duplicates;

import static org.apache.spark.sql.functions.col;

import java.util.Iterator;
import lowdim.internal.columns.Columns;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.linalg.PackedPoint;
import lowdim.internal.linalg.Point;
import lowdim.internal.search.Ids;
import lowdim.internal.search.NearestColumn;
import lowdim.internal.search.RowForm;
import lowdim.internal.search.SearchTable;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.storage.StorageLevel;
import scala.Tuple2;

/**
 * A table in which the row with the smallest id stands for all its copies, so that n copies cost a
 * sort and not n squared comparisons. Rows are told apart by a hash of 128 bits.
 */
public final class Folded implements AutoCloseable {
  final DataType idType;
  final int width;
  final SearchTable<Point> distinct;

  /** Each id, and the one that stands for it. */
  final JavaPairRDD<Object, Object> firsts;

  /** Reads the rows once, and refuses a null or repeated id. */
  public Folded(Dataset<?> rows, String idCol, FeatureColumn features) {
    idType = Ids.type(rows.schema(), idCol);
    width = features.width();
    SparkSession spark = rows.sparkSession();
    JavaRDD<Row> keyed =
        SearchTable.tagged(
                rows,
                Columns.named(idCol),
                Ids.tags(idCol),
                features.name(),
                new RowForm.Points(features))
            .map(
                row ->
                    RowFactory.create(
                        NearestColumn.key(row._2()), row._1(), PackedPoint.pack(row._2())));
    StructType schema =
        new StructType()
            .add("key", DataTypes.StringType)
            .add("id", idType)
            .add("row", DataTypes.BinaryType);
    JavaRDD<Row> sorted =
        spark
            .createDataFrame(keyed, schema)
            .repartition(
                Math.max(keyed.getNumPartitions(), 2 * spark.sparkContext().defaultParallelism()),
                col("key"))
            .sortWithinPartitions("key", "id")
            .javaRDD();
    JavaPairRDD<Object, Row> byFirst = sorted.mapPartitionsToPair(Folded::byFirst);
    firsts =
        byFirst
            .mapToPair(row -> new Tuple2<>(row._2().get(1), row._1()))
            .persist(StorageLevel.DISK_ONLY());
    try {
      Ids.requireDistinct(firsts.keys(), idCol);
      distinct =
          new SearchTable<>(
              spark,
              byFirst
                  .filter(row -> row._1().equals(row._2().get(1)))
                  .mapValues(row -> PackedPoint.unpack(row.getAs(2))),
              idType,
              RowForm.Points.ofWidth(width));
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      firsts.unpersist(false);
      throw e;
    }
  }

  /** Each row after the first id that has its key. */
  private static Iterator<Tuple2<Object, Row>> byFirst(Iterator<Row> sorted) {
    Row[] first = {null};
    return IteratorUtils.transformedIterator(
        sorted,
        row -> {
          if (first[0] == null || !first[0].getString(0).equals(row.getString(0))) {
            first[0] = row;
          }
          return new Tuple2<>(first[0].get(1), row);
        });
  }

  public boolean isEmpty() {
    return distinct.count() == 0;
  }

  /** The ids of the distinct rows, by their hashes. */
  JavaPairRDD<String, Object> byKey() {
    return distinct.rows().mapToPair(row -> new Tuple2<>(NearestColumn.key(row._2()), row._1()));
  }

  /** Each row that another stands for, and that one. */
  JavaPairRDD<Object, Object> copies() {
    return firsts.filter(row -> !row._1().equals(row._2()));
  }

  /** Broadcasts are left to Spark's cleaner, so that a lost part of a result can be made again. */
  @Override
  public void close() {
    firsts.unpersist(false);
    distinct.rows().unpersist(false);
  }
}
