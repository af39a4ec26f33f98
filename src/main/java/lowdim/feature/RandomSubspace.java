package lowdim.feature;

import static lowdim.internal.core.methods.Methods.SUBSPACE;

import java.util.Arrays;
import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.core.linalg.FeatureSubset;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.maps.PixelGrid;
import lowdim.internal.core.maps.Shape;
import lowdim.internal.core.maps.Sparsity;
import lowdim.internal.core.maps.SubspaceMap;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.spark.VaryingFeatures;
import lowdim.internal.ml.stage.BoundedEstimator;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * Keeps k of the d features, drawn uniformly without replacement, and by default scales them by
 * sqrt(d/k). It is the cheapest projection, and each output is still one of the original features.
 *
 * <p>It keeps distances only when the difference between two rows is spread over many features, as
 * in photographs. If the rows are sparse, or a few features dominate, use {@link RandomProjection}.
 * Unless {@code numFeatures} is set, {@code fit} reads the first rows and warns of such data.
 *
 * <p>With {@code epsilon} instead of k, {@code fit} takes k from {@link
 * lowdim.bounds.Bound#serfling}, with the regularity of the differences between rows estimated from
 * a sample. On most data that k is close to d.
 */
public final class RandomSubspace extends BoundedEstimator<RandomSubspace, RandomSubspaceModel>
    implements RandomSubspaceParams {
  private static final long serialVersionUID = 1L;

  public RandomSubspace() {
    this(Stages.newUid(RandomSubspace.class));
  }

  public RandomSubspace(String uid) {
    super(uid);
  }

  public RandomSubspace setRescale(boolean value) {
    return with(rescale(), value);
  }

  public RandomSubspace setImageShape(int[] value) {
    return with(imageShape(), value);
  }

  public RandomSubspace setDropConstant(boolean value) {
    return with(dropConstant(), value);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    if (isDefined(imageShape()) && (isDefined(epsilon()) || getDropConstant())) {
      throw BadInputException.of(
          "imageShape keeps whole rows and columns of pixels, so it does not go with %s. Set only"
              + " one of them.",
          getDropConstant() ? "dropConstant" : "epsilon");
    }
    if (isDefined(epsilon()) && !getRescale()) {
      throw new BadInputException(
          "With rescale off every distance shrinks, so no k meets epsilon. Turn rescale on, or set k instead.");
    }
    return super.transformSchema(schema);
  }

  @Override
  public RandomSubspaceModel fit(Dataset<?> rows) {
    FeatureColumn input = input(rows);
    if (isDefined(imageShape())) {
      boolean scaled = isSet(rescale()) && getRescale();
      SubspaceMap map = PixelGrid.of(getImageShape(), input.width()).draw(shape(input), scaled);
      return resolved(model(map, rows), "rescale", scaled);
    }
    return model(getDropConstant() ? drawVarying(rows, input) : drawAny(rows, input), rows);
  }

  private SubspaceMap drawAny(Dataset<?> rows, FeatureColumn input) {
    SubspaceMap map = draw(rows, input, input.width());
    SUBSPACE
        .warning(map.outputs(), Sparsity.DEFAULT, firstRows(SUBSPACE, rows, input))
        .ifPresent(logger()::warn);
    return map;
  }

  private SubspaceMap drawVarying(Dataset<?> rows, FeatureColumn input) {
    requireTable(rows);
    int[] varying = VaryingFeatures.of(rows, input);
    if (varying.length < (isDefined(k()) ? getK() : 1)) {
      throw BadInputException.of(
          "Only %d of the %d features in the column '%s' vary, too few to draw from. Lower k, fit on more rows, or turn dropConstant off.",
          varying.length, input.width(), getInputCol());
    }
    SubspaceMap among = draw(rows, input, varying.length);
    Point[] first = firstRows(SUBSPACE, rows, input).toArray(Point[]::new);
    List<Point> seen = List.of(new FeatureSubset(input.width(), varying).restrict(first));
    SUBSPACE.warning(among.outputs(), Sparsity.DEFAULT, seen).ifPresent(logger()::warn);
    int[] features = Arrays.stream(among.features()).map(j -> varying[j]).toArray();
    return new SubspaceMap(input.width(), features, among.factors());
  }

  /** Draws among that many features, which are all those in which rows can differ. */
  private SubspaceMap draw(Dataset<?> rows, FeatureColumn input, int candidates) {
    int k = outputs(rows, input, candidates, SUBSPACE);
    return SubspaceMap.uniform(new Shape(candidates, k, getSeed()), getRescale());
  }

  private RandomSubspaceModel model(SubspaceMap map, Dataset<?> rows) {
    StructField field = rows.schema().apply(getInputCol());
    return resolved(
        adopt(new RandomSubspaceModel(uid(), KeptFeatures.named(map, field))), "k", map.outputs());
  }

  public static MLReader<RandomSubspace> read() {
    return new StageReader<>(RandomSubspace.class, saved -> new RandomSubspace(saved.uid()));
  }

  public static RandomSubspace load(String path) {
    return read().load(path);
  }
}
