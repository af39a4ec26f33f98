package lowdim.internal.evaluation.sweep;

import java.util.List;
import java.util.Optional;
import lowdim.feature.RandomQuantizerModel;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.evaluation.recipe.CodeSize;
import lowdim.internal.evaluation.recipe.MethodStages;
import lowdim.internal.evaluation.recipe.ParamSettings;
import lowdim.internal.evaluation.recipe.Recipe;
import lowdim.internal.evaluation.scoring.VerdictRule;
import lowdim.internal.ml.columns.RowSketch;
import lowdim.internal.ml.stage.CompressionModel;
import lowdim.internal.ml.stage.Provenance;
import lowdim.internal.ml.stage.QuantizerModel;
import lowdim.internal.ml.stage.Stages;
import lowdim.internal.ml.stage.SupervisedParams;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.param.Params;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructType;

/**
 * A model that was fitted elsewhere, as the one candidate of a sweep. Its {@code fit} learns
 * nothing.
 *
 * @param <M> the model
 */
final class GivenModel<M extends Model<M>> extends Estimator<M> {
  private static final long serialVersionUID = 1L;

  private final Model<M> model;

  GivenModel(Model<M> model) {
    this.model = model;
  }

  Recipe recipe(ParamSettings settings) {
    CodeSize size =
        !(model instanceof RandomQuantizerModel codes)
            ? null
            : codes.isDefined(codes.bytes())
                ? CodeSize.ofBytes(codes.getBytes())
                : CodeSize.ofBits(codes.getBits());
    return new Recipe(MethodStages.methodOf(model).orElseThrow(), settings, List.of(), size);
  }

  /** The outputs of a projection. */
  int k() {
    return model instanceof QuantizerModel<?> own
        ? Stages.inputsOf(own)
        : Stages.anyMapOf(model).outputs();
  }

  Optional<String> metric() {
    return model instanceof RandomQuantizerModel codes
        ? Optional.of(codes.getMetric())
        : Optional.empty();
  }

  long seed(long otherwise) {
    return model.hasParam("seed")
        ? ((Number) model.getOrDefault(model.getParam("seed"))).longValue()
        : otherwise;
  }

  int outputBytes() {
    return Stages.writesFloats(model) ? Float.BYTES : Double.BYTES;
  }

  /**
   * Refuses rows that cannot judge it, and says so if it was fitted on them. It may take a scan.
   */
  Optional<String> check(Splits data) {
    int inputs =
        model instanceof CompressionModel<?> own
            ? Stages.inputsOf(own)
            : Stages.anyMapOf(model).inputs();
    if (inputs != data.width()) {
      throw BadInputException.of(
          "The model takes rows of %,d features, and these have %,d. Give rows like those it was fitted on.",
          inputs, data.width());
    }
    double seen =
        Provenance.sketch(model)
            .map(
                sketch ->
                    RowSketch.shareAmong(
                        sketch, RowSketch.SIZE, data.first().test().map(row -> row.point)))
            .orElse(0.0);
    if (!(seen > VerdictRule.TOLERATED_REPEATS)) {
      return Optional.empty();
    }
    Params learner =
        model instanceof RandomQuantizerModel codes && codes.isDefined(codes.projection())
            ? codes.getProjection()
            : model;
    if (learner instanceof SupervisedParams) {
      throw new BadInputException(
          "The model learnt from the labels of these rows, so a score on them would flatter it. Give rows that it has not seen.");
    }
    return Optional.of(
        Phrases.format(
            "The model was fitted on about %.0f%% of the test rows, so it may do a little worse on new ones.",
            100 * seen));
  }

  @Override
  public M fit(Dataset<?> rows) {
    return model.copy(ParamMap.empty());
  }

  @Override
  public StructType transformSchema(StructType schema) {
    return model.transformSchema(schema);
  }

  @Override
  public GivenModel<M> copy(ParamMap extra) {
    return this;
  }

  @Override
  public String uid() {
    return model.uid();
  }
}
