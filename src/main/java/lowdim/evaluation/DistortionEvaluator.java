package lowdim.evaluation;

import static lowdim.internal.ml.stage.NewParam.oneOf;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.evaluation.scoring.Distortion;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.saving.StageWriter;
import lowdim.internal.ml.stage.ComparisonParams;
import lowdim.internal.ml.stage.NewParam;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.ml.evaluation.Evaluator;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.Dataset;

/**
 * Measures how much a compression changed distances: the ratio of compressed to original Euclidean
 * distance, over up to 20,000 pairs from 2,000 rows that are sampled by their content. It costs one
 * scan. Rows whose compressed value is null are left out.
 *
 * <p>It suits methods that keep the scale. The output of a nonlinear or supervised method has a
 * scale of its own; judge those by {@link CompressionEvaluation}.
 */
public final class DistortionEvaluator extends Evaluator
    implements ComparisonParams<DistortionEvaluator>, MLWritable {
  private static final long serialVersionUID = 1L;

  private final String uid;

  public DistortionEvaluator() {
    this(Stages.newUid(DistortionEvaluator.class));
  }

  public DistortionEvaluator(String uid) {
    this.uid = uid;
    NewParam.applyDefaults(this);
  }

  /**
   * {@code rms} (the default) is the root mean square of the ratio minus 1. {@code mean}, {@code
   * p05}, {@code p95} and {@code max} describe the ratio itself, whose ideal is 1. So that a tuner
   * prefers the value nearest to 1, the first two are mirrored at 1 when they lie above it, and the
   * last two when they lie below.
   */
  public Param<String> metricName() {
    return withDefault(
        "rms",
        oneOf(
            this,
            "metricName",
            "rms of the distance ratio minus 1, or a statistic of the ratio itself",
            List.of("rms", "mean", "p05", "p95", "max")));
  }

  public String getMetricName() {
    return getOrDefault(metricName());
  }

  public DistortionEvaluator setMetricName(String value) {
    return with(metricName(), value);
  }

  public DistortionEvaluator setSeed(long value) {
    return with(seed(), value);
  }

  @Override
  public double evaluate(Dataset<?> rows) {
    Distortion distortion =
        Distortion.measure(rows, getOriginalCol(), getCompressedCol(), getSeed())
            .orElseThrow(
                () ->
                    BadInputException.of(
                        "The column '%s' has no two different rows, so there is no distance to"
                            + " compare. Evaluate on more rows.",
                        getOriginalCol()));
    return switch (getMetricName()) {
      case "mean" -> 1 - Math.abs(distortion.mean() - 1);
      case "p05" -> 1 - Math.abs(distortion.quantile(0.05) - 1);
      case "p95" -> 1 + Math.abs(distortion.quantile(0.95) - 1);
      case "max" -> 1 + Math.abs(distortion.quantile(1) - 1);
      default -> distortion.rms();
    };
  }

  /** True for the two metrics that are at most 1. */
  @Override
  public boolean isLargerBetter() {
    return getMetricName().equals("p05") || getMetricName().equals("mean");
  }

  @Override
  public String uid() {
    return uid;
  }

  @Override
  public DistortionEvaluator copy(ParamMap extra) {
    return defaultCopy(extra);
  }

  @Override
  public MLWriter write() {
    return new StageWriter(this, null);
  }

  public static MLReader<DistortionEvaluator> read() {
    return new StageReader<>(
        DistortionEvaluator.class, saved -> new DistortionEvaluator(saved.uid()));
  }

  public static DistortionEvaluator load(String path) {
    return read().load(path);
  }

  @Override
  public String toString() {
    return Stages.describe(this);
  }
}
