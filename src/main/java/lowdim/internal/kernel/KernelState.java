package lowdim.internal.kernel;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import lowdim.internal.BadInputException;
import lowdim.internal.compute.VectorOps;
import lowdim.internal.linalg.Cholesky;
import lowdim.internal.linalg.Matrices;
import lowdim.internal.linalg.Point;
import lowdim.internal.maps.ChainedMap;
import lowdim.internal.maps.FourierMap;
import lowdim.internal.maps.HeapBudget;
import lowdim.internal.maps.LandmarkMap;
import lowdim.internal.maps.RowMap;
import lowdim.internal.maps.Shape;
import lowdim.internal.maps.StoredMatrixMap;
import lowdim.internal.spec.ModelState;
import lowdim.internal.stage.FittedMap;

/**
 * A map as a model saves it: perhaps Fourier or landmark features, and then any number of matrices.
 * Fourier features are drawn again from their seed; what came from rows is stored.
 */
public final class KernelState {
  private KernelState() {}

  /** Fourier features of the kernel rbf, laplace or matern, or of rbf by way of fastfood. */
  public static ModelState fourier(String kind, Shape shape, double sigma, double nu) {
    return ModelState.EMPTY
        .with("fourier", kind)
        .with("inputs", shape.inputs())
        .with("outputs", shape.outputs())
        .with("seed", Long.toString(shape.seed()))
        .with("sigma", sigma)
        .with("nu", nu);
  }

  /** The kernel values to these rows, which are saved by their non-zeros. */
  public static ModelState landmarks(List<Point> rows, String kernel, double sigma, int degree) {
    DoubleStream.Builder indices = DoubleStream.builder();
    DoubleStream.Builder values = DoubleStream.builder();
    for (Point row : rows) {
      for (int p = 0; p < row.values().length; p++) {
        if (row.values()[p] != 0) {
          indices.add(row.index(p));
          values.add(row.values()[p]);
        }
      }
    }
    return ModelState.EMPTY
        .with("landmarkKernel", kernel)
        .with("inputs", rows.get(0).size())
        .with("sigma", sigma)
        .with("degree", degree)
        .with("nonZeros", rows.stream().mapToDouble(Point::nonZeros).toArray())
        .with("indices", indices.build().toArray())
        .with("values", values.build().toArray());
  }

  public static int countLandmarks(ModelState state) {
    return state.integers("nonZeros").length;
  }

  /** Appends a product in which {@code columns[j][t]} is the weight of input j in output t. */
  public static ModelState times(ModelState state, double[][] columns) {
    int index = matrices(state);
    return state
        .with("matrix" + index, Matrices.flatten(columns))
        .with("outputs" + index, columns[0].length);
  }

  /** Appends zeros to {@code present} outputs, if needed to make {@code wanted}. */
  public static ModelState padded(ModelState state, int present, int wanted) {
    if (present == wanted) {
      return state;
    }
    double[][] columns = new double[present][wanted];
    IntStream.range(0, present).forEach(j -> columns[j][j] = 1);
    return times(state, columns);
  }

  /** The map, or null for the empty state, which leaves rows as they are. */
  public static RowMap map(ModelState state) {
    RowMap map = null;
    if (state.has("fourier")) {
      map = fourierMap(state);
    } else if (state.has("landmarkKernel")) {
      String kernel = state.text("landmarkKernel").toUpperCase(Locale.ROOT);
      map =
          LandmarkMap.of(
              landmarkRows(state),
              LandmarkMap.Kernel.valueOf(kernel),
              state.number("sigma"),
              state.integer("degree"));
    }
    for (int i = 0; i < matrices(state); i++) {
      RowMap next =
          new StoredMatrixMap(
              Matrices.rows(state.numbers("matrix" + i), state.integer("outputs" + i)));
      map = map == null ? next : new ChainedMap(map, next);
    }
    return map;
  }

  public static FittedMap fitted(ModelState state) {
    return new FittedMap(state, map(state));
  }

  /**
   * The matrix that takes the kernel values of {@link #landmarks} to features whose dot products
   * are the kernel on the landmarks: the inverse Cholesky factor of their kernel matrix.
   */
  public static double[][] whitening(ModelState landmarks) {
    Point[] rows = landmarkRows(landmarks);
    HeapBudget.require(
        4.0 * rows.length * rows.length, "The landmarks' kernel matrix", "Use fewer landmarks");
    double[][] gram = map(landmarks).apply(VectorOps.active(), rows);
    if (!Arrays.stream(gram).allMatch(VectorOps.active()::allFinite)) {
      throw new BadInputException(
          "The kernel overflows on these rows. Scale them down, raise sigma, or lower degree.");
    }
    return new Cholesky(gram).inverseColumns();
  }

  private static int matrices(ModelState state) {
    return (int) IntStream.iterate(0, i -> state.has("matrix" + i), i -> i + 1).count();
  }

  private static RowMap fourierMap(ModelState state) {
    Shape shape =
        new Shape(
            state.integer("inputs"), state.integer("outputs"), Long.parseLong(state.text("seed")));
    double sigma = state.number("sigma");
    return switch (state.text("fourier")) {
      case "fastfood" -> FourierMap.fastfood(shape, sigma);
      case "laplace" -> FourierMap.laplace(shape, sigma);
      case "matern" -> FourierMap.matern(shape, sigma, state.number("nu"));
      default -> FourierMap.rbf(shape, sigma);
    };
  }

  private static Point[] landmarkRows(ModelState state) {
    int[] nonZeros = state.integers("nonZeros");
    int[] indices = state.integers("indices");
    double[] values = state.numbers("values");
    Point[] rows = new Point[nonZeros.length];
    int from = 0;
    for (int r = 0; r < rows.length; r++) {
      int to = from + nonZeros[r];
      rows[r] =
          Point.sparse(
              state.integer("inputs"),
              Arrays.copyOfRange(indices, from, to),
              Arrays.copyOfRange(values, from, to));
      from = to;
    }
    return rows;
  }
}
