package lowdim.internal.search;

import java.util.Arrays;
import java.util.Iterator;
import lowdim.internal.BadInputException;
import lowdim.internal.linalg.Point;
import lowdim.internal.search.core.LocalTable;
import lowdim.internal.search.core.Metric;
import lowdim.internal.search.core.Nearest;
import lowdim.internal.search.core.Shard;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import scala.Tuple2;

/** The exact k nearest rows of a table, with the same answers whether it is broadcast or not. */
public final class ExactSearch implements Search {
  private final SearchTable table;
  private final Metric metric;
  private final long broadcastBytes;

  public ExactSearch(SearchTable table, Metric metric, long broadcastBytes) {
    this.table = table;
    this.metric = metric;
    this.broadcastBytes = broadcastBytes;
  }

  @Override
  public Dataset<Row> append(Dataset<?> rows, int k, NearestColumn column) {
    int wanted = (int) Math.min(k, table.count());
    if (table.bytes() <= broadcastBytes) {
      return column.appendLocally(rows, wanted, local(table.broadcast(), metric, wanted));
    }
    if (rows.isStreaming()) {
      throw BadInputException.of(
          "A stream can only be searched against rows that are broadcast, and these take %,d MB."
              + " Raise broadcastLimit to that, shrink the rows with a projection, or call"
              + " transform inside foreachBatch.",
          1 + (table.bytes() >> 20));
    }
    JavaPairRDD<String, Point> queries = column.features().points(rows).keyBy(NearestColumn::key);
    JavaPairRDD<String, Point> distinct =
        queries.reduceByKey((first, same) -> first, Pairing.partitions(queries));
    return column.appendByJoin(
        rows, Pairing.run(distinct, table, wanted * Nearest.ENTRY_BYTES, paired(metric, wanted)));
  }

  private static NearestColumn.LocalSearch local(
      Broadcast<LocalTable> table, Metric metric, int k) {
    return queries ->
        search(
            Arrays.stream(queries).map(metric::prepare).toArray(Point[]::new),
            table.value().shards(metric).iterator(),
            k);
  }

  private static Pairing.Work<String, Tuple2<String, Nearest>> paired(Metric metric, int k) {
    return (block, rows) ->
        Pairing.keyed(block, search(Pairing.prepared(block, metric), Shard.cut(rows, metric), k));
  }

  private static Nearest[] search(Point[] queries, Iterator<Shard> shards, int k) {
    Nearest[] lists = Nearest.array(queries.length, k, Double.POSITIVE_INFINITY);
    shards.forEachRemaining(shard -> shard.search(queries, lists));
    return lists;
  }
}
