package lowdim.internal.evaluation.plan;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import lowdim.bounds.Bound;
import lowdim.internal.BadInputException;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowPair;
import lowdim.internal.core.linalg.SampleProfile;
import lowdim.internal.core.maps.Shape;
import lowdim.internal.core.maps.Sparsity;
import lowdim.internal.core.methods.LinearMethod;
import lowdim.internal.core.methods.MethodBound;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.evaluation.scoring.SmallestK;

/**
 * Makes a {@link Plan}, from the size of the data alone or from a sample of it. It needs no Spark.
 */
public final class Planner {
  /** Enough to place the 95th percentile, and few enough to project dozens of times in seconds. */
  public static final int SAMPLE_ROWS = 400;

  private static final int PROFILED_PAIRS = 20_000;

  /** Measured k vary by this much between seeds, so within it the faster method wins. */
  private static final double SAME_K = 1.25;

  /** An orthonormal matrix is slower to draw, so it must save a tenth of the outputs. */
  private static final double ORTHONORMAL_GAIN = 0.9;

  private Planner() {}

  /**
   * What the further bounds need: the c of differences and of points, and a classifier's margin.
   */
  public record Known(
      OptionalDouble regularity, OptionalDouble pointRegularity, OptionalDouble margin) {}

  public static Plan fromNumbers(Goal goal, OptionalInt dimensions, Known known) {
    List<Bound> bounds = bounds(dimensions, known);
    Plan.Advice advice = guaranteed(goal, dimensions).orElse(new Plan.Measure(goal.epsilon()));
    return new Plan(goal, dimensions, bounds, Optional.empty(), advice);
  }

  /** The sample is of distinct rows, in random order. */
  public static Plan fromSample(
      Goal goal, List<Point> sample, Plan.Storage storage, OptionalDouble margin) {
    if (RowPair.among(sample, PROFILED_PAIRS).isEmpty()) {
      throw new BadInputException(
          "The input has no two different rows, so there is no distance to keep. Give it more rows, or plan from numbers with --rows.");
    }
    SampleProfile profile = SampleProfile.of(sample, PROFILED_PAIRS);
    OptionalInt dimensions = OptionalInt.of(profile.dimensions());
    // Rounding can leave a flat vector's regularity a hair below 1.
    double regularity = Math.max(1, profile.differenceRegularity());
    List<Plan.Candidate> candidates =
        Methods.LINEAR.parallelStream()
            .map(method -> candidate(method, goal, sample, regularity))
            .toList();
    Plan.Advice advice =
        measured(candidates, storage)
            .or(() -> guaranteed(goal, dimensions))
            .orElseGet(() -> looser(goal, profile.dimensions()));
    if (advice instanceof Plan.Project project
        && storage.outputBytes(project.k()) >= storage.bytesPerRow()) {
      advice = new Plan.NoSmaller(project);
    }
    Known known =
        new Known(
            OptionalDouble.of(regularity),
            OptionalDouble.of(Math.max(1, profile.pointRegularity())),
            margin);
    return new Plan(
        goal,
        dimensions,
        bounds(dimensions, known),
        Optional.of(new Plan.Sample(sample.size(), profile, storage, candidates)),
        advice);
  }

  private static List<Bound> bounds(OptionalInt dimensions, Known known) {
    List<Bound> bounds = new ArrayList<>(List.of(Bound.classic(), Bound.gaussian()));
    dimensions.ifPresent(d -> bounds.add(Bound.orthonormal(d)));
    bounds.addAll(List.of(Bound.subgaussian(), Bound.dotProduct()));
    known.regularity.ifPresent(
        c -> {
          bounds.add(Bound.hoeffding(c));
          dimensions.ifPresent(d -> bounds.add(Bound.serfling(c, d)));
        });
    known.pointRegularity.ifPresent(
        c -> bounds.add(Bound.subspaceDotProduct(c, dimensions.orElseThrow())));
    known.margin.ifPresent(margin -> bounds.add(Bound.hingeRisk(margin)));
    return bounds;
  }

  private static Plan.Candidate candidate(
      LinearMethod method, Goal goal, List<Point> sample, double regularity) {
    int d = sample.get(0).size();
    int guess = (int) Math.min(d, Bound.gaussian().k(2, goal.epsilon(), 1 - Plan.MEASURED_SHARE));
    DistortionProbe probe = new DistortionProbe(method, sample, goal.epsilon());
    int largest = probe.largestAffordableK();
    boolean worthTrying = largest >= Math.min(guess, d - 1);
    OptionalInt k =
        worthTrying
            ? SmallestK.among(SmallestK.roundNumbers(largest, 8), guess, probe::passes)
            : OptionalInt.empty();
    return new Plan.Candidate(
        method,
        method.bound(d, () -> regularity),
        k,
        k.isEmpty() && largest < d - 1,
        method.warning(Math.min(guess, d / 2), Sparsity.DEFAULT, sample));
  }

  /**
   * The candidates come fastest first. Those that skip features are passed over: sampled pairs are
   * far apart, and the spikier differences between near neighbours fare worse.
   */
  private static Optional<Plan.Advice> measured(
      List<Plan.Candidate> candidates, Plan.Storage storage) {
    List<Plan.Project> usable =
        candidates.stream()
            .filter(candidate -> !candidate.method().skipsFeatures())
            .filter(candidate -> candidate.measuredK().isPresent())
            .map(c -> new Plan.Project(c.method(), c.measuredK().getAsInt(), true))
            .toList();
    int smallest = usable.stream().mapToInt(Plan.Project::k).min().orElse(0);
    return usable.stream()
        .filter(choice -> choice.k() <= SAME_K * smallest)
        .filter(
            choice ->
                choice.k() == smallest || storage.outputBytes(choice.k()) < storage.bytesPerRow())
        .map(Plan.Advice.class::cast)
        .findFirst();
  }

  private static Optional<Plan.Advice> guaranteed(Goal goal, OptionalInt dimensions) {
    long largest = Math.min(dimensions.orElse(Integer.MAX_VALUE) - 1, Shape.MAX_OUTPUTS);
    long gaussian = goal.k(Bound.gaussian());
    if (dimensions.isPresent()) {
      int d = dimensions.getAsInt();
      long k = goal.k(Bound.orthonormal(d));
      boolean gains = k <= ORTHONORMAL_GAIN * gaussian || gaussian > largest;
      if (gains && k <= largest && DistortionProbe.isQuick(Methods.ORTHONORMAL, d, k)) {
        return Optional.of(new Plan.Project(Methods.ORTHONORMAL, (int) k, false));
      }
    }
    return gaussian <= largest
        ? Optional.of(new Plan.Project(Methods.GAUSSIAN, (int) gaussian, false))
        : Optional.empty();
  }

  /** The epsilon at which a Gaussian matrix would halve the data, or be quick to measure. */
  private static Plan.Advice looser(Goal goal, int d) {
    OptionalDouble epsilon =
        MethodBound.epsilonAt(
            Bound.gaussian(),
            Math.min(d / 2, DistortionProbe.MAX_K / 2),
            2,
            1 - Plan.MEASURED_SHARE);
    return epsilon.isPresent() && epsilon.getAsDouble() > goal.epsilon()
        ? new Plan.Measure(epsilon.getAsDouble())
        : new Plan.Keep();
  }
}
