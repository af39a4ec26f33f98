package lowdim.internal.job;

import java.util.List;
import java.util.Optional;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.evaluation.recipe.MethodStages;
import lowdim.internal.evaluation.scoring.Distortion;
import lowdim.internal.ml.stage.QuantizerModel;
import lowdim.internal.ml.stage.Stages;

/** The {@link Summary} of codes. */
final class CodeSummary implements Summary {
  private final Quantizer quantizer;
  private final long bytesBefore;
  private final boolean keepsScale;

  CodeSummary(QuantizerModel<?> model, List<Point> first, int valueBytes) {
    quantizer = Stages.quantizerOf(model).quantizer();
    keepsScale = MethodStages.keepsScale(model);
    bytesBefore =
        Math.round(
            first.stream().mapToLong(row -> row.storedBytes(valueBytes)).average().orElse(0));
  }

  private int outputs() {
    return quantizer.layout().bytes();
  }

  @Override
  public boolean repeatsValues() {
    return false;
  }

  @Override
  public Optional<String> warning() {
    return bytesBefore == 0 || outputs() < bytesBefore
        ? Optional.empty()
        : Optional.of(
            Phrases.format(
                "A code has %,d bytes, and a row only about %,d, so nothing is saved. Lower --bits or --bytes, or keep the rows.",
                outputs(), bytesBefore));
  }

  @Override
  public String text(long rows, List<Point> sample) {
    return Phrases.format(
            "Encoded %,d rows of %,d features in %,d bytes each%s.",
            rows,
            quantizer.preprocessing().inputs(),
            outputs(),
            bytesBefore == 0 ? "" : Phrases.format(", from %,d", bytesBefore))
        + Summary.describe(Distortion.ofCodes(sample, quantizer), keepsScale);
  }
}
