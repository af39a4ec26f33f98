package lowdim.internal.evaluation.sweep;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.core.Choices;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.evaluation.recipe.Recipe;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.Confusion;
import lowdim.internal.evaluation.scoring.Distortion;
import lowdim.internal.evaluation.scoring.Evidence;
import lowdim.internal.evaluation.scoring.KeptShare;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.commons.math3.stat.StatUtils;

/** A sweep's results as results.json, whose fields src/main/FORMATS.md lists. */
public final class ResultsJson {
  public static final String BASELINE = "none";
  static final ObjectMapper JSON = new ObjectMapper();
  private static final int FORMAT_VERSION = 1;
  private static final int HISTOGRAM_BINS = 40;
  private static final int MOST_CLASSES_LISTED = 100;

  private ResultsJson() {}

  public static JsonNode parse(String text) {
    try {
      return JSON.readTree(text);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** A command fills in itself and its paths. */
  static ObjectNode of(
      SweepPlan plan, Splits data, Trials trials, Recommendation advice, List<String> notes) {
    ObjectNode root =
        JSON.createObjectNode()
            .put("formatVersion", FORMAT_VERSION)
            .putNull("command")
            .put("lowdimVersion", ResultsJson.class.getPackage().getImplementationVersion())
            .put("kernel", VectorOps.active().name())
            .put("neighbors", plan.params.getNumNeighbors())
            .put("metric", Choices.label(plan.metric()))
            .put("folds", plan.has("folds") ? plan.params.getFolds() : null)
            .put("ensembleMembers", plan.has("numMembers") ? plan.params.getNumMembers() : null);
    root.set("data", data(data, !plan.classifiers.isEmpty()));
    root.set("recommendation", advice.json());
    ArrayNode results = root.putArray("results").add(trials.baseline);
    trials.all().forEach(trial -> results.addAll(trial.draws()));
    root.set(
        "search",
        plan.params.getSearchEach() && trials.comparison.deciding != null
            ? search(plan, trials)
            : null);
    ArrayNode said = root.putArray("notes");
    Stream.concat(notes.stream(), notes(plan, data, results).stream()).forEach(said::add);
    return root;
  }

  private static ObjectNode data(Splits data, boolean classified) {
    List<String> labels = data.scored().labels();
    ObjectNode node =
        JSON.createObjectNode()
            .putNull("input")
            .putNull("test")
            .put("trainRows", data.first().trainRows())
            .put("testRows", data.testRows())
            .put("scoredRows", data.scored().all.size())
            .put("scoredGroups", data.scored().groups() == 0 ? null : data.scored().groups())
            .put("dimensions", data.width())
            .put("classes", labels.isEmpty() ? null : labels.size());
    labels.forEach(node.putArray("labels")::add);
    if (classified) {
      Confusion sizes = new Confusion();
      data.scored().all.forEach(row -> sizes.add(row.label(), row.label(), 1));
      ObjectNode byLabel =
          node.put("majorityRate", sizes.majorityRate())
              .put("uneven", sizes.isUneven())
              .putObject("scoredRowsByLabel");
      sizes.rowsByClass().forEach((label, rows) -> byLabel.put(labels.get(label), rows));
    }
    return node;
  }

  private static List<String> notes(SweepPlan plan, Splits data, ArrayNode results) {
    List<String> notes = new ArrayList<>();
    if (data.scored().all.size() < data.testRows()) {
      notes.add(
          plan.say(
              "A sample of %,d of the %,d test rows was scored, and the intervals allow for that. {maxTestRows} changes its size.",
              data.scored().all.size(), data.testRows()));
    }
    if (!plan.classifiers.isEmpty() && !plan.has("folds")) {
      Set<Integer> trained = data.first().train().map(row -> row.label).countByValue().keySet();
      List<String> unseen =
          data.scored().classes((label, tested) -> tested > 0 && !trained.contains(label));
      note(
          notes,
          "These labels occur only in the test rows, so no classifier can get them right: %s.",
          unseen);
    }
    note(
        notes,
        "Distortion says little about methods whose output has a scale of its own: %s.",
        methodsWithout("keepsScale", results));
    note(
        notes,
        plan.say("The SVM stopped before it converged for: %%s. Raise maxIter with {stageParams}."),
        methodsWithout("svmConverged", results));
    return notes;
  }

  private static void note(List<String> notes, String sentence, List<String> names) {
    if (!names.isEmpty()) {
      notes.add(Phrases.format(sentence, Phrases.list(names)));
    }
  }

  private static List<String> methodsWithout(String trait, ArrayNode results) {
    return IteratorUtils.toList(results.elements()).stream()
        .filter(it -> !it.path(trait).asBoolean(true))
        .map(it -> it.get("method").asText().replace(BASELINE, "the uncompressed rows"))
        .distinct()
        .toList();
  }

  /** The smallest k of each projection that passed, and how its draws did. */
  private static ObjectNode search(SweepPlan plan, Trials trials) {
    double target = plan.params.getTargetAccuracy();
    ObjectNode node =
        JSON.createObjectNode()
            .put("targetAccuracy", target)
            .put("classifier", trials.comparison.deciding.label())
            .put("draws", plan.params.getRepeats());
    ArrayNode methods = node.putArray("methods");
    trials.all().stream()
        .filter(it -> it.candidate().recipe().codes() == null)
        .collect(
            Collectors.groupingBy(
                it -> it.candidate().recipe().method().name(),
                LinkedHashMap::new,
                Collectors.toList()))
        .forEach(
            (method, own) -> {
              ObjectNode found =
                  methods
                      .addObject()
                      .put("method", method)
                      .putNull("k")
                      .putNull("passed")
                      .putNull("testShare")
                      .put("confirmed", false);
              own.stream()
                  .filter(trials::passes)
                  .min(Comparator.comparingLong(Trial::size))
                  .ifPresent(
                      trial -> {
                        // A method without randomness has one draw, which stands for all.
                        double[] shares =
                            IntStream.range(0, plan.params.getRepeats())
                                .mapToDouble(
                                    draw ->
                                        trial
                                            .draws()
                                            .get(draw % trial.draws().size())
                                            .at("/kept/accuracy/share")
                                            .asDouble())
                                .toArray();
                        found
                            .put("k", trial.candidate().k())
                            .put(
                                "passed",
                                Arrays.stream(shares).filter(share -> share >= target).count())
                            .put("testShare", StatUtils.mean(shares))
                            .put("confirmed", StatUtils.mean(shares) >= target);
                      });
            });
    return node;
  }

  static ObjectNode baseline(Measurements found, ScoredRows scored) {
    return scores(BASELINE, found, scored).putNull("recallAt10");
  }

  static ObjectNode entry(
      Recipe recipe, long seed, Measurements found, Evidence evidence, ScoredRows scored) {
    KeptShare recall = Measurements.recall(found.recalls, scored.all);
    ObjectNode entry =
        scores(recipe.method().name(), found, scored)
            .put("seed", recipe.isRandom() ? seed : null)
            .put("recallAt10", recall.rows() == 0 ? null : recall.value())
            .put("holds", evidence.holds())
            .put("objection", evidence.objection());
    if (!found.reranked.isEmpty()) {
      entry.put("recallReranked", Measurements.recall(found.reranked, scored.all).value());
    }
    if (recipe.codes() != null) {
      entry.put("bits", recipe.codes().bits()).put("bytes", recipe.codes().bytes());
    }
    ObjectNode kept = entry.putObject("kept");
    evidence
        .measures()
        .forEach(
            it ->
                kept.putObject(it.field())
                    .put("share", it.kept().value())
                    .put("low", it.kept().low()));
    return entry;
  }

  private static ObjectNode scores(String method, Measurements found, ScoredRows scored) {
    ObjectNode entry =
        JSON.createObjectNode()
            .put("method", method)
            .put("k", found.outputs)
            .putNull("seed")
            .putNull("bits")
            .putNull("bytes")
            .put("bytesPerRow", found.bytesPerRow);
    for (Classifier classifier : Classifier.values()) {
      addScores(entry, classifier.label(), found.of(classifier), scored);
    }
    entry
        .put("svmConverged", found.converged)
        .put("svmRegParam", found.regParam)
        .put("keepsScale", found.keepsScale);
    addScores(entry, "ensemble", found.ensemble, scored);
    entry.set("distortion", found.distortion == null ? null : distortion(found.distortion));
    ObjectNode seconds = entry.putObject("seconds");
    found.seconds.forEach((step, time) -> seconds.put(step, Math.round(1000 * time) / 1000.0));
    return entry;
  }

  private static void addScores(
      ObjectNode entry, String name, Map<Long, Integer> predictions, ScoredRows scored) {
    if (predictions.isEmpty()) {
      entry.putNull(name + "Accuracy");
      return;
    }
    Confusion scores = scored.confusion(predictions);
    List<String> labels = scored.labels();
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
        JSON.createObjectNode()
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
}
