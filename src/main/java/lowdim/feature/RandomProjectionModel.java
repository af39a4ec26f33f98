package lowdim.feature;

import java.util.Arrays;
import java.util.OptionalDouble;
import lowdim.internal.maps.RowMap;
import lowdim.internal.maps.Shape;
import lowdim.internal.methods.LinearMethod;
import lowdim.internal.saving.StageReader;
import lowdim.internal.spec.ModelState;
import lowdim.internal.stage.FittedMap;
import lowdim.internal.stage.LinearProjectionModel;
import org.apache.spark.ml.util.MLReader;

/** A fitted {@link RandomProjection}. It saves its seed, and draws the matrix again on load. */
public final class RandomProjectionModel extends LinearProjectionModel<RandomProjectionModel>
    implements RandomProjectionParams {
  private static final long serialVersionUID = 1L;

  /** For Spark Connect's service loader alone. The model is unusable. */
  public RandomProjectionModel() {
    this("", null);
  }

  RandomProjectionModel(String uid, FittedMap fitted) {
    super(uid, fitted);
  }

  @Override
  protected RandomProjectionModel twin() {
    return new RandomProjectionModel(uid(), fitted);
  }

  static RandomProjectionModel draw(
      String uid, LinearMethod method, Shape shape, OptionalDouble density, int nonZeros) {
    return restore(
        uid,
        ModelState.EMPTY
            .with("method", method.label())
            .with("inputs", shape.inputs())
            .with("outputs", shape.outputs())
            .with("seed", Long.toString(shape.seed()))
            .with("density", density.stream().toArray())
            .with("nonZeros", nonZeros));
  }

  private static RandomProjectionModel restore(String uid, ModelState state) {
    Shape shape =
        new Shape(
            state.integer("inputs"), state.integer("outputs"), Long.parseLong(state.text("seed")));
    OptionalDouble density = Arrays.stream(state.numbers("density")).findFirst();
    RowMap map =
        LinearMethod.resolve(state.text("method"), shape)
            .map(shape, density, state.integer("nonZeros"));
    return new RandomProjectionModel(uid, new FittedMap(state, map));
  }

  public static MLReader<RandomProjectionModel> read() {
    return new StageReader<>(
        RandomProjectionModel.class, saved -> restore(saved.uid(), saved.state()));
  }

  public static RandomProjectionModel load(String path) {
    return read().load(path);
  }
}
