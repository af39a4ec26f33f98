package lowdim.internal.ml.search;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.core.Lazily;
import lowdim.internal.core.ivf.CentroidDistances;
import lowdim.internal.core.ivf.CoarseQuantizer;
import lowdim.internal.core.ivf.TuningQuery;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Metric;
import lowdim.internal.core.search.Nearest;
import lowdim.internal.core.search.PointSpace;
import lowdim.internal.core.search.Shard;
import lowdim.internal.ml.spark.LazyBroadcast;
import lowdim.internal.ml.spark.Merging;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
import scala.Tuple2;

/**
 * The exact search for a few queries, which tells in which cells their neighbours lie. One scan.
 */
final class GroundTruth {
  private GroundTruth() {}

  static List<TuningQuery> of(CellIndex index, Point[] queries, NeighborRequest wanted) {
    Metric metric = index.metric;
    Broadcast<CoarseQuantizer> cells = index.broadcast();
    LazyBroadcast<Point[]> shared = new LazyBroadcast<>(queries);
    Broadcast<Point[]> sent = shared.broadcast(index.table.spark().sparkContext());
    JavaRDD<Iterator<Shard>> shards =
        index
            .table
            .rows()
            .mapPartitions(
                part -> {
                  Iterator<Tuple2<Object, Point>> taggedByCell =
                      IteratorUtils.transformedIterator(
                          CellIndex.homed(part, cells.value(), metric),
                          row -> new Tuple2<>((long) row._1(), row._2()._2()));
                  return List.of(Shards.cut(taggedByCell, new PointSpace(metric))).iterator();
                });
    List<Map<Integer, Integer>> counts =
        wanted.k() == 0
            ? within(shards, sent, new RadiusSearch(metric, wanted.radius()))
            : nearest(shards, sent, metric, wanted);
    shared.release();
    CentroidDistances[] centroidDistances =
        index.cells.centroidDistances(
            index.cells.coarseProjection().apply(new PointSpace(metric).prepare(queries)));
    List<TuningQuery> answers = new ArrayList<>();
    for (int q = 0; q < queries.length; q++) {
      if (wanted.own()) {
        counts
            .get(q)
            .computeIfPresent(
                centroidDistances[q].home(), (home, count) -> count == 1 ? null : count - 1);
      }
      answers.add(new TuningQuery(centroidDistances[q], counts.get(q)));
    }
    return answers;
  }

  private static List<Map<Integer, Integer>> nearest(
      JavaRDD<Iterator<Shard>> shards,
      Broadcast<Point[]> queries,
      Metric metric,
      NeighborRequest wanted) {
    int k = wanted.k();
    double length = metric.length(wanted.radius());
    Nearest[] lists =
        Merging.of(
            shards.map(
                part -> {
                  Point[] prepared = new PointSpace(metric).prepare(queries.value());
                  Nearest[] own = Nearest.array(prepared.length, k, length);
                  part.forEachRemaining(shard -> shard.search(prepared, own));
                  return own;
                }),
            (some, more) -> {
              Arrays.setAll(some, q -> some[q].merge(more[q]));
              return some;
            });
    List<Map<Integer, Integer>> counts = empty(lists.length);
    for (int q = 0; q < lists.length; q++) {
      Map<Integer, Integer> own = counts.get(q);
      lists[q].longTags().forEach(cell -> own.merge((int) cell, 1, Integer::sum));
    }
    return counts;
  }

  private static List<Map<Integer, Integer>> within(
      JavaRDD<Iterator<Shard>> shards, Broadcast<Point[]> queries, RadiusSearch search) {
    List<Map<Integer, Integer>> counts = empty(queries.value().length);
    shards
        .flatMap(
            part -> {
              List<Tuple2<Object, Point>> numbered =
                  IntStream.range(0, queries.value().length)
                      .mapToObj(q -> new Tuple2<Object, Point>(q, queries.value()[q]))
                      .toList();
              return Lazily.flatten(part, shard -> search.pairs(shard, numbered));
            })
        .mapToPair(
            pair -> new Tuple2<>(((long) pair.getInt(0) << Integer.SIZE) | pair.getLong(1), 1))
        .reduceByKey(Math::addExact)
        .collect()
        .forEach(
            count ->
                counts
                    .get((int) (count._1() >> Integer.SIZE))
                    .put(count._1().intValue(), count._2()));
    return counts;
  }

  private static List<Map<Integer, Integer>> empty(int queries) {
    return Stream.<Map<Integer, Integer>>generate(HashMap::new).limit(queries).toList();
  }
}
