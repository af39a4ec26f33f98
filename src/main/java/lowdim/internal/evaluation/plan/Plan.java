package lowdim.internal.evaluation.plan;

import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import lowdim.bounds.Bound;
import lowdim.internal.core.linalg.SampleProfile;
import lowdim.internal.core.methods.LinearMethod;
import lowdim.internal.core.methods.MethodBound;

/**
 * The result of {@code lowdim plan}: the bounds and measurements for a {@link Goal}, and the advice
 * that follows from them.
 *
 * @param bounds those that apply, given what is known of the data
 * @param sample empty when the plan was made without data
 */
public record Plan(
    Goal goal, OptionalInt dimensions, List<Bound> bounds, Optional<Sample> sample, Advice advice) {
  /** The share of sampled pairs that a measured k keeps within epsilon. */
  public static final double MEASURED_SHARE = 0.95;

  /** What was measured on some of the rows. */
  public record Sample(
      int rows, SampleProfile profile, Storage storage, List<Candidate> candidates) {}

  /** What a row of the input takes on average, and what one value takes there and in the output. */
  public record Storage(long bytesPerRow, int valueBytes) {
    public long outputBytes(long k) {
      return k * valueBytes;
    }
  }

  /**
   * How one method does on the sample.
   *
   * @param measuredK empty when no k below d was enough, or when measuring was too costly
   */
  public record Candidate(
      LinearMethod method,
      MethodBound bound,
      OptionalInt measuredK,
      boolean tooCostly,
      Optional<String> warning) {}

  /** What to do next. */
  public sealed interface Advice {}

  /** Project with a k that was measured, or else guaranteed. */
  public record Project(LinearMethod method, int k, boolean measured) implements Advice {}

  /** The projection that keeps the distances would not make the rows smaller. */
  public record NoSmaller(Project project) implements Advice {}

  /** Measure on the data, at this epsilon. */
  public record Measure(double epsilon) implements Advice {}

  /** The data has too few features to gain from a projection. */
  public record Keep() implements Advice {}
}
