package lowdim.neighbors;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.posexplode;
import static org.apache.spark.sql.functions.row_number;

import java.util.function.LongSupplier;
import lowdim.internal.BadInputException;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Metric;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.connect.RemoteCall;
import lowdim.internal.ml.saving.StageWriter;
import lowdim.internal.ml.search.DistanceParams;
import lowdim.internal.ml.search.Ids;
import lowdim.internal.ml.search.NearestColumn;
import lowdim.internal.ml.search.RadiusSearch;
import lowdim.internal.ml.search.RankedId;
import lowdim.internal.ml.search.RowForm;
import lowdim.internal.ml.search.RowIndex;
import lowdim.internal.ml.search.RowNames;
import lowdim.internal.ml.search.Search;
import lowdim.internal.ml.search.SearchIndex;
import lowdim.internal.ml.search.SearchMethod;
import lowdim.internal.ml.search.SearchParams;
import lowdim.internal.ml.search.SearchSettings;
import lowdim.internal.ml.search.SearchTable;
import lowdim.internal.ml.search.SimilarityGraph;
import lowdim.internal.ml.stage.BaseModel;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.expressions.Window;
import org.apache.spark.sql.expressions.WindowSpec;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * A fitted {@link NearestNeighbors}. It holds the rows, and saves them with itself.
 *
 * <p>Each join gives the columns {@code query} and {@code neighbor}, which are ids, {@code rank},
 * from 1 for the nearest, and {@code distance}.
 */
public final class NearestNeighborsModel extends BaseModel<NearestNeighborsModel>
    // Py4J finds only the methods of interfaces that a class names itself.
    implements NearestNeighborsParams<NearestNeighborsModel>,
        SearchParams<NearestNeighborsModel>,
        DistanceParams<NearestNeighborsModel> {
  private static final long serialVersionUID = 1L;

  private static final String QUERY = "query";
  private static final String NEIGHBOR = "neighbor";
  private static final String RANK = "rank";
  private static final String DISTANCE = "distance";
  private static final String FOUND = "found";
  private static final String BY_RADIUS = "A search by radius";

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
    requireFeatures(queries.schema());
    Columns.require(queries.schema(), "idCol", getIdCol());
    return ranked(
        lists(
            index().search(this), queries, getIdCol(), features(getInputCol()), getNumNeighbors()));
  }

  /** The {@code numNeighbors} nearest other rows of each fitted row. Its duplicates count. */
  public Dataset<Row> selfJoin() {
    Dataset<Row> lists =
        lists(
            index().selfSearch(this),
            index().ownQueries(),
            SearchTable.TAG,
            new FeatureColumn(SearchTable.ROW, index().ownWidth(), OnInvalid.REFUSE),
            oneMore());
    String others =
        "slice(filter(found, row -> row.neighbor != query), 1, " + (oneMore() - 1) + ")";
    return ranked(lists.withColumn(FOUND, expr(others)));
  }

  /**
   * The fitted rows within {@code radius} of each query. With a larger {@code outerRadius} the
   * search runs on a projection if that is smaller than the rows. Then some pairs between the two
   * radii are included, and {@code distance} is the projected one.
   */
  public Dataset<Row> radiusJoin(Dataset<?> queries) {
    requireFeatures(queries.schema());
    DataType idType = Ids.type(queries.schema(), getIdCol());
    requireTable(queries, "radiusJoin");
    JavaPairRDD<Object, Point> rows =
        SearchTable.tagged(
            queries,
            Columns.named(getIdCol()),
            Ids.tags(getIdCol()),
            getInputCol(),
            new RowForm.Points(features(getInputCol())));
    return rankedEdges(edges(rows, queries::count, false), idType);
  }

  /**
   * The similarity graph: {@link #radiusJoin} of the fitted rows with themselves. Each edge is
   * there in both directions, and no row is its own neighbour.
   */
  public Dataset<Row> graph() {
    JavaRDD<Row> edges = edges(rows(BY_RADIUS).table().rows(), table()::count, true);
    return rankedEdges(edges.filter(edge -> !edge.get(0).equals(edge.get(1))), table().tagType());
  }

  /**
   * The share of the true neighbours that {@link #join} finds, measured against the exact search on
   * a sample of the queries. It is 1 without a projection or a {@code targetRecall}.
   */
  public double recall(Dataset<?> queries) {
    requireFeatures(queries.schema());
    requireTable(queries, "recall");
    return recall(queries, features(getInputCol()), getNumNeighbors(), false);
  }

  /** The same as {@link #recall} for {@link #selfJoin}. */
  public double selfRecall() {
    return recall(table().toDataFrame(), features(SearchTable.ROW), oneMore(), true);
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
    return append(
        index().search(this), rows, features(getInputCol()), getOutputCol(), getNumNeighbors());
  }

  @Override
  public StructType transformSchema(StructType schema) {
    requireFeatures(schema);
    return Columns.add(schema, "outputCol", field(getOutputCol(), table().tagType()));
  }

  static StructField field(String name, DataType idType) {
    StructType neighbor =
        new StructType().add(NEIGHBOR, idType).add(DISTANCE, DataTypes.DoubleType);
    return DataTypes.createStructField(name, DataTypes.createArrayType(neighbor), true);
  }

  private Dataset<Row> append(
      Search search, Dataset<?> rows, FeatureColumn features, String name, int k) {
    Metric metric = Metric.of(getMetric());
    NearestColumn.Cell cell =
        (neighbors, ofZeros) ->
            neighbors.stream()
                .map(
                    found ->
                        RowFactory.create(
                            RankedId.cell(found.tag()), metric.distance(found, ofZeros)))
                .toArray();
    return search.append(
        rows, k, new NearestColumn(features, field(name, table().tagType()), cell));
  }

  private Dataset<Row> lists(
      Search search, Dataset<?> queries, String idCol, FeatureColumn features, int k) {
    // The features keep their name for error messages, so the other columns make way for it.
    StructType taken = new StructType().add(features.name(), Columns.VECTOR);
    String query = Columns.unused(taken, QUERY);
    String found = Columns.unused(taken, FOUND);
    Dataset<Row> narrow =
        queries.select(Columns.named(idCol).as(query), Columns.named(features.name()));
    return append(search, narrow, features, found, k)
        .select(col(query).as(QUERY), col(found).as(FOUND));
  }

  private static Dataset<Row> ranked(Dataset<Row> lists) {
    return lists
        .select(col(QUERY), posexplode(col(FOUND)))
        .select(
            col(QUERY),
            col("col").getField(NEIGHBOR).as(NEIGHBOR),
            col("pos").plus(1).as(RANK),
            col("col").getField(DISTANCE).as(DISTANCE));
  }

  private JavaRDD<Row> edges(JavaPairRDD<Object, Point> queries, LongSupplier count, boolean own) {
    requireOrderedRadii(this);
    SearchMethod method = rows(BY_RADIUS).method(this);
    if (getOuterRadius() == getRadius()) {
      return method.within(
          queries, count, new RadiusSearch(Metric.of(getMetric()), getRadius()), own);
    }
    LongSupplier points = () -> count.getAsLong() + (own ? 0 : table().count());
    SimilarityGraph.Promise promise =
        new SimilarityGraph.Promise(
            Metric.of(getMetric()), getRadius(), getOuterRadius(), getDelta(), getSeed());
    return rows(BY_RADIUS)
        .graph()
        .edges(queries, points, promise, SearchSettings.broadcastBytes(this, table().spark()));
  }

  /** By a window, which spills to disk when one query has very many edges. */
  private Dataset<Row> rankedEdges(JavaRDD<Row> edges, DataType queryType) {
    StructType schema =
        new StructType()
            .add(QUERY, queryType)
            .add(NEIGHBOR, table().tagType())
            .add(DISTANCE, DataTypes.DoubleType);
    WindowSpec nearestFirst = Window.partitionBy(QUERY).orderBy(DISTANCE, NEIGHBOR);
    return table()
        .spark()
        .createDataFrame(
            edges.map(
                edge ->
                    RowFactory.create(
                        RankedId.cell(edge.get(0)), RankedId.cell(edge.get(1)), edge.get(2))),
            schema)
        .select(col(QUERY), col(NEIGHBOR), row_number().over(nearestFirst).as(RANK), col(DISTANCE));
  }

  private double recall(Dataset<?> queries, FeatureColumn features, int k, boolean own) {
    return rows("Measuring recall").method(this).recall(queries, features, k, own);
  }

  private RowIndex rows(String purpose) {
    if (index() instanceof RowIndex rows) {
      return rows;
    }
    throw BadInputException.of(
        "%s needs true distances, and this model has only codes. Fit on the rows themselves.",
        purpose);
  }

  /** A fitted row finds itself too. */
  private int oneMore() {
    return Math.min(getNumNeighbors(), Integer.MAX_VALUE - 1) + 1;
  }

  private FeatureColumn features(String name) {
    return new FeatureColumn(name, width, OnInvalid.REFUSE);
  }

  private void requireFeatures(StructType schema) {
    FeatureColumn.requireWidth(schema, "inputCol", getInputCol(), width);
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

  private SearchTable<?> table() {
    return index().table();
  }

  @Override
  protected boolean obeys(String param) {
    return !param.equals("projection") && !param.equals("quantizer");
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
