package lowdim.internal.methods;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;
import lowdim.internal.BadInputException;
import lowdim.internal.maps.DenseEntries;
import lowdim.internal.maps.HadamardMap;
import lowdim.internal.maps.OrthonormalMatrix;
import lowdim.internal.maps.RowMap;
import lowdim.internal.maps.Shape;
import lowdim.internal.maps.SparseEntries;

/** The table of seeded linear maps. Each keeps squared length in expectation. */
public enum LinearMethod {
  GAUSSIAN,
  ORTHONORMAL,
  RADEMACHER,
  ACHLIOPTAS,
  VERY_SPARSE,
  SPARSE_GAUSSIAN,
  SPARSE_SIGN,
  HADAMARD,
  FJLT;

  public static final String AUTO = "auto";
  public static final int DEFAULT_NON_ZEROS = 8;

  /** Up to here (2 MB) a dense product costs about as much as Spark's handling of the row. */
  private static final long AUTO_GAUSSIAN_ENTRIES = 1 << 18;

  /** Wider data is mostly sparse, which the Hadamard transform cannot use. */
  private static final int AUTO_HADAMARD_INPUTS = 1 << 14;

  /**
   * Builds the map.
   *
   * @param density the share of non-zero entries, where the method has one; empty for its default
   * @param nonZeros the outputs that each input feeds in sparse-sign, capped at k
   */
  public RowMap map(Shape shape, OptionalDouble density, int nonZeros) {
    return switch (this) {
      case GAUSSIAN -> new DenseEntries.Gaussian(shape, 1).toMap();
      case ORTHONORMAL -> OrthonormalMatrix.of(shape);
      case RADEMACHER -> new DenseEntries.Rademacher(shape).toMap();
      case ACHLIOPTAS -> new DenseEntries.Achlioptas(shape).toMap();
      case VERY_SPARSE ->
          SparseEntries.Bernoulli.signs(shape, density.orElse(1 / Math.sqrt(shape.inputs())))
              .toMap();
      case SPARSE_GAUSSIAN -> new DenseEntries.Gaussian(shape, density.orElse(1.0 / 3)).toMap();
      case SPARSE_SIGN ->
          new SparseEntries.BlockSigns(shape, Math.min(nonZeros, shape.outputs())).toMap();
      case HADAMARD -> HadamardMap.subsampled(shape);
      case FJLT -> HadamardMap.fjlt(shape, density.orElse(HadamardMap.fjltDensity(shape)));
    };
  }

  /** The map with the default density and non-zeros. */
  public RowMap map(Shape shape) {
    return map(shape, OptionalDouble.empty(), DEFAULT_NON_ZEROS);
  }

  /** The name that users write. */
  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  public static List<String> labels() {
    return Arrays.stream(values()).map(LinearMethod::label).toList();
  }

  /** The method of that name, with {@code auto} resolved from d and k alone. */
  public static LinearMethod resolve(String label, Shape shape) {
    if (label.equals(AUTO)) {
      if (shape.entries() <= AUTO_GAUSSIAN_ENTRIES) {
        return GAUSSIAN;
      }
      return shape.inputs() <= AUTO_HADAMARD_INPUTS && shape.outputs() <= shape.inputs()
          ? HADAMARD
          : SPARSE_SIGN;
    }
    return Arrays.stream(values())
        .filter(method -> method.label().equals(label))
        .findFirst()
        .orElseThrow(
            () -> BadInputException.of("Unknown method '%s'. Use one of %s.", label, labels()));
  }
}
