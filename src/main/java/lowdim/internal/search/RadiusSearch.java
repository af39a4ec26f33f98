package lowdim.internal.search;

import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import lowdim.internal.linalg.Point;
import lowdim.internal.search.core.LocalTable;
import lowdim.internal.search.core.Metric;
import lowdim.internal.search.core.Nearest;
import lowdim.internal.search.core.PointSpace;
import lowdim.internal.search.core.Shard;
import org.apache.commons.collections4.iterators.LazyIteratorChain;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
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
      return queries.mapPartitions(
          part ->
              flatten(
                  Shard.bands(part),
                  band ->
                      flatten(
                          local.value().shards(new PointSpace(metric)).iterator(),
                          s -> pairs(band, s))));
    }
    return Pairing.run(
        queries.repartition(Pairing.partitions(queries)),
        table,
        (block, rows) ->
            flatten(
                Shard.cut(rows, new PointSpace(metric)),
                shard -> flatten(Shard.bands(block.iterator()), band -> pairs(band, shard))));
  }

  private Iterator<Row> pairs(List<Tuple2<Object, Point>> band, Shard shard) {
    Nearest[] lists = Nearest.array(band.size(), Integer.MAX_VALUE, metric.length(radius) * MARGIN);
    shard.search(Pairing.prepared(band, metric), lists);
    return flatten(
        Pairing.keyed(band, lists),
        list ->
            list._2().sorted().stream()
                .filter(found -> metric.distance(found) <= radius)
                .map(found -> RowFactory.create(list._1(), found.tag(), metric.distance(found)))
                .iterator());
  }

  /** Lazy, which the iterator of a flat-mapped Stream is not. */
  private static <A, B> Iterator<B> flatten(Iterator<A> parts, Function<A, Iterator<B>> expand) {
    return new LazyIteratorChain<>() {
      @Override
      protected Iterator<B> nextIterator(int count) {
        return parts.hasNext() ? expand.apply(parts.next()) : null;
      }
    };
  }
}
