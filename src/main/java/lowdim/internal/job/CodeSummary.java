package lowdim.internal.job;

import java.util.List;
import java.util.Optional;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.CodeRecall;
import lowdim.internal.ml.stage.QuantizerModel;
import lowdim.internal.ml.stage.Stages;

/** The {@link Summary} of codes. */
final class CodeSummary implements Summary {
  private static final double NOTABLE = 0.02;

  private final Quantizer quantizer;
  private final long bytesBefore;

  CodeSummary(QuantizerModel<?> model, List<Point> first, int valueBytes) {
    quantizer = Stages.quantizerOf(model).quantizer();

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
        + CodeRecall.of(quantizer, sample).map(CodeSummary::describe).orElse("");
  }

  private static String describe(CodeRecall measured) {
    return Phrases.format(
        "\nRecall@%d among %,d sampled rows is %.3f%s. It is lower among more rows, which 'lowdim evaluate --model' measures.",
        CodeRecall.NEIGHBORS,
        measured.rows(),
        measured.recall(),
        measured.lost() < NOTABLE
            ? ""
            : Phrases.format(
                ", and %.0f%% of them lose most of their neighbours", 100 * measured.lost()));
  }
}
