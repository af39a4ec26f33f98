package lowdim.internal.search;

import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import lowdim.internal.Lazily;
import lowdim.internal.linalg.Point;
import lowdim.internal.search.core.LocalTable;
import lowdim.internal.search.core.Metric;
import lowdim.internal.search.core.Nearest;
import lowdim.internal.search.core.PointSpace;
import lowdim.internal.search.core.Shard;
import lowdim.internal.spark.Phase;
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

  public RadiusSearch(Metric metric, double radius) {
    this.metric = metric;
    this.radius = radius;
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
                  Shard.bands(part),
                  band -> {
                    done.add(band.size());
                    return Lazily.flatten(
                        local.value().shards(new PointSpace(metric)).iterator(),
                        shard -> pairs(band, shard));
                  }));
    }
    return Pairing.run(
        // By their tags: after dealing them out in turn, Spark could not repeat a lost task alone.
        queries.partitionBy(new HashPartitioner(Pairing.partitions(queries))),
        table,
        (block, rows) ->
            Lazily.flatten(Shard.cut(rows, new PointSpace(metric)), shard -> pairs(shard, block)));
  }

  /** For any number of queries. */
  Iterator<Row> pairs(Shard shard, List<Tuple2<Object, Point>> queries) {
    return Lazily.flatten(Shard.bands(queries.iterator()), band -> pairs(band, shard));
  }

  private Iterator<Row> pairs(List<Tuple2<Object, Point>> band, Shard shard) {
    Nearest[] lists = Nearest.array(band.size(), Integer.MAX_VALUE, metric.length(radius) * MARGIN);
    shard.search(Pairing.prepared(band, metric), lists);
    return Lazily.flatten(
        Pairing.keyed(band, lists),
        list ->
            list._2().sorted().stream()
                .filter(found -> metric.distance(found) <= radius)
                .map(found -> RowFactory.create(list._1(), found.tag(), metric.distance(found)))
                .iterator());
  }
}
