package lowdim.feature;

import java.util.Locale;
import lowdim.internal.maps.ChainedMap;
import lowdim.internal.maps.ConvolutionMap;
import lowdim.internal.maps.PixelGrid;
import lowdim.internal.maps.RowMap;
import lowdim.internal.maps.Shape;
import lowdim.internal.methods.LinearMethod;
import lowdim.internal.saving.StageReader;
import lowdim.internal.spec.ModelState;
import lowdim.internal.stage.FittedMap;
import lowdim.internal.stage.ProjectionModel;
import org.apache.spark.ml.util.MLReader;

/** A fitted {@link RandomConvolution}. It saves its seed, and draws the filters again on load. */
public final class RandomConvolutionModel extends ProjectionModel<RandomConvolutionModel>
    implements RandomConvolutionParams {
  private static final long serialVersionUID = 1L;

  /** For Spark Connect's service loader alone. The model is unusable. */
  public RandomConvolutionModel() {
    this("", null);
  }

  RandomConvolutionModel(String uid, FittedMap fitted) {
    super(uid, fitted);
  }

  @Override
  protected RandomConvolutionModel twin() {
    return new RandomConvolutionModel(uid(), fitted);
  }

  static FittedMap restore(ModelState state) {
    int[] sides = state.integers("image");
    PixelGrid image = new PixelGrid(sides[0], sides[1], sides[2]);
    long seed = Long.parseLong(state.text("seed"));
    int size = state.integer("filterSize");
    String law = state.text("distribution").toUpperCase(Locale.ROOT).replace('-', '_');
    double[][] weights =
        ConvolutionMap.drawFilters(
            ConvolutionMap.Distribution.valueOf(law),
            state.integer("filters"),
            size,
            image.channels(),
            seed);
    RowMap map = new ConvolutionMap(image, weights, size, state.integer("poolSize"));
    if (state.integer("outputs") != map.outputs()) {
      Shape shape = new Shape(map.outputs(), state.integer("outputs"), seed);
      LinearMethod method =
          shape.outputs() < shape.inputs() ? LinearMethod.HADAMARD : LinearMethod.GAUSSIAN;
      map = new ChainedMap(map, method.map(shape));
    }
    return new FittedMap(state, map);
  }

  public static MLReader<RandomConvolutionModel> read() {
    return new StageReader<>(
        RandomConvolutionModel.class,
        saved -> new RandomConvolutionModel(saved.uid(), restore(saved.state())));
  }

  public static RandomConvolutionModel load(String path) {
    return read().load(path);
  }
}
