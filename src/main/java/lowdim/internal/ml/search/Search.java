package lowdim.internal.ml.search;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import lowdim.internal.BadInputException;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Nearest;
import lowdim.internal.core.search.RadiusSearch;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.spark.Phase;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;

/**
 * One search, as a stage's Params ask for it. Its options combine: a scan of rows, projections or
 * codes, within keys or not, of all rows or of some cells, and re-ranked or not. No other class
 * chooses among them.
 */
public final class Search {
  private static final int RECALL_QUERIES = 500;

  private final SearchIndex index;
  private final Metric metric;
  private final long seed;
  private final long broadcastBytes;
  private final long blockBytes;

  /** Null if none is set. */
  private final Double target;

  /** The Params of the shortlist, if the stage has such. */
  private final SearchParams<?> shortlist;

  /** Null if the scan's own order is the answer. */
  private final Originals originals;

  /** The originals are null unless they come from outside the index. */
  Search(SearchIndex index, DistanceParams<?> stage, Originals outside) {
    this.index = index;
    metric = Metric.of(stage.getMetric());
    seed = SearchSettings.seed(stage);
    broadcastBytes = SearchSettings.broadcastBytes(stage, index.table().spark());
    blockBytes = InvertedLists.blockBytes(index.table().spark().sparkContext());
    target = stage.isDefined(stage.targetRecall()) ? Double.valueOf(stage.getTargetRecall()) : null;
    shortlist = stage instanceof SearchParams<?> own ? own : null;
    if (shortlist != null) {
      SearchSettings.requireOneKind(shortlist);
    }
    originals = index.hasShortlist() ? Originals.of(index.rows, index.names) : outside;
  }

  /** The rows in their order, with one more column that is made from their k nearest. */
  public Dataset<Row> append(Dataset<?> rows, int k, NearestColumn column) {
    return append(rows, k, column, false);
  }

  /** The same for rows of which each is one of the table's. */
  Dataset<Row> append(Dataset<?> rows, int k, NearestColumn column, boolean own) {
    SearchSpace<?> space = index.space(metric);
    Queries queries = rows.isStreaming() ? null : column.queries(rows);
    SearchPlan plan = plan(space, queries, NeighborRequest.nearest(bounded(k), own));
    // Blocks of rows have no keys, and a block cannot tell that its rows are copies of earlier
    // ones.
    boolean inBlocks = plan.probing() == null && !plan.mostlyCopies() && !index.table().hasKeys();
    Optional<NearestColumn.LocalSearch> local =
        inBlocks || queries == null ? local(space, k, plan) : Optional.empty();
    if (local.isPresent()) {
      return column.appendLocally(rows, Math.max(k, plan.candidates()), local.get());
    }
    if (queries == null) {
      throw originals != null
          ? new BadInputException(
              "Re-ranking takes a stream only with one of lowdim's stages as the projection, and with rows within broadcastLimit. Raise that, or search inside foreachBatch.")
          : BadInputException.of(
              "A stream can only be searched against rows that are broadcast, and these take %,d MB."
                  + " Raise broadcastLimit to that, shrink the rows with a projection, or call"
                  + " transform inside foreachBatch.",
              1 + (index.table().bytes() >> 20));
    }
    return column.append(rows, column.names(rows), lists(space, queries, k, plan), broadcastBytes);
  }

  /** The cell of one row, if it can be found without a Spark job. */
  public Optional<Object> cell(Point row, int k, NearestColumn column) {
    return target != null
        ? Optional.empty()
        : local(index.space(metric), k, plan(null, null, NeighborRequest.nearest(k, false)))
            .map(search -> column.cells(search, "", row)[0]);
  }

  /**
   * The tag of each of the table's rows, and the column for its k nearest, among which it may be
   * itself.
   */
  Dataset<Row> appendToOwn(int k, NearestColumn column) {
    SearchTable<?> table = index.table();
    SearchSpace<?> space =
        index.hasShortlist() ? index.space(metric) : index.space(metric).amongItself();
    Queries queries = own();
    SearchPlan plan = plan(space, queries, NeighborRequest.nearest(bounded(k), true));
    Lists lists =
        plan.probing() == null && index.isPlain()
            ? new SelfJoin(index.rows, blockBytes).nearest(metric, bounded(k))
            : lists(space, queries, k, plan);
    Dataset<Row> names =
        table
            .spark()
            .createDataFrame(
                queries.rows.map(
                    row -> RowFactory.create(RankedId.cell(row.tag()), Queries.name(row))),
                SearchTable.header(table.tagType(), true));
    return column
        .append(names, Columns.named(SearchTable.KEY), lists, broadcastBytes)
        .drop(SearchTable.KEY);
  }

  /**
   * As {@link TableScan#pairs}. A radius has no number of candidates, so no shortlist is made.
   *
   * @param given null for the table's own rows, each of which may or may not be paired with itself
   */
  public JavaRDD<Row> pairs(Queries given, RadiusSearch radius) {
    SearchSpace<Point> space = SearchSpace.of(index.rows("A search by radius"), radius::space);
    Queries queries = given == null ? own() : given;
    SearchPlan plan = plan(space, queries, NeighborRequest.within(radius, given == null));
    return plan.probing() == null && given == null
        ? new SelfJoin(space.table(), blockBytes).pairs(radius)
        : scan(space, plan).pairs(queries, radius);
  }

  /**
   * The share of the k true neighbours that this search finds for a sample of the queries, or 1 if
   * there is nothing to find. A row counts as one if it is no farther than the last true one.
   *
   * @param given null for the table's own rows, which do not count themselves
   */
  public double recall(Queries given, int k) {
    SearchTable<Point> rows = index.rows("Measuring recall");
    SearchSpace<?> space = index.space(metric);
    Queries queries = given == null ? own() : given;
    SearchPlan plan = plan(space, queries, NeighborRequest.nearest(bounded(k), given == null));
    if (originals == null) {
      return plan.report() == null ? 1 : plan.report().recall();
    }
    List<Tagged<Point>> sample = QuerySample.of(queries.rows, RECALL_QUERIES, seed).queries();
    Queries asked = Queries.numbered(rows.spark().sparkContext(), sample);
    Map<Object, Nearest> found = lists(space, asked, k, plan).collect();
    Map<Object, Nearest> truth =
        SearchSpace.ofRows(rows, metric).scan(broadcastBytes).nearest(asked, k).collect();
    long hits = 0;
    long wanted = 0;
    for (int q = 0, own = given == null ? 1 : 0; q < sample.size(); q++) {
      List<Nearest.Neighbor> right = truth.get(q).sorted();
      long near =
          found.get(Queries.name(sample.get(q))).sorted().stream()
              .filter(it -> it.length() <= right.get(right.size() - 1).length())
              .count();
      hits += Math.max(0, near - own);
      wanted += right.size() - own;
    }
    return wanted == 0 ? 1 : (double) hits / wanted;
  }

  private Queries own() {
    SearchTable<?> table = index.table();
    return new Queries(table.rows().map(SearchSpace::asQuery), table.count(), table.bytes());
  }

  private int bounded(int k) {
    return (int) Math.min(k, index.table().count());
  }

  /** The queries are null for a stream. */
  private SearchPlan plan(SearchSpace<?> space, Queries queries, NeighborRequest wanted) {
    boolean given =
        shortlist != null && (target == null || shortlist.isDefined(shortlist.numCandidates()));
    int candidates =
        originals == null
            ? 0
            : bounded(Math.max(wanted.k(), given ? shortlist.getNumCandidates() : 0));
    if (target == null) {
      return new SearchPlan(null, candidates, null, false);
    }
    SearchPlan plan =
        queries == null
            ? new SearchPlan(
                null,
                candidates,
                SearchReport.whole(!index.isPlain(), "a stream cannot be sampled"),
                false)
            : Phase.named(
                queries.rows.context(),
                "tuning on a sample",
                () ->
                    new Tuning(
                            space,
                            () -> index.cells(metric, seed),
                            shortlist == null,
                            index
                                .costs(space.space().get(), seed)
                                .times(SearchSettings.magnification(queries.rows.context())),
                            originals == null ? null : reranker(wanted.k()),
                            wanted,
                            target,
                            seed,
                            broadcastBytes)
                        .plan(queries, candidates));
    index.latest = plan.report();
    return plan;
  }

  private TableScan<?> scan(SearchSpace<?> space, SearchPlan plan) {
    return plan.probing() == null
        ? space.scan(broadcastBytes)
        : index
            .cells(metric, seed)
            .orElseThrow()
            .scan(space.space(), plan.probing(), broadcastBytes);
  }

  /** By the {@link Queries#name} of each query. */
  private Lists lists(SearchSpace<?> space, Queries queries, int k, SearchPlan plan) {
    var unused = queries.count();
    Queries named = queries.byContent();
    Lists scanned =
        scan(space, plan).nearest(space.taken(named), originals == null ? k : plan.candidates());
    return originals == null ? scanned : reranker(k).apply(named, scanned, plan.candidates());
  }

  /** The whole search without Spark, if all that it needs is broadcast. */
  private Optional<NearestColumn.LocalSearch> local(SearchSpace<?> space, int k, SearchPlan plan) {
    TableScan<?> scan = space.scan(broadcastBytes);
    if (!scan.isLocal() || space.foreign() != null) {
      return Optional.empty();
    }
    if (originals == null) {
      return Optional.of(scan.local(k));
    }
    return index.hasShortlist() && index.table().bytes() <= broadcastBytes
        ? Optional.of(reranker(k).after(scan.local(plan.candidates()), index.rows))
        : Optional.empty();
  }

  private Reranker reranker(int k) {
    return new Reranker(
        originals,
        new Reranker.Ranking(metric, index.names, bounded(k), !index.hasShortlist()),
        index.table().count(),
        broadcastBytes,
        blockBytes);
  }
}
