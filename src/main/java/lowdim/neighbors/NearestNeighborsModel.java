package lowdim.neighbors;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import lowdim.internal.BadInputException;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.search.RadiusSearch;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.connect.RemoteCall;
import lowdim.internal.ml.saving.StageWriter;
import lowdim.internal.ml.search.DistanceParams;
import lowdim.internal.ml.search.Ids;
import lowdim.internal.ml.search.Joins;
import lowdim.internal.ml.search.Keys;
import lowdim.internal.ml.search.Queries;
import lowdim.internal.ml.search.RowColumns;
import lowdim.internal.ml.search.RowNames;
import lowdim.internal.ml.search.Search;
import lowdim.internal.ml.search.SearchIndex;
import lowdim.internal.ml.search.SearchParams;
import lowdim.internal.ml.search.SearchSettings;
import lowdim.internal.ml.search.SimilarityGraph;
import lowdim.internal.ml.stage.BaseModel;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;

/**
 * A fitted {@link NearestNeighbors}. It holds the rows, and saves them with itself.
 *
 * <p>Each join gives the columns {@code query} and {@code neighbor}, which are ids, {@code rank},
 * from 1 for the nearest, and {@code distance}. The {@code queryCols} and {@code neighborCols}
 * follow.
 */
public final class NearestNeighborsModel extends BaseModel<NearestNeighborsModel>
    // Py4J finds only the methods of interfaces that a class names itself.
    implements NearestNeighborsParams<NearestNeighborsModel>,
        SearchParams<NearestNeighborsModel>,
        DistanceParams<NearestNeighborsModel> {
  private static final long serialVersionUID = 1L;

  private final int width;
  private final transient SearchIndex index;

  /** For Spark Connect's service loader alone. The model is unusable. */
  public NearestNeighborsModel() {
    this("", null);
  }

  NearestNeighborsModel(String uid, SearchIndex index) {
    super(uid);
    this.index = index;
    width = index == null ? 0 : index.width();
  }

  public int numFeatures() {
    return width;
  }

  /** The {@code numNeighbors} nearest fitted rows of each query, in the order of the queries. */
  public Dataset<Row> join(Dataset<?> queries) {
    return joinsOf(queries).nearest(queries, null, getNumNeighbors());
  }

  /**
   * The same for stored codes, with true distances: the codes choose {@code numCandidates} rows for
   * each query, and those rows of the originals rank them. The originals are the rows that were
   * encoded, in {@code idCol} and {@code inputCol}. They are neither cached nor saved.
   */
  public Dataset<Row> join(Dataset<?> queries, Dataset<?> originals) {
    Joins joins = joinsOf(queries);
    requireTable(queries, "Re-ranking");
    return joins.nearest(queries, originals(joins, originals), getNumNeighbors());
  }

  /** The {@code numNeighbors} nearest other rows of each fitted row. Its duplicates count. */
  public Dataset<Row> selfJoin() {
    return joins().amongThemselves(null, getNumNeighbors());
  }

  /** The same with re-ranking, in the order of the ids. The originals are the queries too. */
  public Dataset<Row> selfJoin(Dataset<?> originals) {
    Joins joins = joins();
    return joins.amongThemselves(originals(joins, originals), getNumNeighbors());
  }

  /**
   * The fitted rows within {@code radius} of each query. With a larger {@code outerRadius} the
   * search runs on a projection if that is smaller than the rows. Then some pairs between the two
   * radii are included, and {@code distance} is the projected one.
   */
  public Dataset<Row> radiusJoin(Dataset<?> queries) {
    Joins joins = joinsOf(queries);
    var unused = Ids.type(queries.schema(), getQueryIdCol());
    requireTable(queries, "radiusJoin");
    return joins.ranked(edges(joins.queries(queries)), queries);
  }

  /**
   * The similarity graph: {@link #radiusJoin} of the fitted rows with themselves. Each edge is
   * there in both directions, and no row is its own neighbour.
   */
  public Dataset<Row> graph() {
    return joins().ranked(edges(null), null);
  }

  /**
   * The share of the true neighbours that {@link #join} finds, measured against the exact search on
   * a sample of the queries. It is 1 without a projection or a {@code targetRecall}.
   */
  public double recall(Dataset<?> queries) {
    requireFeatures(queries.schema());
    requireTable(queries, "recall");
    return index()
        .search(this)
        .recall(joins().lists(getOutputCol()).queries(queries), getNumNeighbors());
  }

  /** The same as {@link #recall} for {@link #selfJoin()}. */
  public double selfRecall() {
    return index()
        .search(this)
        .recall(null, Math.min(getNumNeighbors(), Integer.MAX_VALUE - 1) + 1);
  }

  /**
   * What the latest search with a {@code targetRecall} chose, and the recall that it measured, in a
   * sentence or two. The copies of a model share it.
   */
  public String searchSummary() {
    return index().report().text();
  }

  /**
   * That recall, on sampled queries that the tuning did not see. It is 1 if the search was exact,
   * and NaN if they had too few rows within the radius.
   */
  public double measuredRecall() {
    return index().report().recall();
  }

  /** Adds an array of {@code neighbor} and {@code distance}, nearest first. No id is needed. */
  @Override
  public Dataset<Row> transform(Dataset<?> rows) {
    if (RemoteCall.isIn(rows)) {
      return RemoteCall.answer(this, rows);
    }
    transformSchema(rows.schema());
    return index().search(this).append(rows, getNumNeighbors(), joins().lists(getOutputCol()));
  }

  @Override
  public StructType transformSchema(StructType schema) {
    requireFeatures(schema);
    return Columns.add(schema, "outputCol", Joins.field(getOutputCol(), index().table().tagType()));
  }

  private Joins joins() {
    String id = getQueryIdCol();
    return new Joins(
        index(),
        this,
        new RowColumns(
            Columns.named(id),
            Ids.tags(id),
            getInputCol(),
            getWithinCol(),
            Arrays.stream(getQueryCols()).distinct().toList()),
        Arrays.stream(getNeighborCols()).distinct().toList());
  }

  private Joins joinsOf(Dataset<?> queries) {
    requireFeatures(queries.schema());
    Columns.require(
        queries.schema(),
        isDefined(queryIdCol()) ? "queryIdCol" : "idCol or queryIdCol",
        getQueryIdCol());
    Arrays.stream(getQueryCols())
        .forEach(name -> Columns.require(queries.schema(), "queryCols", name));
    return joins();
  }

  private Dataset<Row> originals(Joins joins, Dataset<?> rows) {
    if (rows == null) {
      throw new BadInputException(
          "The table of originals is null. Give one, or leave the argument out.");
    }
    requireTable(rows, "Re-ranking");
    return joins.originals(rows, getIdCol());
  }

  /** The queries are null for the fitted rows. */
  private JavaRDD<Row> edges(Queries queries) {
    requireOrderedRadii(this);
    SearchSettings.requireDistance(getMetric(), "A search by radius");
    Metric metric = Metric.of(getMetric());
    Search search = index().search(this);
    Optional<JavaRDD<Row>> projected =
        getOuterRadius() == getRadius()
            ? Optional.empty()
            : index()
                .graph()
                .edges(
                    queries,
                    new SimilarityGraph.Promise(
                        metric, getRadius(), getOuterRadius(), getDelta(), getSeed()),
                    SearchSettings.broadcastBytes(this, index().table().spark()));
    return projected.orElseGet(() -> search.pairs(queries, new RadiusSearch(metric, getRadius())));
  }

  private void requireFeatures(StructType schema) {
    FeatureColumn.requireWidth(schema, "inputCol", getInputCol(), width);
    requireFittedParams();
    Keys.check(schema, getWithinCol());
  }

  private static void requireTable(Dataset<?> queries, String method) {
    if (queries.isStreaming()) {
      throw BadInputException.of("%s cannot take a stream. Call it inside foreachBatch.", method);
    }
  }

  static void requireOrderedRadii(NearestNeighborsParams<?> stage) {
    if (stage.getOuterRadius() < stage.getRadius()) {
      throw BadInputException.of(
          "outerRadius cannot be %s. Set it to at least radius, which is %s.",
          stage.getOuterRadius(), stage.getRadius());
    }
  }

  private SearchIndex index() {
    requireFittedParams();
    return SearchIndex.required(index);
  }

  @Override
  protected boolean obeys(String param) {
    return !List.of("projection", "quantizer", "withinCol").contains(param);
  }

  @Override
  public void release() {
    SearchIndex.required(index).release();
  }

  @Override
  protected NearestNeighborsModel twin() {
    return new NearestNeighborsModel(uid(), index);
  }

  @Override
  protected ModelState state() {
    return index().state();
  }

  @Override
  protected void saveParts(StageWriter.Folder folder) {
    index().save(folder);
  }

  public static MLReader<NearestNeighborsModel> read() {
    return reader(
        NearestNeighborsModel.class,
        saved -> new NearestNeighborsModel(saved.uid(), SearchIndex.load(saved, RowNames.BY_TAG)));
  }

  public static NearestNeighborsModel load(String path) {
    return read().load(path);
  }
}
