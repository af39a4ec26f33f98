package lowdim.internal.ml.search;

import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import lowdim.internal.core.Blocks;
import lowdim.internal.core.Lazily;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Nearest;
import lowdim.internal.core.search.RadiusSearch;
import lowdim.internal.core.search.Shard;
import lowdim.internal.core.search.Space;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.ml.spark.Phase;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.util.LongAccumulator;
import scala.Tuple2;

/**
 * Compares each query with the rows that have its key, or with those in the cells that it probes.
 * The answers are the same whether the table is broadcast, streamed past each block of queries, or
 * shuffled together with the queries.
 *
 * @param <R> a row of the table
 */
public final class TableScan<R> {
  /** Of the queries that a task holds at once beside a broadcast table. */
  private static final int MOST_QUERIES = 8192;

  /** What a task does with some prepared queries and the rows that they meet there. */
  private interface Work<T> extends Serializable {
    Iterator<T> apply(List<Tagged<Point>> queries, Iterator<Shard> shards);
  }

  private final SearchTable<R> table;
  private final Space.Source<R> space;
  private final long broadcastBytes;
  private final long blockBytes;

  /** Null unless the queries probe cells. */
  private final CellIndex.Router router;

  /** Whether each row is found as a {@link Located}. */
  private final boolean located;

  public TableScan(SearchTable<R> table, Space.Source<R> space, long broadcastBytes) {
    this(table, space, broadcastBytes, null, false);
  }

  TableScan(
      SearchTable<R> table,
      Space.Source<R> space,
      long broadcastBytes,
      CellIndex.Router router,
      boolean located) {
    this.table = table;
    this.space = space;
    this.broadcastBytes = broadcastBytes;
    blockBytes = InvertedLists.blockBytes(table.spark().sparkContext());
    this.router = router;
    this.located = located;
  }

  /** Whether the table is small enough to broadcast. */
  boolean isLocal() {
    return table.bytes() <= broadcastBytes;
  }

  /** The k nearest rows of each query. */
  public Lists nearest(Queries queries, int k) {
    int wanted = (int) Math.min(k, table.count());
    boolean local = isLocal();
    JavaRDD<Tagged<Tuple2<Integer, Nearest>>> found =
        meet(
            queries,
            wanted,
            (block, shards) -> {
              Nearest[] lists = Shard.nearest(block, shards, wanted);
              return IntStream.range(0, lists.length)
                  .mapToObj(
                      q ->
                          local
                              ? new Tagged<>(block.get(q).tag(), new Tuple2<>(0, lists[q]))
                              : Lists.ofTask(block.get(q).tag(), lists[q]))
                  .iterator();
            });
    return new Lists(
        found,
        local ? 1 : Math.max(table.coalesced().getNumPartitions(), found.getNumPartitions() / 2),
        queries::count,
        wanted);
  }

  /** Rows of the query's tag, the neighbour's tag, their distance and what the query carries. */
  JavaRDD<Row> pairs(Queries queries, RadiusSearch search) {
    return meet(
        queries,
        0,
        (block, shards) ->
            IteratorUtils.transformedIterator(search.pairs(block, shards), TableScan::row));
  }

  static Row row(RadiusSearch.Edge edge) {
    return RowFactory.create(
        edge.query().tag(), edge.row(), edge.distance(), edge.query().carried());
  }

  /** For a table that {@link #isLocal}, and queries that probe no cells. */
  NearestColumn.LocalSearch local(int k) {
    Broadcast<LocalTable<R>> sent = table.broadcast();
    Space.Source<R> source = space;
    RowForm<R> form = table.form();
    int wanted = (int) Math.min(k, table.count());
    LongAccumulator done = Phase.queries(table.spark().sparkContext());
    return queries -> {
      Space<R> here = source.get();
      Nearest[] lists =
          Shard.nearest(here.prepare(queries), sent.value().shards(here, form).iterator(), wanted);
      done.add(lists.length);
      return lists;
    };
  }

  /** With lists of k rows, or of any length for a k of 0. */
  private <T> JavaRDD<T> meet(Queries queries, int k, Work<T> plain) {
    Space.Source<R> source = space;
    long stateBytes = Lists.bytes(k);
    Work<T> work =
        !located
            ? plain
            : (block, shards) ->
                plain.apply(
                    block,
                    IteratorUtils.transformedIterator(
                        shards, shard -> shard.located(Located::new)));
    if (isLocal()) {
      return broadcast(queries, k, work);
    }
    if (router == null
        && (located
            || !table.hasKeys()
            || queries.bytes() + queries.count() * stateBytes
                <= Math.min(blockBytes, BlockJoin.GROUP_BYTES))) {
      return BlockJoin.run(
          queries.shuffled(k > 0),
          table,
          stateBytes,
          (block, rows) -> {
            Space<R> here = source.get();
            Set<String> keys = block.stream().map(Tagged::key).collect(Collectors.toSet());
            return work.apply(
                here.prepare(block),
                Shard.cut(
                    IteratorUtils.filteredIterator(rows, row -> keys.contains(row.key())), here));
          });
    }
    CellIndex.Router routing = router;
    long chunkBytes = blockBytes / 2;
    JavaRDD<Tagged<Point>> routed =
        routing == null
            ? queries.rows
            : SearchSpace.inBands(
                queries.rows,
                band -> routing.route(band, source.get().prepare(band), source.get()));
    return new InvertedLists<>(table, 0)
        .join(
            routed,
            queries.count(),
            blockBytes,
            k == 0 ? Integer.MAX_VALUE : k,
            (rows, asking) -> {
              Space<R> here = source.get();
              List<Shard> shards = Shard.of(rows, here);
              rows.clear();
              return Lazily.flatten(
                  new Blocks<>(
                      asking,
                      Integer.MAX_VALUE,
                      chunkBytes,
                      query -> 2 * query.row().bytes() + 2 * stateBytes),
                  block -> work.apply(here.prepare(block), shards.iterator()));
            });
  }

  private <T> JavaRDD<T> broadcast(Queries queries, int k, Work<T> work) {
    Broadcast<LocalTable<R>> sent = table.broadcast();
    Space.Source<R> source = space;
    RowForm<R> form = table.form();
    CellIndex.Router routing = router;
    long chunkBytes = blockBytes / 2;
    LongAccumulator done = Phase.queries(queries.rows.context());
    // One small file of queries would otherwise keep one core busy.
    boolean few = queries.rows.getNumPartitions() < queries.rows.context().defaultParallelism();
    return (few ? queries.shuffled(false) : queries.rows)
        .mapPartitions(
            part ->
                new Blocks<>(
                    part, MOST_QUERIES, chunkBytes, query -> query.row().bytes() + Lists.bytes(k)))
        .flatMap(
            block -> {
              Space<R> here = source.get();
              List<Tagged<Point>> prepared = here.prepare(block);
              done.add(block.size());
              return work.apply(
                  routing == null ? prepared : routing.route(prepared, prepared, here),
                  sent.value().shards(here, form).iterator());
            });
  }
}
