package lowdim.internal.ml.search;

import java.util.Optional;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Choices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.core.search.Metric;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.saving.StageWriter;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;

/** The rows themselves, searched exactly, by cells or through a shortlist. */
public final class RowIndex implements SearchIndex {
  private static final String PROJECTION_FOLDER = "projection";

  private final int width;
  private final SearchTable<Point> table;
  private final SimilarityGraph graph;
  private final CellSearch cells;

  /** Null without a projection. */
  private final ShortlistSearch shortlists;

  private RowIndex(int width, SearchTable<Point> table, RowNames names, Transformer projection) {
    this.width = width;
    this.table = table;
    graph = new SimilarityGraph(table, width);
    cells = new CellSearch(table, width, names);
    shortlists = projection == null ? null : new ShortlistSearch(table, names, projection);
  }

  /** For rows with ids that no model holds. */
  public RowIndex(int width, SearchTable<Point> table) {
    this(width, table, RowNames.BY_TAG, null);
  }

  static void check(SearchParams<?> stage, StructType schema, String param, String featuresCol) {
    var unused = FeatureColumn.declaredWidth(schema, param, featuresCol);
    if (stage.isDefined(stage.projection())
        && !(stage.getProjection().hasParam("inputCol")
            && stage.getProjection().hasParam("outputCol"))) {
      throw BadInputException.of(
          "projection cannot be a %s. Set it to a stage with inputCol and outputCol, such as RandomProjection.",
          stage.getProjection().getClass().getSimpleName());
    }
  }

  static RowIndex fit(
      SearchParams<?> stage,
      Dataset<?> rows,
      String featuresCol,
      Column tagColumn,
      SearchTable.Tags tags,
      RowNames names) {
    FeatureColumn features = FeatureColumn.of(rows, "inputCol", featuresCol, OnInvalid.REFUSE);
    SearchTable<Point> table =
        SearchTable.of(rows, tagColumn, tags, featuresCol, new RowForm.Points(features));
    try {
      Metric metric = Metric.of(stage.getMetric());
      if (!stage.isDefined(stage.projection()) || table.count() == 0) {
        RowIndex index = new RowIndex(features.width(), table, names, null);
        if (stage.getTargetRecall() < 1) {
          var unused = index.cells.index(metric, SearchSettings.seed(stage));
        }
        return index;
      }
      RowIndex index =
          new RowIndex(
              features.width(), table, names, fit(stage.getProjection(), rows, features, metric));
      var unused = index.shortlists.compressed(metric);
      return index;
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      table.release();
      throw e;
    }
  }

  private static Transformer fit(
      Estimator<?> projection, Dataset<?> rows, FeatureColumn features, Metric metric) {
    String stage = projection.getClass().getName();
    if (stage.equals(Methods.QUANTIZE.stage())) {
      Param<Object> own = projection.getParam("metric");
      if (projection.isSet(own)) {
        SearchSettings.requireMetric(Metric.of((String) projection.getOrDefault(own)), metric);
      }
      return Stages.fitOn(
          projection.copy(new ParamMap().put(own, Choices.label(metric))), rows, features.name());
    }
    // ProjectedSpace gives such a model unit rows.
    boolean onUnitRows = metric == Metric.COSINE && stage.equals(Methods.RANDOMIZED_PCA.stage());
    return Stages.fitOn(
        projection, onUnitRows ? features.checked(rows, true) : rows, features.name());
  }

  static RowIndex load(StageReader.Saved saved, RowNames names) {
    StageWriter.Folder folder = saved.folder();
    ModelState state = saved.state();
    int width = state.integer("features");
    // The first kNN models had no projection, and do not say so.
    Transformer projection =
        state.has("projected") && state.integer("projected") == 1
            ? StageReader.loadAny(
                folder.spark(), folder.child(PROJECTION_FOLDER), Transformer.class)
            : null;
    RowIndex index =
        new RowIndex(
            width,
            SearchTable.load(folder, RowForm.Points.ofWidth(width), (long) state.number("rows")),
            names,
            projection);
    index.cells.load(state);
    return index;
  }

  @Override
  public int width() {
    return width;
  }

  @Override
  public SearchTable<Point> table() {
    return table;
  }

  public SimilarityGraph graph() {
    return graph;
  }

  /** That of the latest search with a target recall. */
  public Optional<SearchReport> latestReport() {
    return Optional.ofNullable(cells.latest());
  }

  /** The search that a stage's Params ask for. */
  public SearchMethod method(DistanceParams<?> stage) {
    Metric metric = Metric.of(stage.getMetric());
    long seed = SearchSettings.seed(stage);
    long broadcastBytes = SearchSettings.broadcastBytes(stage, table.spark());
    SearchMethod.Exact exact = new SearchMethod.Exact(table, metric, broadcastBytes);
    if (stage instanceof SearchParams<?> model) {
      SearchSettings.requireOneKind(model);
      if (shortlists != null) {
        return new SearchMethod.Shortlist(
            shortlists.search(metric, model.getNumCandidates(), broadcastBytes), exact, seed);
      }
    }
    return stage.isDefined(stage.targetRecall())
        ? cells.method(
            new CellSearch.Settings(metric, stage.getTargetRecall(), seed, broadcastBytes))
        : exact;
  }

  @Override
  public Search search(SearchParams<?> model) {
    return method(model).nearest(false);
  }

  @Override
  public Dataset<Row> ownQueries() {
    return table.toDataFrame();
  }

  @Override
  public Search selfSearch(SearchParams<?> model) {
    return method(model).nearest(true);
  }

  @Override
  public ModelState state() {
    return cells
        .addTo(ModelState.EMPTY)
        .with("features", width)
        .with("rows", (double) table.count())
        .with("projected", shortlists != null ? 1 : 0);
  }

  @Override
  public void save(StageWriter.Folder folder) {
    table.save(folder);
    if (shortlists != null) {
      folder.save(PROJECTION_FOLDER, (MLWritable) shortlists.projection());
    }
  }

  @Override
  public void release() {
    table.release();
    graph.release();
    cells.release();
    if (shortlists != null) {
      shortlists.release();
    }
  }
}
