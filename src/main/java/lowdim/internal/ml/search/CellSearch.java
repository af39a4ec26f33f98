package lowdim.internal.ml.search;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongSupplier;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Metric;
import lowdim.internal.core.search.Nearest;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.spark.Phase;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.slf4j.LoggerFactory;

/**
 * The searches of a table that have a target recall. Each runs by cells, or exactly if that is
 * better.
 */
final class CellSearch {
  /** Of the arrays in a saved model's state. */
  private static final String STATE = "cells.";

  private final SearchTable<Point> table;
  private final int width;
  private final RowNames names;

  /** Made on first use, since the Params of a fitted model can change. The first is saved. */
  private final Map<List<Object>, CellIndex> indexes = new LinkedHashMap<>();

  private volatile SearchReport latest;

  /** What the Params ask of one search. */
  record Settings(Metric metric, double target, long seed, long broadcastBytes) {}

  CellSearch(SearchTable<Point> table, int width, RowNames names) {
    this.table = table;
    this.width = width;
    this.names = names;
  }

  synchronized Optional<CellIndex> index(Metric metric, long seed) {
    return Optional.ofNullable(
        indexes.computeIfAbsent(
            List.of(metric, seed), key -> CellIndex.fit(table, metric, seed).orElse(null)));
  }

  /** That of the last search that was planned, or null before the first. */
  SearchReport latest() {
    return latest;
  }

  SearchMethod method(Settings settings) {
    return new SearchMethod() {
      @Override
      public Search nearest(boolean own) {
        return search(settings, own);
      }

      @Override
      public JavaRDD<Row> within(
          JavaPairRDD<Object, Point> queries,
          LongSupplier counter,
          RadiusSearch search,
          boolean own) {
        long count = counter.getAsLong();
        CellPlan plan = plan(queries.values(), count, search.wanted(own), settings);
        return plan.probing() == null
            ? search.pairs(queries, table, settings.broadcastBytes())
            : join(plan, count, settings).within(queries, search);
      }

      @Override
      public double recall(Dataset<?> queries, FeatureColumn features, int k, boolean own) {
        return plan(
                features.points(queries),
                queries.count(),
                NeighborRequest.nearest((int) Math.min(k, table.count()), own),
                settings)
            .report()
            .recall();
      }
    };
  }

  private Search search(Settings settings, boolean own) {
    return (rows, k, column) -> {
      if (rows.isStreaming()) {
        latest = SearchReport.exact("a stream cannot be sampled");
        return FullScan.exact(table, settings.metric(), settings.broadcastBytes())
            .append(rows, k, column);
      }
      JavaRDD<Point> queries = own ? table.rows().values() : column.features().points(rows);
      long count = own ? table.count() : rows.count();
      int wanted = (int) Math.min(k, table.count());
      CellPlan plan = plan(queries, count, NeighborRequest.nearest(wanted, own), settings);
      if (plan.probing() == null) {
        // Without a broadcast, the exact search answers the copies of a query only once.
        return FullScan.exact(
                table, settings.metric(), plan.mostlyCopies() ? 0 : settings.broadcastBytes())
            .append(rows, k, column);
      }
      JavaPairRDD<String, Nearest> lists = join(plan, count, settings).nearest(queries, wanted);
      return column.append(
          rows, BlockJoin.Lists.whole(lists, count, wanted), settings.broadcastBytes());
    };
  }

  private CellJoin join(CellPlan plan, long queries, Settings settings) {
    return new CellJoin(
        index(settings.metric(), settings.seed()).orElseThrow(), names, plan.probing(), queries);
  }

  private CellPlan plan(
      JavaRDD<Point> queries, long count, NeighborRequest wanted, Settings settings) {
    CellPlan plan =
        settings.target() == 1
            ? CellPlan.exact("nothing else gives a recall of 1")
            : index(settings.metric(), settings.seed())
                .map(
                    index ->
                        Phase.named(
                            table.spark().sparkContext(),
                            "tuning on a sample",
                            () ->
                                CellPlan.of(
                                    index, width, queries, count, wanted, settings.target())))
                .orElse(CellPlan.exact(CellPlan.CHEAPER));
    latest = plan.report();
    if (plan.obstacle() != null) {
      // The user is to know before a search that may take far longer than they expect.
      LoggerFactory.getLogger(CellSearch.class)
          .warn("Searching exactly, because {}.", plan.obstacle());
    }
    return plan;
  }

  synchronized ModelState addTo(ModelState state) {
    return indexes.values().stream()
        .findFirst()
        .map(index -> state.with(STATE, index.state()))
        .orElse(state);
  }

  synchronized void load(ModelState state) {
    ModelState own = state.part(STATE);
    if (!own.numbers.isEmpty()) {
      CellIndex index = CellIndex.load(table, own);
      indexes.put(List.of(index.metric, index.seed), index);
    }
  }

  synchronized void release() {
    indexes.values().forEach(CellIndex::release);
    indexes.clear();
  }
}
