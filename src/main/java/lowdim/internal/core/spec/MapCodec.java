package lowdim.internal.core.spec;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Choices;
import lowdim.internal.core.linalg.FeatureSubset;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.maps.ActivationMap;
import lowdim.internal.core.maps.Filters;
import lowdim.internal.core.maps.FourierMap;
import lowdim.internal.core.maps.LandmarkMap;
import lowdim.internal.core.maps.PixelGrid;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.core.maps.Shape;
import lowdim.internal.core.maps.Sparsity;
import lowdim.internal.core.methods.Methods;

/**
 * Turns a {@link MapSpec} into the named arrays of format 1, and back. No other class knows their
 * names. src/main/FORMATS.md specifies them.
 */
public final class MapCodec {
  private static final String FINGERPRINT = "fingerprint";

  private MapCodec() {}

  /** The map is the one that the spec builds. Its fingerprint is stored too. */
  public static ModelState encode(MapSpec spec, RowMap map) {
    return encode(spec).with(FINGERPRINT, Fingerprint.of(map));
  }

  /** Refuses a map that does not do what the saved one did. */
  public static void verify(ModelState state, RowMap map) {
    if (!state.text(FINGERPRINT).equals(Fingerprint.of(map))) {
      throw new BadInputException(
          "The projection rebuilt from this model differs from the one that was saved. Load it"
              + " with the lowdim version that saved it, or fit it again.");
    }
  }

  private static ModelState encode(MapSpec spec) {
    if (spec instanceof MapSpec.Seeded it) {
      return encode(it.shape())
          .with("method", it.method())
          .with("density", Stream.ofNullable(it.sparsity().density()).mapToDouble(x -> x).toArray())
          .with("nonZeros", it.sparsity().nonZeros());
    }
    if (spec instanceof MapSpec.Subspace it) {
      return ModelState.EMPTY
          .with("inputs", it.inputs())
          .with("features", Arrays.stream(it.features()).asDoubleStream().toArray())
          .with("factors", it.factors())
          .with("names", it.names());
    }
    if (spec instanceof MapSpec.Activated it) {
      return encode(it.shape())
          .with("activation", Choices.label(it.activation()))
          .with("projectedMean", it.projectedMean());
    }
    if (spec instanceof MapSpec.Convolution it) {
      return ModelState.EMPTY
          .with("image", it.image().height(), it.image().width(), it.image().channels())
          .with("distribution", Choices.label(it.distribution()))
          .with("filters", it.filters())
          .with("filterSize", it.filterSize())
          .with("poolSize", it.poolSize())
          .with("outputs", it.outputs())
          .with("seed", Long.toString(it.seed()));
    }
    if (spec instanceof MapSpec.Fourier it) {
      ModelState precision =
          it.singlePrecision() ? encode(it.shape()).with("singlePrecision", 1) : encode(it.shape());
      return precision
          .with("fourier", Choices.label(it.law()))
          .with("sigma", it.sigma())
          .with("nu", it.nu());
    }
    if (spec instanceof MapSpec.Landmarks it) {
      List<Point> rows = it.rows();
      return ModelState.EMPTY
          .with("landmarkKernel", Choices.label(it.kernel()))
          .with("inputs", rows.get(0).size())
          .with("sigma", it.sigma())
          .with("degree", it.degree())
          .with("nonZeros", rows.stream().mapToDouble(Point::nonZeros).toArray())
          .with(
              "indices",
              rows.stream()
                  .flatMapToDouble(
                      row -> IntStream.range(0, row.values().length).mapToDouble(row::index))
                  .toArray())
          .with(
              "values", rows.stream().map(Point::values).flatMapToDouble(Arrays::stream).toArray());
    }
    if (spec instanceof MapSpec.Components it) {
      return ModelState.EMPTY
          .with("components", it.weights())
          .with("inputs", it.features().width())
          .with("occurring", Arrays.stream(it.features().features()).asDoubleStream().toArray())
          .with("mean", it.mean())
          .with("deviations", it.deviations())
          .with("shares", it.shares())
          .with("whiten", it.whiten() ? 1 : 0);
    }
    MapSpec.Product it = (MapSpec.Product) spec;
    ModelState before = it.before() == null ? ModelState.EMPTY : encode(it.before());
    int index = (int) IntStream.iterate(0, i -> before.has("matrix" + i), i -> i + 1).count();
    return before
        .with("matrix" + index, Matrices.flatten(it.columns()))
        .with("outputs" + index, it.columns()[0].length);
  }

  /** A seed is text, because a double cannot hold every long. */
  private static ModelState encode(Shape shape) {
    return ModelState.EMPTY
        .with("inputs", shape.inputs())
        .with("outputs", shape.outputs())
        .with("seed", Long.toString(shape.seed()));
  }

  public static MapSpec decode(ModelState state) {
    MapSpec spec = firstStep(state);
    for (int i = 0; spec == null || state.has("matrix" + i); i++) {
      spec =
          new MapSpec.Product(
              spec, Matrices.rows(state.numbers("matrix" + i), state.integer("outputs" + i)));
    }
    return spec;
  }

  /** Each kind has an array that no other has. Null where the row goes straight to a matrix. */
  private static MapSpec firstStep(ModelState state) {
    if (state.has("method")) {
      Double density = Arrays.stream(state.numbers("density")).boxed().findFirst().orElse(null);
      return new MapSpec.Seeded(
          word(state, "method", Methods.seededNames()),
          shape(state),
          new Sparsity(density, state.integer("nonZeros")));
    }
    if (state.has("features")) {
      return new MapSpec.Subspace(
          state.integer("inputs"),
          state.integers("features"),
          state.numbers("factors"),
          state.texts("names"));
    }
    if (state.has("activation")) {
      return new MapSpec.Activated(
          constant(state, "activation", ActivationMap.Activation.class),
          shape(state),
          state.numbers("projectedMean"));
    }
    if (state.has("image")) {
      int[] sides = state.integers("image");
      return new MapSpec.Convolution(
          new PixelGrid(sides[0], sides[1], sides[2]),
          constant(state, "distribution", Filters.Distribution.class),
          state.integer("filters"),
          state.integer("filterSize"),
          state.integer("poolSize"),
          state.integer("outputs"),
          seed(state));
    }
    if (state.has("fourier")) {
      return new MapSpec.Fourier(
          constant(state, "fourier", FourierMap.Law.class),
          shape(state),
          state.number("sigma"),
          state.number("nu"),
          state.has("singlePrecision"));
    }
    if (state.has("landmarkKernel")) {
      return new MapSpec.Landmarks(
          landmarks(state),
          constant(state, "landmarkKernel", LandmarkMap.Kernel.class),
          state.number("sigma"),
          state.integer("degree"));
    }
    if (state.has("components")) {
      double[] deviations = state.numbers("deviations");
      return new MapSpec.Components(
          new FeatureSubset(state.integer("inputs"), state.integers("occurring")),
          state.floatRows("components", deviations.length),
          state.numbers("mean"),
          deviations,
          state.numbers("shares"),
          state.integer("whiten") == 1);
    }
    return null;
  }

  private static List<Point> landmarks(ModelState state) {
    int[] indices = state.integers("indices");
    double[] values = state.numbers("values");
    List<Point> rows = new ArrayList<>();
    int from = 0;
    for (int count : state.integers("nonZeros")) {
      rows.add(
          Point.sparse(
              state.integer("inputs"),
              Arrays.copyOfRange(indices, from, from + count),
              Arrays.copyOfRange(values, from, from + count)));
      from += count;
    }
    return rows;
  }

  private static Shape shape(ModelState state) {
    return new Shape(state.integer("inputs"), state.integer("outputs"), seed(state));
  }

  private static long seed(ModelState state) {
    return Long.parseLong(state.text("seed"));
  }

  private static <E extends Enum<E>> E constant(ModelState state, String name, Class<E> type) {
    return Choices.constant(type, word(state, name, Choices.labels(type)));
  }

  /** A later release may add a method or a choice without a new format. */
  private static String word(ModelState state, String name, List<String> known) {
    if (!known.contains(state.text(name))) {
      throw BadInputException.of(
          "The saved model has the %s '%s', which this lowdim does not know. Upgrade lowdim.",
          name, state.text(name));
    }
    return state.text(name);
  }
}
