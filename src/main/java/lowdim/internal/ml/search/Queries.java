package lowdim.internal.ml.search;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import lowdim.internal.core.linalg.PackedPoint;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.ml.spark.LazyBroadcast;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.commons.collections4.map.LRUMap;
import org.apache.spark.HashPartitioner;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import scala.Tuple2;

/**
 * The queries of one search. Queries with the same tag must be equal, since the search may answer
 * only one of them.
 */
public final class Queries {
  /** How many tags a task remembers, so as not to search for copies of a query. */
  private static final int REMEMBERED = 1 << 16;

  private static final String NAME_OF_ZEROS = name(Point.dense(new double[1]), "");

  final JavaRDD<Tagged<Point>> rows;

  /** Null until it is needed. */
  private long[] size;

  public Queries(JavaRDD<Tagged<Point>> rows) {
    this.rows = rows;
  }

  Queries(JavaRDD<Tagged<Point>> rows, long count, long bytes) {
    this(rows);
    size = new long[] {count, bytes};
  }

  /** From a few on the driver, each tagged with its place among them. */
  static Queries numbered(SparkContext context, List<Tagged<Point>> some) {
    Broadcast<ArrayList<Tagged<byte[]>>> sent =
        new LazyBroadcast<>(new ArrayList<>(some.stream().map(Queries::packed).toList()))
            .broadcast(context);
    return new Queries(
        JavaSparkContext.fromSparkContext(context)
            .parallelize(IntStream.range(0, some.size()).boxed().toList())
            .map(q -> unpacked(sent.value().get(q)).named(q)),
        some.size(),
        some.stream().mapToLong(query -> query.row().bytes()).sum());
  }

  /** It may take a job, and so does {@link #bytes}. */
  long count() {
    size = size == null ? SearchTable.size(rows, Point::bytes) : size;
    return size[0];
  }

  long bytes() {
    return count() == 0 ? 0 : size[1];
  }

  /** Each under its {@link #name}, with few of its copies left. */
  Queries byContent() {
    Queries named =
        new Queries(
            rows.mapPartitions(
                part -> {
                  Map<Object, Boolean> seen = new LRUMap<>(REMEMBERED);
                  return IteratorUtils.filteredIterator(
                      IteratorUtils.transformedIterator(part, query -> query.named(name(query))),
                      query -> seen.put(query.tag(), true) == null);
                }));
    named.size = size;
    return named;
  }

  /**
   * From a shuffle by their tags, in enough partitions for all cores. After dealing them out in
   * turn, Spark could not repeat a lost task alone.
   *
   * @param distinct whether to keep only one query of each tag
   */
  JavaRDD<Tagged<Point>> shuffled(boolean distinct) {
    int parts = Math.max(rows.getNumPartitions(), rows.context().defaultParallelism());
    JavaPairRDD<Object, Tagged<byte[]>> byTag =
        rows.mapToPair(query -> new Tuple2<>(query.tag(), packed(query)));
    return (distinct
            ? byTag.reduceByKey((first, same) -> first, parts)
            : byTag.partitionBy(new HashPartitioner(parts)))
        .map(query -> unpacked(query._2()));
  }

  static Tagged<byte[]> packed(Tagged<Point> query) {
    return query.with(PackedPoint.pack(query.row()));
  }

  static Tagged<Point> unpacked(Tagged<byte[]> query) {
    return query.with(PackedPoint.unpack(query.row()));
  }

  public static String name(Tagged<Point> row) {
    return name(row.row(), row.key());
  }

  public static String name(Point row, String key) {
    return row.fingerprint() + key;
  }

  static boolean isOfZeros(String name) {
    return name.startsWith(NAME_OF_ZEROS);
  }
}
