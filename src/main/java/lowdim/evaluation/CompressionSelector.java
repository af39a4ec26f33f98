package lowdim.evaluation;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import lowdim.internal.BadInputException;
import lowdim.internal.core.methods.Method;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.evaluation.report.ResultsText;
import lowdim.internal.evaluation.sweep.Candidate;
import lowdim.internal.evaluation.sweep.Sweep;
import lowdim.internal.evaluation.sweep.SweepInput;
import lowdim.internal.evaluation.sweep.SweepPlan;
import lowdim.internal.ml.columns.ClassNames;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.columns.OutputType;
import lowdim.internal.ml.connect.ProgressFeed;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.spark.Progress;
import lowdim.internal.ml.stage.BaseEstimator;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * Chooses a compression method and size, as {@code lowdim evaluate} does. It splits the rows, fits
 * methods at several sizes on the training rows, and compares each with the uncompressed rows: by
 * kNN and a linear SVM if there is a label, and else by the recall of neighbours. The smallest
 * compression that meets the target with 95% confidence is then fitted on all the rows. If the
 * Param {@code model} is set, only that fitted model is judged.
 *
 * <p>{@code fit} caches the rows, and scores about 25 compressions by default. Each costs an exact
 * kNN search and, with a label, the fit of an SVM, so give it a sample of a very large table.
 */
public final class CompressionSelector
    extends BaseEstimator<CompressionSelector, CompressionSelectorModel>
    implements CompressionSelectorParams<CompressionSelector> {
  private static final long serialVersionUID = 1L;

  public CompressionSelector() {
    this(Stages.newUid(CompressionSelector.class));
  }

  public CompressionSelector(String uid) {
    super(uid);
  }

  public CompressionSelector setSeed(long value) {
    return with(seed(), value);
  }

  /** The output is said to be a vector wherever a projection may win. */
  @Override
  public StructType transformSchema(StructType schema) {
    var unused = FeatureColumn.declaredWidth(schema, "inputCol", getInputCol());
    if (!getLabelCol().isEmpty()) {
      ClassNames.requireSimple(schema, getLabelCol());
    }
    if (!getGroupCol().isEmpty()) {
      Columns.require(schema, "groupCol", getGroupCol());
    }
    if (!getTestCol().isEmpty()
        && !(Columns.require(schema, "testCol", getTestCol()).dataType() instanceof BooleanType)) {
      throw BadInputException.of(
          "The column '%s' is not boolean. Set testCol to a column that is true for the test rows.",
          getTestCol());
    }
    if (isSet(methods())
        && !schema.apply(getInputCol()).dataType().equals(Columns.VECTOR)
        && Arrays.stream(getMethods())
            .anyMatch(name -> Methods.named(name).kind() == Method.Kind.BASELINE)) {
      throw new BadInputException(
          "MLlib's PCA takes only ML vectors. Try randomized-pca instead, or convert the column with array_to_vector.");
    }
    StructField output =
        DataTypes.createStructField(
            getOutputCol(), plan().makesOnlyCodes() ? DataTypes.BinaryType : Columns.VECTOR, true);
    return Columns.addOptional(
        Columns.add(schema, "outputCol", output),
        "decodedCol",
        DataTypes.createStructField(getDecodedCol(), Columns.VECTOR, true));
  }

  private SweepPlan plan() {
    return new SweepPlan(this, SweepPlan.AS_PARAMS, List.of());
  }

  @Override
  public CompressionSelectorModel fit(Dataset<?> all) {
    transformSchema(all.schema());
    requireTable(all);
    FeatureColumn features = FeatureColumn.of(all, "inputCol", getInputCol(), OnInvalid.ERROR);
    Dataset<?> rows =
        OnInvalid.of(getHandleInvalid()) == OnInvalid.ERROR
            ? all
            : all.where(features.isValid(all));
    Column isTest = getTestCol().isEmpty() ? null : Columns.named(getTestCol()).eqNullSafe(true);
    Dataset<?> input = isTest == null ? rows : rows.where(functions.not(isTest));
    SweepPlan plan = plan();
    Consumer<String> out = printer();
    try (Progress progress =
        new Progress(JavaSparkContext.fromSparkContext(rows.sparkSession().sparkContext()), out)) {
      Sweep.Listener listener =
          new Sweep.Listener() {
            @Override
            public void step(String description) {
              progress.step(description);
            }

            @Override
            public void finished(JsonNode result) {
              out.accept(ResultsText.line(result));
            }
          };
      Sweep.Result result =
          Sweep.run(
              plan, columns(input), isTest == null ? null : columns(rows.where(isTest)), listener);
      out.accept(ResultsText.verdict(result.json()));
      progress.step("fitting the best on all rows");
      Transformer best =
          isSet(model())
              ? getModel()
              : result.best() == null ? null : refit(result.best(), plan, input, features);
      return adopt(new CompressionSelectorModel(uid(), result.json().toString(), best));
    }
  }

  private SweepInput columns(Dataset<?> rows) {
    return SweepInput.of(rows, getInputCol(), getLabelCol(), getGroupCol(), "");
  }

  /** Python reads a feed, and a Scala notebook or shell shows Scala's console. */
  private Consumer<String> printer() {
    PrintWriter out =
        new PrintWriter(
            ProgressFeed.named(uid()).orElseGet(scala.Console::out), true, StandardCharsets.UTF_8);
    return getShowProgress() ? out::println : line -> {};
  }

  private Transformer refit(
      Candidate best, SweepPlan plan, Dataset<?> rows, FeatureColumn features) {
    Estimator<?> stage = best.recipe().estimator(best.k(), getSeed(), features, getLabelCol());
    stage.set("outputCol", getOutputCol());
    if (stage.hasParam("outputType")
        && plan.outputBytes(SweepInput.valueBytes(rows, getInputCol())) == Float.BYTES) {
      stage.set("outputType", OutputType.FLOATS.label());
    }
    boolean supervised = best.recipe().method().kind() == Method.Kind.SUPERVISED;
    return stage.fit(
        supervised
            ? rows.withColumn(getLabelCol(), ClassNames.asNumbers(rows, getLabelCol()))
            : rows);
  }

  public static MLReader<CompressionSelector> read() {
    return new StageReader<>(
        CompressionSelector.class, saved -> new CompressionSelector(saved.uid()));
  }

  public static CompressionSelector load(String path) {
    return read().load(path);
  }
}
