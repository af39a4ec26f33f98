package lowdim.internal.ml.duplicates;

import static org.apache.spark.sql.functions.col;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import lowdim.internal.BadInputException;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.PackedPoint;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.search.Ids;
import lowdim.internal.ml.search.Queries;
import lowdim.internal.ml.search.RankedId;
import lowdim.internal.ml.search.RowColumns;
import lowdim.internal.ml.search.RowForm;
import lowdim.internal.ml.search.SearchTable;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.spark.HashPartitioner;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.storage.StorageLevel;
import scala.Tuple2;

/**
 * A table in which the most preferred row stands for all its copies, so that n copies cost a sort
 * and not n squared comparisons. Rows are told apart by a hash of 128 bits.
 */
public final class DistinctRows implements AutoCloseable {
  private static final int KEY = 0;
  private static final int ID = 1;
  private static final int PREFERENCE = 2;
  private static final int ROW = 3;
  private static final int WITHIN = 4;

  final DataType idType;
  final int width;

  /**
   * Tagged with {@link RankedId}s from 0, in the order of preference. Under cosine it lacks the
   * rows of zeros, which have no direction and so no duplicates.
   */
  final SearchTable<Point> distinct;

  /** Each {@code id}, the {@code first} that stands for it, and the {@link #check} of its row. */
  final Dataset<Row> firsts;

  final long rows;
  final long copies;

  private final List<JavaRDD<?>> held = new ArrayList<>();
  private final List<SearchTable<Point>> parts = new ArrayList<>();

  /**
   * Reads the rows once, and refuses a null or repeated id.
   *
   * @param preferCol null if the smallest id is preferred
   * @param withinCol the column of the keys, or the empty name
   */
  public DistinctRows(
      Dataset<?> rows,
      String idCol,
      String preferCol,
      String withinCol,
      FeatureColumn features,
      Metric metric) {
    idType = Ids.type(rows.schema(), idCol);
    width = features.width();
    SparkSession spark = rows.sparkSession();
    String preference = Columns.unused(rows.schema(), "preference");
    Dataset<Row> ranked = rows.withColumn(preference, preference(rows.schema(), preferCol));
    JavaRDD<Row> keyed =
        new RowColumns(
                Columns.named(idCol),
                Ids.tags(idCol),
                features.name(),
                withinCol,
                List.of(preference))
            .read(ranked, new RowForm.Points(features))
            .map(
                row -> {
                  boolean alone = metric == Metric.COSINE && row.row().isZero();
                  return RowFactory.create(
                      alone ? "zeros " + row.tag() : Queries.name(row),
                      row.tag(),
                      ((Row) row.carried()).get(0),
                      alone ? null : PackedPoint.pack(row.row()),
                      row.key());
                });
    StructType schema =
        new StructType()
            .add("key", DataTypes.StringType)
            .add("id", idType)
            .add("preference", ranked.schema().apply(preference).dataType())
            .add("row", DataTypes.BinaryType)
            .add("within", DataTypes.StringType);
    JavaPairRDD<Object, Row> byFirst =
        spark
            .createDataFrame(keyed, schema)
            .repartition(
                Math.max(keyed.getNumPartitions(), 2 * spark.sparkContext().defaultParallelism()),
                col("key"))
            .sortWithinPartitions(col("key"), col("preference").desc(), col("id"))
            .javaRDD()
            .mapPartitionsToPair(DistinctRows::byFirst);
    JavaRDD<Row> ids =
        hold(
            byFirst.map(
                row ->
                    RowFactory.create(
                        row._2().get(ID), row._1(), row._2().getString(KEY).hashCode())));
    firsts =
        spark.createDataFrame(
            ids,
            new StructType()
                .add("id", idType)
                .add("first", idType)
                .add("check", DataTypes.IntegerType));
    try {
      Ids.requireDistinct(spark, ids.map(row -> row.get(0)), idType, idCol);
      Map<Boolean, Long> counts = ids.map(row -> row.get(0).equals(row.get(1))).countByValue();
      copies = counts.getOrDefault(false, 0L);
      this.rows = copies + counts.getOrDefault(true, 0L);
      JavaRDD<Row> standing =
          byFirst
              .filter(row -> row._1().equals(row._2().get(ID)) && !row._2().isNullAt(ROW))
              .values();
      distinct =
          new SearchTable<>(
              spark,
              ranked(spark, standing, schema),
              SearchTable.header(idType, !withinCol.isEmpty()),
              RowForm.Points.ofWidth(width));
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      held.forEach(rdd -> rdd.unpersist(false));
      throw e;
    }
  }

  /** The values whose greatest is preferred. Null comes last, and so does NaN. */
  public static Column preference(StructType schema, String preferCol) {
    if (preferCol == null) {
      return functions.lit(0);
    }
    DataType type = Columns.require(schema, "preferCol", preferCol).dataType();
    if (type.existsRecursively(part -> part instanceof MapType || part.equals(Columns.VECTOR))) {
      throw BadInputException.of(
          "The column '%s' has the type %s, which has no order. Give preferCol a column of numbers, dates or text.",
          preferCol, type.simpleString());
    }
    Column values = Columns.named(preferCol);
    return type.equals(DataTypes.DoubleType) || type.equals(DataTypes.FloatType)
        ? functions.when(functions.not(values.isNaN()), values)
        : values;
  }

  /** Each row after the first id that has its key. */
  private static Iterator<Tuple2<Object, Row>> byFirst(Iterator<Row> sorted) {
    Row[] first = {null};
    return IteratorUtils.transformedIterator(
        sorted,
        row -> {
          if (first[0] == null || !first[0].getString(KEY).equals(row.getString(KEY))) {
            first[0] = row;
          }
          return new Tuple2<>(first[0].get(ID), row);
        });
  }

  /** Spark sorts the ids alone, and sends each rank back to the partition of its row. */
  private static JavaRDD<Tagged<Point>> ranked(
      SparkSession spark, JavaRDD<Row> rows, StructType schema) {
    JavaRDD<Row> ids =
        rows.mapPartitionsWithIndex(
            (partition, part) ->
                IteratorUtils.transformedIterator(
                    part, row -> RowFactory.create(partition, row.get(ID), row.get(PREFERENCE))),
            false);
    JavaRDD<RankedId> ranks =
        spark
            .createDataFrame(
                ids,
                new StructType()
                    .add("home", DataTypes.IntegerType)
                    .add(schema.apply(ID))
                    .add(schema.apply(PREFERENCE)))
            .orderBy(col("preference").desc(), col("id"))
            .javaRDD()
            .zipWithIndex()
            .mapToPair(
                row -> new Tuple2<>(row._1().getInt(0), new RankedId(row._2(), row._1().get(ID))))
            .partitionBy(new HashPartitioner(rows.getNumPartitions()))
            .values();
    return rows.zipPartitions(
        ranks,
        (part, own) -> {
          Map<Object, RankedId> byId = new HashMap<>();
          own.forEachRemaining(id -> byId.put(RankedId.cell(id), id));
          return IteratorUtils.transformedIterator(
              part,
              row ->
                  new Tagged<>(
                      byId.get(row.get(ID)),
                      row.getString(WITHIN),
                      PackedPoint.unpack(row.getAs(ROW))));
        });
  }

  /** The distinct rows, by their hashes. */
  JavaPairRDD<String, RankedId> byKey() {
    return distinct.rows().mapToPair(row -> new Tuple2<>(Queries.name(row), (RankedId) row.tag()));
  }

  /** Tells whether a row that is read again is still the one that had its id. */
  public static int check(Point row, String key) {
    return Queries.name(row, key).hashCode();
  }

  /** Keeps a result on the executors' disks until this table is closed. */
  <T> JavaRDD<T> hold(JavaRDD<T> result) {
    held.add(result);
    return result.persist(StorageLevel.DISK_ONLY());
  }

  /** Some of the distinct rows as a table of their own, until {@link #release}. */
  SearchTable<Point> part(JavaRDD<Tagged<Point>> rows) {
    SearchTable<Point> part = distinct.with(rows, RowForm.Points.ofWidth(width));
    parts.add(part);
    return part;
  }

  /**
   * Frees the parts. Broadcasts are left to Spark's cleaner, so that a lost result can be made
   * again.
   */
  void release() {
    parts.forEach(SearchTable::unpersist);
    parts.clear();
  }

  @Override
  public void close() {
    release();
    held.forEach(rdd -> rdd.unpersist(false));
    distinct.unpersist();
  }
}
