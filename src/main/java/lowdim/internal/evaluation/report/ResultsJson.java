package lowdim.internal.evaluation.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Arrays;
import java.util.List;
import lowdim.internal.core.Choices;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.evaluation.recipe.CodeSize;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.Confusion;
import lowdim.internal.evaluation.scoring.Distortion;
import lowdim.internal.evaluation.scoring.Evidence;
import lowdim.internal.evaluation.sweep.Recommendation;
import lowdim.internal.evaluation.sweep.SizeSearch;
import lowdim.internal.evaluation.sweep.SweepResult;
import lowdim.internal.evaluation.sweep.Trial;

/** A sweep's results as results.json, whose fields src/main/FORMATS.md lists. */
public final class ResultsJson {
  private static final int FORMAT_VERSION = 1;
  private static final int HISTOGRAM_BINS = 40;
  private static final int MOST_CLASSES_LISTED = 100;

  /**
   * Where results came from.
   *
   * @param test null when the test rows were held out of the input
   * @param nextCommand the command that applies the recommendation, or null
   */
  public record Origin(
      String command, String version, String input, String test, String nextCommand) {}

  private ResultsJson() {}

  public static ObjectNode of(SweepResult result, Origin origin) {
    ObjectNode root =
        JsonNodeFactory.instance
            .objectNode()
            .put("formatVersion", FORMAT_VERSION)
            .put("command", origin.command())
            .put("lowdimVersion", origin.version())
            .put("kernel", VectorOps.active().name())
            .put("neighbors", result.plan().neighbors())
            .put("metric", Choices.label(result.plan().metric()))
            .put("folds", result.plan().folds())
            .put("ensembleMembers", result.plan().members());
    ObjectNode data =
        root.putObject("data")
            .put("input", origin.input())
            .put("test", origin.test())
            .put("trainRows", result.trainRows())
            .put("testRows", result.testRows())
            .put("scoredRows", result.scoredRows())
            .put("dimensions", result.dimensions())
            .put("classes", result.labels().isEmpty() ? null : result.labels().size());
    result.labels().forEach(data.putArray("labels")::add);
    result.classes().ifPresent(scores -> addClasses(data, scores, result.labels()));
    root.set("recommendation", recommendation(result, origin.nextCommand()));
    ArrayNode results = root.putArray("results");
    result.trials().forEach(trial -> fill(results.addObject(), trial, result.labels()));
    root.set("search", result.search() == null ? null : search(result.search()));
    result.notes().forEach(root.putArray("notes")::add);
    return root;
  }

  private static void addClasses(ObjectNode data, Confusion scores, List<String> labels) {
    data.put("majorityRate", scores.majorityRate()).put("uneven", scores.isUneven());
    ObjectNode byLabel = data.putObject("scoredRowsByLabel");
    scores.rowsByClass().forEach((label, rows) -> byLabel.put(labels.get(label), rows));
  }

  private static ObjectNode recommendation(SweepResult result, String command) {
    Recommendation advice = result.recommendation();
    Trial best = advice.best();
    ObjectNode node =
        JsonNodeFactory.instance
            .objectNode()
            .put("verdict", advice.verdict().label())
            .put("method", best == null ? null : best.method())
            .put("k", best == null ? null : best.k())
            .put("text", advice.text())
            .put("command", command)
            .put("classifier", advice.classifier() == null ? null : advice.classifier().label())
            .put("targetAccuracy", result.plan().accuracyTarget())
            .put("targetRecall", result.plan().recallTarget());
    if (best != null) {
      node.setAll(size(best.codes(), best.bytesPerRow()));
    }
    advice.caveats().forEach(node.putArray("caveats")::add);
    return node;
  }

  private static void addEvidence(ObjectNode entry, Evidence evidence) {
    entry.put("holds", evidence.holds()).put("objection", evidence.objection());
    ObjectNode kept = entry.putObject("kept");
    evidence
        .measures()
        .forEach(
            it ->
                kept.putObject(it.field())
                    .put("share", it.kept().value())
                    .put("low", it.kept().low()));
  }

  private static void fill(ObjectNode entry, Trial trial, List<String> labels) {
    entry.put("method", trial.method()).put("k", trial.k()).put("seed", trial.seed());
    entry.setAll(size(trial.codes(), trial.bytesPerRow()));
    for (Classifier classifier : Classifier.values()) {
      addScores(entry, classifier.label(), trial.scores().get(classifier), labels);
    }
    entry.put("svmConverged", trial.svm() == null ? null : trial.svm().converged());
    entry.put("svmRegParam", trial.svm() == null ? null : trial.svm().regParam());
    addScores(entry, "ensemble", trial.ensemble(), labels);
    entry.put("recallAt10", trial.recall()).put("keepsScale", trial.keepsScale());
    entry.set("distortion", trial.distortion() == null ? null : distortion(trial.distortion()));
    if (trial.evidence() != null) {
      addEvidence(entry, trial.evidence());
    }
    ObjectNode seconds = entry.putObject("seconds");
    trial.seconds().forEach((step, time) -> seconds.put(step, Math.round(1000 * time) / 1000.0));
  }

  private static ObjectNode size(CodeSize codes, long bytesPerRow) {
    return JsonNodeFactory.instance
        .objectNode()
        .put("bits", codes == null ? null : codes.bits())
        .put("bytes", codes == null ? null : codes.bytes())
        .put("bytesPerRow", bytesPerRow);
  }

  private static void addScores(
      ObjectNode entry, String name, Confusion scores, List<String> labels) {
    if (scores == null) {
      entry.putNull(name + "Accuracy");
      return;
    }
    entry.put(name + "Accuracy", scores.accuracy()).put(name + "Correct", scores.correct());
    entry.putArray(name + "Interval").add(scores.interval()[0]).add(scores.interval()[1]);
    entry.put(name + "MacroF1", scores.macroF1());
    if (labels.size() <= MOST_CLASSES_LISTED || scores.isUneven()) {
      ObjectNode byLabel = entry.putObject(name + "AccuracyByLabel");
      scores.accuracyByClass().forEach((label, share) -> byLabel.put(labels.get(label), share));
    }
  }

  private static ObjectNode distortion(Distortion distortion) {
    ObjectNode node =
        JsonNodeFactory.instance
            .objectNode()
            .put("pairs", distortion.pairs())
            .put("mean", distortion.mean())
            .put("rms", distortion.rms())
            .put("min", distortion.quantile(0))
            .put("p05", distortion.quantile(0.05))
            .put("p50", distortion.quantile(0.5))
            .put("p95", distortion.quantile(0.95))
            .put("max", distortion.quantile(1));
    ArrayNode counts =
        node.putObject("histogram")
            .put("from", distortion.quantile(0))
            .put("width", (distortion.quantile(1) - distortion.quantile(0)) / HISTOGRAM_BINS)
            .putArray("counts");
    Arrays.stream(distortion.histogram(HISTOGRAM_BINS)).forEach(counts::add);
    return node;
  }

  private static ObjectNode search(SizeSearch search) {
    ObjectNode node =
        JsonNodeFactory.instance
            .objectNode()
            .put("targetAccuracy", search.targetShare())
            .put("classifier", search.classifier().label())
            .put("draws", search.draws());
    ArrayNode methods = node.putArray("methods");
    for (SizeSearch.Outcome outcome : search.outcomes()) {
      methods
          .addObject()
          .put("method", outcome.method())
          .put("k", outcome.k())
          .put("passed", outcome.passed())
          .put("testShare", outcome.testShare())
          .put("confirmed", search.confirms(outcome));
    }
    return node;
  }
}
