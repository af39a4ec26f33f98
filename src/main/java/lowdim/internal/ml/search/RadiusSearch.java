package lowdim.internal.ml.search;

import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.core.Lazily;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Metric;
import lowdim.internal.core.search.Nearest;
import lowdim.internal.core.search.PointSpace;
import lowdim.internal.core.search.Shard;
import lowdim.internal.ml.spark.Phase;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.spark.HashPartitioner;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.util.LongAccumulator;
import scala.Tuple2;

/**
 * All pairs of a query and a row within a distance. Pairs leave a task as they are found, for one
 * band of queries and one shard at a time, so their number does not matter to its memory.
 */
public final class RadiusSearch implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Far above the rounding of a radius. The distance itself has the last word. */
  private static final double MARGIN = 1 + 1e-9;

  private final Metric metric;
  private final double radius;
  private final int most;

  public RadiusSearch(Metric metric, double radius) {
    this(metric, radius, Integer.MAX_VALUE);
  }

  private RadiusSearch(Metric metric, double radius, int most) {
    this.metric = metric;
    this.radius = radius;
    this.most = most;
  }

  /**
   * A search that finds each query's nearest row within the radius, and at most one more a shard.
   */
  public RadiusSearch nearestOnly() {
    return new RadiusSearch(metric, radius, 1);
  }

  NeighborRequest wanted(boolean own) {
    return new NeighborRequest(most == Integer.MAX_VALUE ? 0 : most, radius, own);
  }

  /** Rows of the query's tag, the neighbour's tag and their distance. */
  public JavaRDD<Row> pairs(
      JavaPairRDD<Object, Point> queries, SearchTable<Point> table, long broadcastBytes) {
    if (table.bytes() <= broadcastBytes) {
      Broadcast<LocalTable<Point>> local = table.broadcast();
      LongAccumulator done = Phase.queries(queries.context());
      return queries.mapPartitions(
          part ->
              Lazily.flatten(
                  Shards.bands(part),
                  band -> {
                    done.add(band.size());
                    return Lazily.flatten(
                        local.value().shards(new PointSpace(metric)).iterator(),
                        shard -> pairs(band, shard));
                  }));
    }
    return BlockJoin.run(
        // By their tags: after dealing them out in turn, Spark could not repeat a lost task alone.
        queries.partitionBy(new HashPartitioner(BlockJoin.partitions(queries))),
        table,
        (block, rows) ->
            Lazily.flatten(Shards.cut(rows, new PointSpace(metric)), shard -> pairs(shard, block)));
  }

  /** The same without Spark. */
  public Iterator<Row> pairs(
      List<Tuple2<Object, Point>> queries, List<Tuple2<Object, Point>> rows) {
    List<Shard> shards = IteratorUtils.toList(Shards.cut(rows.iterator(), new PointSpace(metric)));
    return Lazily.flatten(
        Shards.bands(queries.iterator()),
        band -> Lazily.flatten(shards.iterator(), shard -> pairs(band, shard)));
  }

  /** For any number of queries. */
  Iterator<Row> pairs(Shard shard, List<Tuple2<Object, Point>> queries) {
    return Lazily.flatten(Shards.bands(queries.iterator()), band -> pairs(band, shard));
  }

  private Iterator<Row> pairs(List<Tuple2<Object, Point>> band, Shard shard) {
    Nearest[] lists = Nearest.array(band.size(), most, metric.length(radius) * MARGIN);
    shard.search(BlockJoin.prepared(band, metric), lists);
    return Lazily.flatten(
        IntStream.range(0, lists.length).iterator(),
        q -> {
          Object query = band.get(q)._1();
          boolean ofZeros = band.get(q)._2().isZero();
          return lists[q].sorted().stream()
              .filter(found -> metric.distance(found, ofZeros) <= radius)
              .map(found -> RowFactory.create(query, found.tag(), metric.distance(found, ofZeros)))
              .iterator();
        });
  }
}
