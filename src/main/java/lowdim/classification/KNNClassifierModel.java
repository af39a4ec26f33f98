package lowdim.classification;

import java.util.Arrays;
import java.util.Optional;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Votes;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.saving.StageWriter;
import lowdim.internal.ml.search.NearestColumn;
import lowdim.internal.ml.search.RowNames;
import lowdim.internal.ml.search.SearchIndex;
import lowdim.internal.ml.search.SearchSettings;
import lowdim.internal.ml.stage.ClassifierModel;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructField;

/**
 * A fitted {@link KNNClassifier}. It holds the training rows, and saves them with itself. {@code
 * rawPrediction} has the votes for each class, and {@code probability} their shares.
 *
 * <p>If the training rows fit within {@code broadcastLimit}, {@code transform} works on a stream
 * too, and {@code predict} without a {@code targetRecall} runs on the driver, with no Spark job
 * after the first call. If they do not fit, {@code transform} reads its input twice: when it is
 * called, and again when the result is computed.
 */
public final class KNNClassifierModel extends ClassifierModel<KNNClassifierModel>
    implements KNNClassifierParams<KNNClassifierModel> {
  private static final long serialVersionUID = 1L;

  private final ModelState state;
  private final transient SearchIndex index;

  /** For Spark Connect's service loader alone. The model is unusable. */
  public KNNClassifierModel() {
    this("", null, null);
  }

  KNNClassifierModel(String uid, ModelState state, SearchIndex index) {
    super(uid);
    this.state = state;
    this.index = index;
  }

  @Override
  public double[] classes() {
    return state.numbers("classes");
  }

  @Override
  public int numFeatures() {
    return state.integer("features");
  }

  /** The shares of the votes for one row. */
  public Vector predictProbability(Vector row) {
    return probabilities(row);
  }

  @Override
  protected Dataset<Row> addScores(Dataset<?> rows, FeatureColumn features, StructField scores) {
    return index()
        .search(this)
        .append(rows, getNumNeighbors(), new NearestColumn(features, "", scores, votes()));
  }

  @Override
  protected Vector scores(Point row) {
    return (Vector)
        index()
            .search(this)
            .cell(row, getNumNeighbors(), new NearestColumn(featureColumn(), "", null, votes()))
            .orElseGet(() -> super.scores(row));
  }

  static void requireWeights(KNNClassifierParams<?> stage) {
    if (stage.getWeights().equals("distance")) {
      SearchSettings.requireDistance(stage.getMetric(), "weights=distance");
    }
  }

  private NearestColumn.Cell votes() {
    requireWeights(this);
    Metric metric = Metric.of(getMetric());
    double[] classes = classes();
    boolean byDistance = getWeights().equals("distance");
    return (neighbors, ofZeros) ->
        Vectors.dense(
            Votes.of(
                neighbors,
                classes.length,
                tag -> Arrays.binarySearch(classes, (Double) tag),
                metric,
                byDistance));
  }

  /**
   * What the latest search with a {@code targetRecall} chose, and the recall that it measured, in a
   * sentence or two. The copies of a model share it.
   */
  public String searchSummary() {
    return index().report().text();
  }

  /**
   * That recall, on sampled queries that the tuning did not see. It is 1 if the search was exact.
   */
  public double measuredRecall() {
    return index().report().recall();
  }

  @Override
  protected Optional<Dataset<Row>> trainingRows() {
    return Optional.of(index()).filter(SearchIndex::hasRows).map(own -> own.table().toDataFrame());
  }

  private SearchIndex index() {
    return SearchIndex.required(index);
  }

  @Override
  protected boolean obeys(String param) {
    return !param.equals("projection") && !param.equals("quantizer");
  }

  @Override
  public void release() {
    index().release();
  }

  @Override
  protected KNNClassifierModel twin() {
    return new KNNClassifierModel(uid(), state, index);
  }

  @Override
  protected ModelState state() {
    return state;
  }

  @Override
  protected void saveParts(StageWriter.Folder folder) {
    index().save(folder);
  }

  public static MLReader<KNNClassifierModel> read() {
    return reader(
        KNNClassifierModel.class,
        saved ->
            new KNNClassifierModel(
                saved.uid(), saved.state(), SearchIndex.load(saved, RowNames.BY_CONTENT)));
  }

  public static KNNClassifierModel load(String path) {
    return read().load(path);
  }
}
