package lowdim.cli;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import lowdim.internal.columns.Columns;
import lowdim.internal.sweep.Sweep;
import lowdim.internal.sweep.SweepPlan;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import picocli.CommandLine.Command;

/** Evaluates on synthetic data, so that a first run needs no file. */
@Command(name = "demo", description = "Make a small synthetic data set and evaluate on it.")
final class DemoCommand extends SweepCommand {
  private static final int ROWS = 6000;
  private static final int FEATURES = 256;
  private static final int CLASSES = 8;

  @Override
  void run() {
    check(List.of());
    String name =
        String.format(
            Locale.ROOT,
            "synthetic data: %,d noisy waveforms of %d samples in %d classes",
            ROWS,
            FEATURES,
            CLASSES);
    console().result("The demo uses " + name + ".");
    UDF1<Long, Vector> waveform = DemoCommand::waveform;
    Column id = functions.col("id");
    Dataset<Row> rows =
        spark()
            .range(ROWS)
            .select(
                id.mod(CLASSES).as("label"),
                functions
                    .udf(waveform, Columns.VECTOR)
                    .apply(id)
                    .as("features", Columns.vector("features", FEATURES).metadata()));
    SweepPlan plan = sweepFlags.plan(true, List.of());
    show(
        sweep(plan, new Sweep.Rows(rows, "features", "label"), null, () -> {}),
        name,
        null,
        null,
        rejected -> {});
    console()
        .result("\nFor your own data: lowdim evaluate --input FILE --label COLUMN --report out");
  }

  /** Sixteen harmonics, whose strengths depend on the class and vary by row, plus white noise. */
  private static Vector waveform(long id) {
    SplittableRandom ofClass = new SplittableRandom(-1 - id % CLASSES);
    SplittableRandom ofRow = new SplittableRandom(id);
    double[] samples = new double[FEATURES];
    Arrays.setAll(samples, t -> ofRow.nextGaussian());
    for (int harmonic = 1; harmonic <= 16; harmonic++) {
      double strength = 0.6 * ofClass.nextGaussian() + ofRow.nextGaussian();
      for (int t = 0; t < FEATURES; t++) {
        samples[t] += strength * Math.sin(Math.PI * harmonic * t / FEATURES);
      }
    }
    return Vectors.dense(samples);
  }
}
