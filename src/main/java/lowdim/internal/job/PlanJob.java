package lowdim.internal.job;

import java.util.List;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.columns.OnInvalid;
import lowdim.internal.io.Input;
import lowdim.internal.linalg.Point;
import lowdim.internal.plan.Goal;
import lowdim.internal.plan.Plan;
import lowdim.internal.plan.Planner;
import lowdim.internal.spark.RowSample;
import lowdim.internal.stage.Seeded;

/** Makes a plan from a sample of an input. */
public record PlanJob(InputSpec from, double epsilon, double delta) {
  /** The plan, and whether the input has floats of at most 32 bits. */
  public record Result(Plan plan, boolean floatInput) {}

  public Result run(JobContext context) {
    context.step("opening the input");
    Input input = from.open(context, null);
    context.step("sampling");
    FeatureColumn features =
        new FeatureColumn(input.featuresCol(), input.layout().width(), OnInvalid.REFUSE);
    List<Point> sample =
        RowSample.of(input.rows(), features, Planner.SAMPLE_ROWS, Seeded.DEFAULT_SEED);
    input.report();
    Goal goal = new Goal(input.count(), epsilon, delta);
    context.step("measuring");
    return new Result(Planner.fromSample(goal, sample), input.isSinglePrecision());
  }
}
