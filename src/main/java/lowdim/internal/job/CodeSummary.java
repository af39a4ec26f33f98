package lowdim.internal.job;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import lowdim.internal.Phrases;
import lowdim.internal.codes.Quantizer;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.columns.OnInvalid;
import lowdim.internal.io.Input;
import lowdim.internal.io.direct.DirectProjection;
import lowdim.internal.linalg.Point;
import lowdim.internal.recipe.MethodStages;
import lowdim.internal.scoring.Distortion;
import lowdim.internal.stage.QuantizerModel;
import lowdim.internal.stage.Seeded;
import lowdim.internal.stage.Stages;

/** The {@link Summary} of codes. */
final class CodeSummary implements Summary {
  private final Quantizer quantizer;
  private final List<Point> sample;
  private final long bytesBefore;
  private final boolean keepsScale;

  CodeSummary(QuantizerModel<?> model, Input input, DirectProjection direct) {
    quantizer = Stages.quantizerOf(model).quantizer();
    keepsScale = MethodStages.keepsScale(model);
    int width = input.layout().width();
    FeatureColumn features = new FeatureColumn(input.featuresCol(), width, OnInvalid.REFUSE);
    sample =
        new ArrayList<>(
            direct == null
                ? ProjectionSummary.sample(
                        features.points(input.rows()).map(row -> new Point[] {row, row}))
                    .stream()
                    .map(pair -> pair[0])
                    .toList()
                : ProjectionSummary.sample(direct, width));
    Collections.shuffle(sample, new Random(Seeded.DEFAULT_SEED));
    bytesBefore =
        Math.round(
            sample.stream()
                .mapToLong(row -> row.storedBytes(input.valueBytes()))
                .average()
                .orElse(0));
  }

  @Override
  public int outputs() {
    return quantizer.layout().bytes();
  }

  @Override
  public boolean repeatsValues() {
    return false;
  }

  @Override
  public Optional<String> warning() {
    return sample.isEmpty() || outputs() < bytesBefore
        ? Optional.empty()
        : Optional.of(
            Phrases.format(
                "A code has %,d bytes, and a row only about %,d, so nothing is saved. Lower --bits or --bytes, or keep the rows.",
                outputs(), bytesBefore));
  }

  @Override
  public String text(long rows) {
    return Phrases.format(
            "Encoded %,d rows of %,d features in %,d bytes each%s.",
            rows,
            quantizer.intake().inputs(),
            outputs(),
            sample.isEmpty() ? "" : Phrases.format(", from %,d", bytesBefore))
        + Distortion.ofCodes(sample, quantizer)
            .map(distortion -> "\n" + ProjectionSummary.describe(distortion, keepsScale))
            .orElse("");
  }
}
