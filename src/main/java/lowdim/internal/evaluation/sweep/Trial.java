package lowdim.internal.evaluation.sweep;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.evaluation.recipe.CodeSize;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.Confusion;
import lowdim.internal.evaluation.scoring.Distortion;
import lowdim.internal.evaluation.scoring.Evidence;

/**
 * The scores of one draw of one method at one k. What was not measured is null.
 *
 * @param codes null unless it made codes
 * @param bytesPerRow of a row as it is stored, before a file's compression
 * @param seed null for the baseline and for a method without randomness
 * @param keepsScale whether projected distances are meant to equal the original ones
 * @param seconds by step: fit, project, and each classifier's training and prediction together
 * @param evidence null for the baseline
 */
public record Trial(
    String method,
    int k,
    CodeSize codes,
    long bytesPerRow,
    Long seed,
    Map<Classifier, Confusion> scores,
    Svm svm,
    Confusion ensemble,
    Double recall,
    Distortion distortion,
    boolean keepsScale,
    Map<String, Double> seconds,
    Evidence evidence) {
  public static final String BASELINE = "none";

  /** With several folds, the penalty is that of the last. */
  public record Svm(double regParam, boolean converged) {}

  /** The method, and the size of its codes. */
  public String name() {
    return method + (codes == null ? "" : ", " + codes);
  }

  public Double accuracy(Classifier classifier) {
    return scores.containsKey(classifier) ? scores.get(classifier).accuracy() : null;
  }

  /** The method and its sizes, in a sentence. */
  public String title() {
    List<String> sizes = new ArrayList<>();
    if (!Methods.named(method).makesCodes()) {
      sizes.add(Phrases.format("k = %,d", k));
    }
    if (codes != null) {
      sizes.add(codes.toString());
    }
    return method + " with " + String.join(" and ", sizes);
  }
}
