package lowdim.internal.evaluation.sweep;

import java.util.stream.Collectors;
import java.util.stream.Stream;
import lowdim.internal.core.Phrases;
import lowdim.internal.evaluation.recipe.CodeSize;
import lowdim.internal.evaluation.recipe.Recipe;
import org.apache.spark.ml.Estimator;

/** A method at one size. For codes of the rows themselves, k is the rows' width. */
public record Candidate(Recipe recipe, int k) {
  /** The method and its sizes, in a sentence. */
  String title() {
    Stream<String> outputs =
        Stream.of(Phrases.format("k = %,d", k)).filter(it -> !recipe.method().makesCodes());
    return Stream.concat(outputs, Stream.ofNullable(recipe.codes()).map(CodeSize::toString))
        .collect(Collectors.joining(" and ", recipe.method() + " with ", ""));
  }

  /** A new estimator for the tables of a {@link Holdout}. */
  Estimator<?> estimator(long seed, Splits data, SweepPlan plan) {
    return plan.given != null
        ? plan.given
        : recipe.estimator(k, seed, data.first().features(), Holdout.LABEL);
  }
}
