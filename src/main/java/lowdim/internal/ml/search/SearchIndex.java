package lowdim.internal.ml.search;

import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Choices;
import lowdim.internal.core.ivf.CostModel;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.PartialDistances;
import lowdim.internal.core.search.PointSpace;
import lowdim.internal.core.search.Space;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.saving.StageWriter;
import lowdim.internal.ml.spark.RowSample;
import lowdim.internal.ml.stage.FittedQuantizer;
import lowdim.internal.ml.stage.QuantizerModel;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.util.MLWritable;

/**
 * What a fitted stage searches among: rows, rows with a projection for a shortlist, or stored
 * codes. It lives in the Spark session, and saves with the model.
 */
public final class SearchIndex {
  /** In the state of a saved model, and the name of the folder that holds its quantizer. */
  private static final String QUANTIZER = "quantizer";

  private static final String PROJECTION = "projection";

  /** Of the arrays in a saved model's state. */
  private static final String CELLS = "cells.";

  private static final int SAMPLE = 400;

  /** One of these two is null. */
  final SearchTable<Point> rows;

  private final SearchTable<byte[]> codes;

  final RowNames names;
  private final int width;

  /** The projection of a shortlist; the quantizer of the codes, which stays the user's; or null. */
  private final Transformer compression;

  /**
   * These are made on first use, since the Params of a fitted model can change. The first cells are
   * saved.
   */
  private final Map<Metric, SearchSpace<?>> compressed = new EnumMap<>(Metric.class);

  private final Map<List<Object>, CellIndex<?>> cells = new LinkedHashMap<>();
  private SimilarityGraph graph;

  /** That of the latest search with a target recall, or null. */
  volatile SearchReport latest;

  /** For rows with ids that no model holds. */
  public SearchIndex(int width, SearchTable<Point> rows) {
    this(width, rows, RowNames.BY_TAG, null);
  }

  /** The fitted projection or quantizer, if there is one, has inputCol and outputCol. */
  SearchIndex(int width, SearchTable<Point> rows, RowNames names, Transformer projection) {
    this.width = width;
    this.rows = rows;
    this.names = names;
    codes = null;
    compression =
        projection == null
            ? null
            : projection.copy(
                new ParamMap()
                    .put(projection.getParam("inputCol"), SearchTable.ROW)
                    .put(projection.getParam("outputCol"), SearchSpace.PROJECTED));
  }

  SearchIndex(QuantizerModel<?> model, SearchTable<byte[]> codes) {
    this.codes = codes;
    width = Stages.inputsOf(model);
    rows = null;
    names = RowNames.BY_TAG;
    compression = model;
  }

  public static SearchIndex load(StageReader.Saved saved, RowNames names) {
    StageWriter.Folder folder = saved.folder();
    ModelState state = saved.state();
    long count = (long) state.number("rows");
    SearchIndex index;
    if (state.has(QUANTIZER)) {
      QuantizerModel<?> model =
          StageReader.loadAny(folder.spark(), folder.child(QUANTIZER), QuantizerModel.class);
      index =
          new SearchIndex(
              model,
              SearchTable.load(
                  folder, RowForm.Codes.of(Stages.quantizerOf(model).quantizer()), count));
    } else {
      int width = state.integer("features");
      // The first kNN models had no projection, and do not say so.
      Transformer projection =
          state.has("projected") && state.integer("projected") == 1
              ? StageReader.loadAny(folder.spark(), folder.child(PROJECTION), Transformer.class)
              : null;
      index =
          new SearchIndex(
              width,
              SearchTable.load(folder, RowForm.Points.ofWidth(width), count),
              names,
              projection);
    }
    ModelState own = state.part(CELLS);
    if (!own.numbers.isEmpty()) {
      CellIndex<?> loaded = CellIndex.load(index.space(Metric.of(own.text("metric"))), own);
      index.cells.put(List.of(loaded.metric, loaded.seed), loaded);
    }
    return index;
  }

  /** The index of a model, which has none after Java's serialization. */
  public static SearchIndex required(SearchIndex index) {
    if (index == null) {
      throw new BadInputException(
          "This copy of the model has no rows, since they stay in the Spark session that fitted it."
              + " Move such a model with save and load.");
    }
    return index;
  }

  /** Gives a new model the metric of its codes, if it has any. */
  public <M extends Params> M settle(M model) {
    if (codes != null) {
      model.set("metric", Choices.label(quantizer().quantizer().metric()));
    }
    return model;
  }

  /** The search that a stage's Params ask for. */
  public Search search(DistanceParams<?> stage) {
    return new Search(this, stage, null);
  }

  /** The number of features in a query. */
  public int width() {
    return width;
  }

  public SearchTable<?> table() {
    return rows == null ? codes : rows;
  }

  public boolean hasRows() {
    return rows != null;
  }

  /** Whether the rows themselves are scanned. */
  boolean isPlain() {
    return compression == null;
  }

  boolean hasShortlist() {
    return hasRows() && !isPlain();
  }

  /** The rows, for a purpose that stored codes cannot serve. */
  SearchTable<Point> rows(String purpose) {
    if (rows == null) {
      throw BadInputException.of(
          "%s needs true distances, and this model has only codes. Fit on the rows themselves.",
          purpose);
    }
    return rows;
  }

  private FittedQuantizer quantizer() {
    return Stages.quantizerOf((QuantizerModel<?>) compression);
  }

  synchronized SearchSpace<?> space(Metric metric) {
    if (codes != null) {
      SearchSettings.requireMetric(quantizer().quantizer().metric(), metric);
      return SearchSpace.ofCodes(codes, quantizer());
    }
    return isPlain()
        ? SearchSpace.ofRows(rows, metric)
        : compressed.computeIfAbsent(
            metric, first -> SearchSpace.compressed(rows, names, compression, metric));
  }

  synchronized Optional<CellIndex<?>> cells(Metric metric, long seed) {
    return Optional.ofNullable(
        cells.computeIfAbsent(
            List.of(metric, seed), key -> CellIndex.fit(space(metric), seed).orElse(null)));
  }

  /** What it costs to compare a query with the rows in a space. It may take a scan. */
  CostModel.Rows costs(Space<?> space, long seed) {
    if (codes != null) {
      return CostModel.Rows.codes(codes.count(), quantizer().quantizer().layout().bytes(), width);
    }
    double nonZeros =
        rows.rows().aggregate(0L, (sum, row) -> sum + row.row().nonZeros(), Long::sum)
            / (double) rows.count();
    if (PointSpace.isSparse(nonZeros, width)) {
      return CostModel.Rows.sparse(rows.count(), nonZeros);
    }
    if (Double.isInfinite(space.reach())) {
      return CostModel.Rows.dense(rows.count(), width, width);
    }
    Point[] sample =
        space.prepare(
            RowSample.of(rows.rows().map(Tagged::row), SAMPLE, seed).toArray(Point[]::new));
    return CostModel.Rows.dense(
        rows.count(), width, PartialDistances.features(sample, space.reach()));
  }

  public synchronized SimilarityGraph graph() {
    graph = graph == null ? new SimilarityGraph(rows("A search by radius"), width) : graph;
    return graph;
  }

  /** That of the latest search with a target recall. */
  public Optional<SearchReport> latestReport() {
    return Optional.ofNullable(latest);
  }

  /** The same, which must be there. */
  public SearchReport report() {
    return latestReport()
        .orElseThrow(
            () ->
                new BadInputException(
                    "This model has run no search with a targetRecall, so there is nothing to report. Set that, and search first."));
  }

  public synchronized ModelState state() {
    ModelState state =
        cells.values().stream()
            .findFirst()
            .map(first -> ModelState.EMPTY.with(CELLS, first.state()))
            .orElse(ModelState.EMPTY);
    return state
        .with("features", width)
        .with("rows", (double) table().count())
        .with(codes == null ? "projected" : QUANTIZER, isPlain() ? 0 : 1);
  }

  public void save(StageWriter.Folder folder) {
    table().save(folder);
    if (!isPlain()) {
      folder.save(codes == null ? PROJECTION : QUANTIZER, (MLWritable) compression);
    }
  }

  /** As {@link SearchTable#unpersist}, for what was made of the rows. */
  public synchronized void unpersistCells() {
    cells.values().forEach(CellIndex::unpersist);
  }

  public synchronized void release() {
    table().release();
    Optional.ofNullable(graph).ifPresent(SimilarityGraph::release);
    cells.values().forEach(CellIndex::release);
    cells.clear();
    compressed.values().forEach(space -> space.table().release());
    if (hasShortlist()) {
      Stages.release(compression);
    }
  }
}
