package lowdim.feature;

import java.util.Locale;
import lowdim.internal.maps.ActivationMap;
import lowdim.internal.maps.Shape;
import lowdim.internal.saving.StageReader;
import lowdim.internal.spec.ModelState;
import lowdim.internal.stage.FittedMap;
import lowdim.internal.stage.ProjectionModel;
import org.apache.spark.ml.util.MLReader;

/** A fitted {@link NonlinearRandomProjection}. It saves its seed and the projected mean. */
public final class NonlinearRandomProjectionModel
    extends ProjectionModel<NonlinearRandomProjectionModel>
    implements NonlinearRandomProjectionParams {
  private static final long serialVersionUID = 1L;

  /** For Spark Connect's service loader alone. The model is unusable. */
  public NonlinearRandomProjectionModel() {
    this("", null);
  }

  NonlinearRandomProjectionModel(String uid, FittedMap fitted) {
    super(uid, fitted);
  }

  @Override
  protected NonlinearRandomProjectionModel twin() {
    return new NonlinearRandomProjectionModel(uid(), fitted);
  }

  static FittedMap restore(ModelState state) {
    Shape shape =
        new Shape(
            state.integer("inputs"), state.integer("outputs"), Long.parseLong(state.text("seed")));
    double[] projectedMean = state.numbers("projectedMean");
    return new FittedMap(
        state,
        new ActivationMap(
            ActivationMap.projections(shape, projectedMean.length / shape.outputs()),
            projectedMean,
            ActivationMap.Activation.valueOf(state.text("activation").toUpperCase(Locale.ROOT)),
            shape.outputs()));
  }

  public static MLReader<NonlinearRandomProjectionModel> read() {
    return new StageReader<>(
        NonlinearRandomProjectionModel.class,
        saved -> new NonlinearRandomProjectionModel(saved.uid(), restore(saved.state())));
  }

  public static NonlinearRandomProjectionModel load(String path) {
    return read().load(path);
  }
}
