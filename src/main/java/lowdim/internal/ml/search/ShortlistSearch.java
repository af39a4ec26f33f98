package lowdim.internal.ml.search;

import java.util.EnumMap;
import java.util.Map;
import java.util.stream.IntStream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Blocks;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Metric;
import lowdim.internal.core.search.Nearest;
import lowdim.internal.core.search.Shard;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.param.ParamMap;
import scala.Tuple2;

/**
 * Approximate search. Each query's nearest codes or projected rows are its candidates, and their
 * true distances rank them. The candidates are chosen over the whole table, so the answers do not
 * depend on partitioning.
 */
final class ShortlistSearch {
  private static final long BAND_BYTES = 32 << 20;

  private final SearchTable<Point> table;
  private final RowNames names;
  private final Transformer projection;

  /** Made on first use, since the metric of a fitted model can change. */
  private final Map<Metric, CompressedTable<?>> tables = new EnumMap<>(Metric.class);

  /** The fitted projection or quantizer has inputCol and outputCol. */
  ShortlistSearch(SearchTable<Point> table, RowNames names, Transformer projection) {
    this.table = table;
    this.names = names;
    this.projection =
        projection.copy(
            new ParamMap()
                .put(projection.getParam("inputCol"), SearchTable.ROW)
                .put(projection.getParam("outputCol"), CompressedTable.PROJECTED));
  }

  Transformer projection() {
    return projection;
  }

  synchronized CompressedTable<?> compressed(Metric metric) {
    return tables.computeIfAbsent(
        metric, first -> CompressedTable.of(table, names, projection, metric));
  }

  /** A search with that many candidates for each query, or k if that is more. */
  Search search(Metric metric, int candidates, long broadcastBytes) {
    return (rows, k, column) -> {
      CompressedTable<?> compressed = compressed(metric);
      FullScan<?> scan = compressed.scan(broadcastBytes);
      int length = (int) Math.min(Math.max(k, candidates), table.count());
      Reranker reranker = new Reranker(metric, names, Math.min(k, length));
      if (compressed.foreign() == null && scan.isLocal() && table.bytes() <= broadcastBytes) {
        return column.appendLocally(
            rows, length, local(scan.local(length), reranker, table.broadcast()));
      }
      if (rows.isStreaming()) {
        throw new BadInputException(
            "A search with a projection takes a stream only if that is one of lowdim's, and the rows"
                + " are within broadcastLimit. Raise it, or call transform inside foreachBatch.");
      }
      JavaRDD<Point[]> queries =
          compressed.queries(spread(column.features().points(rows)), column.features());
      JavaPairRDD<Tuple2<String, long[]>, Point> shortlisted =
          (scan.isLocal()
                  ? byBroadcast(queries, scan.local(length))
                  : byPairing(queries, scan, length))
              .mapToPair(
                  query ->
                      new Tuple2<>(new Tuple2<>(query._1(), query._2()._2()), query._2()._1()));
      return column.append(
          rows,
          BlockJoin.lists(
              shortlisted, table, reranker.k(), length * Reranker.CANDIDATE_BYTES, reranker),
          broadcastBytes);
    };
  }

  private static NearestColumn.LocalSearch local(
      NearestColumn.LocalSearch candidates, Reranker reranker, Broadcast<LocalTable<Point>> rows) {
    return queries -> reranker.apply(queries, candidates.apply(queries), rows.value());
  }

  /** One small file of queries would otherwise keep one core busy. */
  private static JavaRDD<Point> spread(JavaRDD<Point> queries) {
    int cores = queries.context().defaultParallelism();
    return queries.getNumPartitions() < cores ? queries.repartition(cores) : queries;
  }

  /** The distinct queries by their keys, each with the names of its candidates. */
  private static JavaPairRDD<String, Tuple2<Point, long[]>> byBroadcast(
      JavaRDD<Point[]> queries, NearestColumn.LocalSearch search) {
    return BlockJoin.distinct(
        queries
            .mapPartitions(
                part -> new Blocks<>(part, Shard.BAND, BAND_BYTES, query -> query[0].bytes()))
            .flatMapToPair(
                band -> {
                  Nearest[] lists =
                      search.apply(band.stream().map(query -> query[1]).toArray(Point[]::new));
                  return IntStream.range(0, lists.length)
                      .mapToObj(
                          q ->
                              new Tuple2<>(
                                  NearestColumn.key(band.get(q)[0]),
                                  new Tuple2<>(band.get(q)[0], Reranker.candidates(lists[q]))))
                      .iterator();
                }));
  }

  /** The same where even the reduced rows are too many to broadcast. */
  private static JavaPairRDD<String, Tuple2<Point, long[]>> byPairing(
      JavaRDD<Point[]> queries, FullScan<?> scan, int length) {
    JavaPairRDD<String, Point[]> distinct =
        BlockJoin.distinct(queries.keyBy(query -> NearestColumn.key(query[0])));
    JavaPairRDD<String, Nearest> lists =
        scan.paired(distinct.mapValues(query -> query[1]), length).byKey();
    return distinct
        .mapValues(query -> query[0])
        .join(lists.mapValues(Reranker::candidates), distinct.getNumPartitions());
  }

  synchronized void release() {
    tables.values().forEach(compressed -> compressed.table().release());
    Stages.release(projection);
  }
}
