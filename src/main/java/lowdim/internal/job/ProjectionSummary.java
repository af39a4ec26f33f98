package lowdim.internal.job;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import lowdim.feature.RandomProjectionModel;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.evaluation.recipe.MethodStages;
import lowdim.internal.evaluation.scoring.Distortion;
import lowdim.internal.io.parquet.FloatLists;
import lowdim.internal.ml.columns.OutputType;
import lowdim.internal.ml.stage.Seeded;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.ml.Transformer;

/** The {@link Summary} of a projection. */
final class ProjectionSummary implements Summary {
  private static final int VALUES_COMPARED = 20_000;

  private final Transformer model;
  private final RowMap map;
  private final List<Point> first;

  ProjectionSummary(Transformer model, List<Point> first) {
    this.model = model;
    this.first = first;
    map = Stages.anyMapOf(model);
  }

  /** Each row and its output, for as many rows as have about that many outputs. */
  private List<Point[]> projected(List<Point> sample, long values) {
    Point[] rows = sample.stream().limit(2 + values / map.outputs()).toArray(Point[]::new);
    Object[] outputs =
        (Stages.writesFloats(model) ? OutputType.FLOATS : OutputType.DOUBLES)
            .project(map, RowBlock.of(rows));
    return IntStream.range(0, rows.length)
        .filter(r -> outputs[r] != null)
        .mapToObj(r -> new Point[] {rows[r], Point.dense(FloatLists.doubles(outputs[r]))})
        .toList();
  }

  @Override
  public boolean repeatsValues() {
    double[] values =
        projected(first, VALUES_COMPARED).stream()
            .flatMapToDouble(pair -> Arrays.stream(pair[1].values()))
            .limit(VALUES_COMPARED)
            .toArray();
    return Arrays.stream(values).distinct().count() < values.length / 2;
  }

  @Override
  public Optional<String> warning() {
    if (map.outputs() > map.inputs() && MethodStages.keepsScale(model)) {
      return Optional.of(
          Phrases.format(
              "k is %,d, above the %,d features, so the rows grow. To compress them, lower --k.",
              map.outputs(), map.inputs()));
    }
    List<Point> mixed = new ArrayList<>(first);
    Collections.shuffle(mixed, new Random(Seeded.DEFAULT_SEED));
    return MethodStages.warning(model, map.outputs(), mixed);
  }

  @Override
  public String text(long rows, List<Point> sample) {
    String method =
        model instanceof RandomProjectionModel linear ? " by " + linear.getMethod() : "";
    return Phrases.format(
            "Projected %,d rows from %,d to %,d features%s.",
            rows, map.inputs(), map.outputs(), method)
        + describe(
            Distortion.of(projected(sample, PARTITIONS * BYTES_EACH / Double.BYTES)),
            MethodStages.keepsScale(model));
  }

  /** A line of its own, or nothing. */
  private static String describe(Optional<Distortion> measured, boolean keepsScale) {
    return measured
        .map(
            distortion ->
                Phrases.format(
                    "\nDistortion on %,d sampled pairs: robust rms %.3f; 90%% of the distances are %.3f to %.3f times the original.%s",
                    distortion.pairs(),
                    distortion.robustRms(),
                    distortion.quantile(0.05),
                    distortion.quantile(0.95),
                    keepsScale
                        ? ""
                        : " This output has a scale of its own, so judge it with 'lowdim evaluate'."))
        .orElse("");
  }
}
