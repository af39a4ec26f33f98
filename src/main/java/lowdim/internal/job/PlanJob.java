package lowdim.internal.job;

import java.util.List;
import java.util.OptionalDouble;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.evaluation.plan.Goal;
import lowdim.internal.evaluation.plan.Plan;
import lowdim.internal.evaluation.plan.Planner;
import lowdim.internal.io.Input;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.spark.RowSample;
import lowdim.internal.ml.stage.Seeded;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.util.DoubleAccumulator;

/** Makes a plan from a sample of an input. */
public record PlanJob(InputSpec from, double epsilon, double delta, OptionalDouble margin) {
  /** The plan, and whether the input has floats of at most 32 bits. */
  public record Result(Plan plan, boolean floatInput) {}

  public Result run(JobContext context) {
    context.step("opening the input");
    Input input = from.open(context, null);
    Input.requireFlagsUsed(input);
    input.requireRows();
    context.step("sampling");
    FeatureColumn features =
        new FeatureColumn(input.featuresCol(), input.layout().width(), OnInvalid.REFUSE);
    int valueBytes = input.valueBytes();
    DoubleAccumulator bytes = context.spark().sparkContext().doubleAccumulator();
    JavaRDD<Point> rows =
        features
            .points(input.rows())
            .map(
                row -> {
                  bytes.add((double) row.storedBytes(valueBytes));
                  return row;
                });
    List<Point> sample = RowSample.of(rows, Planner.SAMPLE_ROWS, Seeded.DEFAULT_SEED);
    input.report();
    Goal goal = new Goal(input.count(), epsilon, delta);
    context.step("measuring");
    return new Result(
        Planner.fromSample(
            goal, sample, new Plan.Storage(Math.round(bytes.avg()), valueBytes), margin),
        input.isSinglePrecision());
  }
}
