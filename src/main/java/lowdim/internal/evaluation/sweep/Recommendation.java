package lowdim.internal.evaluation.sweep;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import lowdim.classification.LinearSVM;
import lowdim.internal.core.Choices;
import lowdim.internal.core.Phrases;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.Verdict;
import lowdim.internal.evaluation.scoring.VerdictRule;
import org.apache.spark.ml.Estimator;

/** The verdict on all trials, with the best trial and the caveats, as results.json has them. */
final class Recommendation {
  final VerdictRule.Ruling ruling;

  /** The trial to use or else the closest; null if nothing was tried. */
  final Trial best;

  private final Trials trials;
  private final SweepPlan plan;

  /**
   * @param exhausted whether no size below the original's is left to try
   */
  Recommendation(Trials trials, SweepPlan plan, boolean exhausted) {
    this.trials = trials;
    this.plan = plan;
    List<Trial> competing = trials.all().stream().filter(trials::competes).toList();
    List<VerdictRule.Contender> contenders = competing.stream().map(Trial::contender).toList();
    ruling = trials.comparison.rule().rule(contenders, exhausted);
    best =
        ruling.contender() == null ? null : competing.get(contenders.indexOf(ruling.contender()));
  }

  ObjectNode json() {
    PairedComparison.Target target = plan.target();
    Classifier deciding = trials.comparison.deciding;
    ObjectNode node =
        JsonNodeFactory.instance
            .objectNode()
            .put("verdict", ruling.verdict().label())
            .put("text", ruling.text())
            .putNull("command")
            .put("goal", Choices.label(plan.goal))
            .put("classifier", deciding == null ? null : deciding.label())
            .put("targetAccuracy", deciding == null ? null : target.accuracy())
            .put("targetRecall", target.recall())
            .put("top", target.top())
            .put("candidates", plan.has("numCandidates") ? plan.depth() : null);
    ArrayNode caveats = node.putArray("caveats");
    for (String field : List.of("method", "k", "bits", "bytes", "bytesPerRow")) {
      node.set(field, best == null ? null : best.draws().get(0).get(field));
    }
    if (best != null) {
      node.put("measure", best.evidence().leastSure().field()).set("settings", settings());
    }
    if (ruling.verdict() == Verdict.USE) {
      otherUses(best.draws().get(0), trials.baseline).forEach(caveats::add);
    }
    reranking().ifPresent(caveats::add);
    trials.comparison.caveats().forEach(caveats::add);
    return node;
  }

  /** That the verdict rests on re-ranking, or else what that would allow. */
  private Optional<String> reranking() {
    if (plan.has("numCandidates")) {
      return Optional.of(
          Phrases.format(
              "Recall is that after the original rows have re-ranked %,d candidates for each query, so keep those rows for the search.",
              plan.depth()));
    }
    long original = trials.baseline.get("bytesPerRow").asLong();
    long limit = ruling.verdict() == Verdict.USE ? best.size() : original;
    return trials.all().stream()
        .filter(
            it -> it.holdsReranked() && it.size() < limit && !trials.comparison.rule().hasDoubts())
        .min(Comparator.comparingLong(Trial::size))
        .map(
            it ->
                plan.say(
                    "With re-ranking, %s would do, which is %.0f times smaller than a row: among %,d candidates it keeps at least %s of %s. The search then needs the original rows too. To choose for that use, give {numCandidates "
                        + plan.advisedCandidates()
                        + "}.",
                    it.candidate().title(),
                    (double) original / it.size(),
                    plan.advisedCandidates(),
                    Phrases.percent(
                        Math.floor(1000 * it.reranked().leastSure().kept().low()) / 1000),
                    it.reranked().leastSure().title()));
  }

  /** By classifier, the Params with which it scored the best trial. */
  private ObjectNode settings() {
    ObjectNode all = JsonNodeFactory.instance.objectNode();
    for (Classifier classifier : plan.classifiers) {
      Estimator<?> stage = plan.classifier(classifier);
      if (stage instanceof LinearSVM svm) {
        svm.setRegParam(best.draws().get(0).get("svmRegParam").asDouble());
      }
      ObjectNode own = all.putObject(classifier.label());
      Arrays.stream(stage.params())
          .filter(it -> stage.isSet(it) && !it.name().endsWith("Col"))
          .forEach(it -> own.set(it.name(), ResultsJson.JSON.valueToTree(stage.getOrDefault(it))));
    }
    return all;
  }

  /** What the compression costs those who use it otherwise than the target assumes. */
  private List<String> otherUses(JsonNode chosen, JsonNode baseline) {
    List<String> caveats = new ArrayList<>();
    double recall = chosen.path("recallAt10").asDouble(1);
    if (plan.target().recall() == null
        && (recall < plan.params.getTargetRecall() || best.unevenRecall() != null)) {
      caveats.add(
          plan.say(
              "It %s. If the rows are for search, choose with {targetRecall 0.9}.",
              recall < plan.params.getTargetRecall()
                  ? "keeps only "
                      + Phrases.percent(recall)
                      + " of the "
                      + plan.params.getTop()
                      + " nearest neighbours"
                  : best.unevenRecall()));
    }
    for (Classifier other : plan.classifiers) {
      double before = baseline.get(other.label() + "Accuracy").asDouble();
      double after = chosen.get(other.label() + "Accuracy").asDouble();
      if (other != trials.comparison.deciding && after < plan.params.getTargetAccuracy() * before) {
        caveats.add(
            Phrases.format(
                "The %s accuracy, which did not decide, falls from %s to %s.",
                other.title(), Phrases.percent(before), Phrases.percent(after)));
      }
    }
    if (chosen.get("bytesPerRow").asLong() >= baseline.get("bytesPerRow").asLong()) {
      caveats.add(
          plan.say(
              "It saves no space: a row takes %,d bytes instead of %,d. To choose by that, give {goal bytes}.",
              chosen.get("bytesPerRow").asLong(), baseline.get("bytesPerRow").asLong()));
    }
    return caveats;
  }
}
