package lowdim.evaluation;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import lowdim.classification.KNNClassifier;
import lowdim.feature.RandomQuantizerModel;
import lowdim.internal.BadInputException;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.evaluation.report.FlatResults;
import lowdim.internal.evaluation.report.HtmlReport;
import lowdim.internal.evaluation.report.ResultsText;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.Verdict;
import lowdim.internal.evaluation.sweep.ResultsJson;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.connect.RemoteCall;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.saving.StageWriter;
import lowdim.internal.ml.stage.ChoosingModel;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * What a {@link CompressionSelector} found. {@code transform} applies the best model, and fails
 * with the reason unless the verdict is {@code use}.
 */
public final class CompressionSelectorModel extends ChoosingModel<CompressionSelectorModel>
    implements CompressionSelectorParams<CompressionSelectorModel> {
  private static final long serialVersionUID = 1L;
  private static final String BEST = "bestModel";

  /** The Params that it hands to the best model. */
  private static final List<String> APPLIED =
      List.of("inputCol", "outputCol", "decodedCol", "handleInvalid", "blocks");

  private final String results;

  /** Null if nothing could be tried. */
  private final Transformer best;

  /** For Spark Connect's service loader alone. The model is unusable. */
  public CompressionSelectorModel() {
    this("", null, null);
  }

  CompressionSelectorModel(String uid, String results, Transformer best) {
    super(uid);
    this.results = results;
    this.best = best;
  }

  /** {@code use}, {@code inconclusive}, {@code not-enough} or {@code keep-original}. */
  public String verdict() {
    return json().at("/recommendation/verdict").asText();
  }

  /**
   * The verdict in sentences, with the Params of the classifiers that were scored, and its caveats.
   */
  public String reason() {
    return ResultsText.reason(json());
  }

  /**
   * The scores, in a row for each method, size and draw. The first is that of the uncompressed
   * rows.
   */
  public Dataset<Row> summary() {
    return FlatResults.table(SparkSession.active(), json());
  }

  /** One HTML page that needs no network. */
  public String report() {
    return HtmlReport.render(json());
  }

  /** Everything that was measured, as the text of results.json. */
  public String results() {
    return results;
  }

  /**
   * The compression to use, fitted on all the rows. Unless the verdict is {@code use}, it is only
   * the closest that was tried.
   */
  public Transformer bestModel() {
    if (best == null) {
      throw new BadInputException("No compression could be tried. " + reason());
    }
    ParamMap columns = ParamMap.empty();
    APPLIED.stream()
        .filter(best::hasParam)
        .forEach(name -> columns.put(best.getParam(name), getOrDefault(getParam(name))));
    return best.copy(columns);
  }

  /**
   * A new {@code knn} or {@code svm} estimator with the Params that were scored, to fit on the
   * output of {@code transform}. After codes, the SVM needs {@code decodedCol}.
   */
  public Estimator<?> scoredClassifier(String name) {
    Classifier classifier = Classifier.named(name);
    JsonNode settings = json().at("/recommendation/settings/" + classifier.label());
    if (settings.isMissingNode()) {
      throw BadInputException.of(
          "No %s was scored. Set labelCol and classifiers, and fit again.", classifier.title());
    }
    Estimator<?> stage = classifier.create();
    settings
        .fieldNames()
        .forEachRemaining(
            param ->
                stage.set(param, stage.getParam(param).jsonDecode(settings.get(param).toString())));
    stage.set("labelCol", getLabelCol());
    if (stage instanceof KNNClassifier knn && best instanceof RandomQuantizerModel codes) {
      return knn.setQuantizer(codes).setCodesCol(getOutputCol()).setFeaturesCol(getInputCol());
    }
    stage.set("featuresCol", getDecodedCol().isEmpty() ? getOutputCol() : getDecodedCol());
    return stage;
  }

  @Override
  protected Transformer applied() {
    requireFittedParams();
    if (!verdict().equals(Verdict.USE.label())) {
      throw BadInputException.of(
          "The verdict is %s, so no compression is applied. %s\nTo apply the closest all the same, use bestModel.",
          verdict(), reason());
    }
    return bestModel();
  }

  @Override
  public StructType transformSchema(StructType schema) {
    StructType compressed = applied().transformSchema(schema);
    return copiesOutput() ? Columns.add(compressed, "decodedCol", decoded()) : compressed;
  }

  @Override
  public Dataset<Row> transform(Dataset<?> rows) {
    if (RemoteCall.isIn(rows)) {
      return RemoteCall.answer(this, rows);
    }
    transformSchema(rows.schema());
    Dataset<Row> compressed = applied().transform(rows);
    if (!copiesOutput()) {
      return compressed;
    }
    FeatureColumn output = new FeatureColumn(getOutputCol(), outputs(), OnInvalid.KEEP);
    return Columns.add(
        compressed,
        functions.when(Columns.named(getOutputCol()).isNotNull(), output.orZeros(compressed)),
        decoded());
  }

  /**
   * A projection has nothing to decode, but the stages that follow need not know which kind won.
   */
  private boolean copiesOutput() {
    return !getDecodedCol().isEmpty() && !best.hasParam("decodedCol");
  }

  private StructField decoded() {
    return Columns.vector(getDecodedCol(), outputs());
  }

  private int outputs() {
    return json().at("/recommendation/k").asInt();
  }

  private JsonNode json() {
    return ResultsJson.parse(results);
  }

  @Override
  protected boolean obeys(String param) {
    return APPLIED.contains(param) || param.equals("showProgress");
  }

  @Override
  public void release() {
    Stages.release(best);
  }

  @Override
  protected CompressionSelectorModel twin() {
    return new CompressionSelectorModel(uid(), results, best);
  }

  @Override
  protected ModelState state() {
    return ModelState.EMPTY.with("results", results).with(BEST, best == null ? 0 : 1);
  }

  @Override
  protected void saveParts(StageWriter.Folder folder) {
    if (best != null) {
      folder.save(BEST, (MLWritable) bestModel());
    }
  }

  public static MLReader<CompressionSelectorModel> read() {
    return reader(
        CompressionSelectorModel.class,
        saved ->
            new CompressionSelectorModel(
                saved.uid(),
                saved.state().text("results"),
                saved.state().integer(BEST) == 0
                    ? null
                    : StageReader.loadAny(
                        saved.folder().spark(), saved.folder().child(BEST), Transformer.class)));
  }

  public static CompressionSelectorModel load(String path) {
    return read().load(path);
  }
}
