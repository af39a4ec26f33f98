package lowdim.feature;

import static lowdim.internal.core.methods.Methods.STRATIFIED;

import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.maps.Shape;
import lowdim.internal.core.maps.Sparsity;
import lowdim.internal.core.maps.Strata;
import lowdim.internal.core.maps.SubspaceMap;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.stage.ProjectionEstimator;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructField;

/**
 * Keeps k of the d features, drawn from strata, which are clusters of correlated features. It costs
 * as little to apply as {@link RandomSubspace}, and distorts distances less where features are
 * correlated.
 *
 * <p>{@code fit} scans the rows once for a sample of at most 1,000, chosen by their content, and
 * clusters the features on that sample. If you give the {@code strata} and the allocation is
 * proportional, it needs no sample. Like any subspace, it suits sparse rows badly.
 */
public final class StratifiedRandomSubspace
    extends ProjectionEstimator<StratifiedRandomSubspace, StratifiedRandomSubspaceModel>
    implements StratifiedRandomSubspaceParams {
  private static final long serialVersionUID = 1L;
  private static final int SAMPLE_ROWS = 1000;

  /** The sample is held as a dense matrix of at most 64 MB, and has at least 8 rows. */
  private static final int SAMPLE_VALUES = 1 << 23;

  private static final int MAX_FEATURES = SAMPLE_VALUES / 8;

  public StratifiedRandomSubspace() {
    this(Stages.newUid(StratifiedRandomSubspace.class));
  }

  public StratifiedRandomSubspace(String uid) {
    super(uid);
  }

  public StratifiedRandomSubspace setRescale(boolean value) {
    return with(rescale(), value);
  }

  public StratifiedRandomSubspace setNumStrata(int value) {
    return with(numStrata(), value);
  }

  public StratifiedRandomSubspace setAllocation(String value) {
    return with(allocation(), value);
  }

  public StratifiedRandomSubspace setStrata(int[] value) {
    return with(strata(), value);
  }

  @Override
  public StratifiedRandomSubspaceModel fit(Dataset<?> rows) {
    FeatureColumn input = input(rows).noting(rows);
    Shape shape = shape(input);
    shape.requireNoMoreOutputsThanInputs(STRATIFIED.name());
    boolean neyman = getAllocation().equals("neyman");
    Strata given = isDefined(strata()) ? givenStrata(shape) : null;
    int count = isDefined(numStrata()) ? getNumStrata() : Strata.usualCount(getK());
    requireOneFeatureEach(given == null ? count : given.count());
    List<Point> sample = given == null || neyman ? sample(rows, input) : List.of();
    List<Point> seen = sample.isEmpty() ? firstRows(STRATIFIED, rows, input) : sample;
    STRATIFIED.warning(getK(), Sparsity.DEFAULT, seen).ifPresent(logger()::warn);
    Strata found = given == null ? Strata.cluster(sample, count, getSeed()) : given;
    SubspaceMap map =
        found.draw(shape, neyman ? found.neymanWeights(sample) : found.sizes(), getRescale());
    StructField field = rows.schema().apply(getInputCol());
    return learntFrom(
        input, adopt(new StratifiedRandomSubspaceModel(uid(), KeptFeatures.named(map, field))));
  }

  private Strata givenStrata(Shape shape) {
    if (getStrata().length != shape.inputs()) {
      throw BadInputException.of(
          "strata has %d entries, but the column '%s' has %d features. Give one stratum number"
              + " for each feature.",
          getStrata().length, getInputCol(), shape.inputs());
    }
    return new Strata(getStrata());
  }

  private void requireOneFeatureEach(int count) {
    if (count > getK()) {
      throw BadInputException.of(
          "%s gives %d strata, but k is %d and each stratum needs an output. Raise k, or use"
              + " fewer strata.",
          isDefined(strata()) ? "strata" : "numStrata", count, getK());
    }
  }

  private List<Point> sample(Dataset<?> rows, FeatureColumn input) {
    requireTable(rows);
    if (input.width() > MAX_FEATURES) {
      throw BadInputException.of(
          "stratified samples at most %,d features, and the column '%s' has %,d. Use the method"
              + " sparse-sign or subspace, which work at any width.",
          MAX_FEATURES, getInputCol(), input.width());
    }
    return sampleRows(rows, input, Math.min(SAMPLE_ROWS, SAMPLE_VALUES / input.width()));
  }

  public static MLReader<StratifiedRandomSubspace> read() {
    return new StageReader<>(
        StratifiedRandomSubspace.class, saved -> new StratifiedRandomSubspace(saved.uid()));
  }

  public static StratifiedRandomSubspace load(String path) {
    return read().load(path);
  }
}
