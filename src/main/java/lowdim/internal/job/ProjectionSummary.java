package lowdim.internal.job;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import lowdim.feature.RandomProjectionModel;
import lowdim.internal.Blocks;
import lowdim.internal.columns.Columns;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.columns.OnInvalid;
import lowdim.internal.columns.OutputType;
import lowdim.internal.io.direct.DirectProjection;
import lowdim.internal.io.parquet.FloatLists;
import lowdim.internal.linalg.Point;
import lowdim.internal.linalg.RowBlock;
import lowdim.internal.recipe.MethodStages;
import lowdim.internal.scoring.Distortion;
import lowdim.internal.stage.ProjectionModel;
import lowdim.internal.stage.Seeded;
import lowdim.internal.stage.Stages;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.Transformer;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** The {@link Summary} of a projection. */
final class ProjectionSummary implements Summary {
  private static final int PARTITIONS = 4;
  private static final int ROWS_EACH = 250;
  private static final long BYTES_EACH = 8 << 20;
  private static final int VALUES_COMPARED = 20_000;

  private final Transformer model;
  private final int inputs;
  private final int outputs;
  private final List<Point[]> sample;

  private ProjectionSummary(Transformer model, int inputs, int outputs, List<Point[]> pairs) {
    this.model = model;
    this.inputs = inputs;
    this.outputs = outputs;
    sample = new ArrayList<>(pairs);
    Collections.shuffle(sample, new Random(Seeded.DEFAULT_SEED));
  }

  static ProjectionSummary of(Transformer model, Dataset<Row> projected, String featuresCol) {
    return new ProjectionSummary(
        model,
        FeatureColumn.of(projected, "inputCol", featuresCol, OnInvalid.REFUSE).width(),
        FeatureColumn.of(projected, "outputCol", Columns.PROJECTED, OnInvalid.REFUSE).width(),
        sample(Distortion.pairs(projected, featuresCol, Columns.PROJECTED)));
  }

  static ProjectionSummary of(ProjectionModel<?> model, DirectProjection direct) {
    Point[] rows =
        sample(direct, (long) model.getNumFeatures() + model.getK()).toArray(Point[]::new);
    Object[] images =
        OutputType.of(model.getOutputType()).images(Stages.mapOf(model).value(), RowBlock.of(rows));
    List<Point[]> pairs =
        IntStream.range(0, rows.length)
            .filter(r -> images[r] != null)
            .mapToObj(r -> new Point[] {rows[r], Point.dense(FloatLists.doubles(images[r]))})
            .toList();
    return new ProjectionSummary(model, model.getNumFeatures(), model.getK(), pairs);
  }

  /** Fewer rows if each comes to many values. */
  static List<Point> sample(DirectProjection direct, long valuesEach) {
    return direct.sample(
        PARTITIONS, (int) Math.min(ROWS_EACH, 1 + BYTES_EACH / (Double.BYTES * valuesEach)));
  }

  @Override
  public int outputs() {
    return outputs;
  }

  @Override
  public boolean repeatsValues() {
    double[] values =
        sample.stream()
            .flatMapToDouble(pair -> Arrays.stream(pair[1].values()))
            .limit(VALUES_COMPARED)
            .toArray();
    return Arrays.stream(values).distinct().count() < values.length / 2;
  }

  @Override
  public Optional<String> warning() {
    if (outputs > inputs && MethodStages.keepsScale(model)) {
      return Optional.of(
          String.format(
              Locale.ROOT,
              "k is %,d, above the %,d features, so the rows grow. To compress them, lower --k.",
              outputs,
              inputs));
    }
    return MethodStages.warning(model, outputs, sample.stream().map(pair -> pair[0]).toList());
  }

  @Override
  public String text(long rows) {
    String method =
        model instanceof RandomProjectionModel linear ? " by " + linear.getMethod() : "";
    return String.format(
            Locale.ROOT,
            "Projected %,d rows from %,d to %,d features%s.",
            rows,
            inputs,
            outputs,
            method)
        + Distortion.of(sample)
            .map(distortion -> "\n" + describe(distortion, MethodStages.keepsScale(model)))
            .orElse("");
  }

  static String describe(Distortion distortion, boolean keepsScale) {
    return String.format(
        Locale.ROOT,
        "Distortion on %,d sampled pairs: rms %.3f; 90%% of the distances are %.3f to %.3f times the original.%s",
        distortion.pairs(),
        distortion.rms(),
        distortion.quantile(0.05),
        distortion.quantile(0.95),
        keepsScale
            ? ""
            : " This output has a scale of its own, so judge it with 'lowdim evaluate'.");
  }

  /** The first rows of a few partitions across the input, which spares a second scan. */
  static List<Point[]> sample(JavaRDD<Point[]> pairs) {
    int all = pairs.getNumPartitions();
    int[] chosen =
        IntStream.range(0, Math.min(all, PARTITIONS))
            .map(i -> i * all / Math.min(all, PARTITIONS))
            .toArray();
    List<Point[]> sample = new ArrayList<>();
    Arrays.stream(pairs.mapPartitions(ProjectionSummary::head).collectPartitions(chosen))
        .forEach(sample::addAll);
    return sample;
  }

  private static Iterator<Point[]> head(Iterator<Point[]> partition) {
    Blocks<Point[]> blocks =
        new Blocks<>(partition, ROWS_EACH, BYTES_EACH, pair -> pair[0].bytes() + pair[1].bytes());
    return blocks.hasNext() ? blocks.next().iterator() : Collections.emptyIterator();
  }
}
