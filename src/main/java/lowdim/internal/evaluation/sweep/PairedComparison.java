package lowdim.internal.evaluation.sweep;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import lowdim.internal.core.Phrases;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.Comparison;
import lowdim.internal.evaluation.scoring.Evidence;
import lowdim.internal.evaluation.scoring.SizeGoal;
import lowdim.internal.evaluation.scoring.VerdictRule;

/** Compares a compression's answers with the baseline's, row by row. */
public final class PairedComparison {
  /** A row is far below the average recall if it finds this share of its neighbours fewer. */
  private static final double FAR_BELOW = 0.5;

  /** Such rows are a sizeable group from this share of all, and this number. */
  private static final double SIZEABLE = 0.02;

  private static final int FEWEST_FAR_BELOW = 5;

  /**
   * What a compression must keep.
   *
   * @param classifiers those of whose accuracy and macro F1 the share {@code accuracy} must stay
   * @param recall null if only the classifiers decide
   * @param top the nearest neighbours that count for it
   */
  public record Target(
      List<Classifier> classifiers, double accuracy, Double recall, SizeGoal goal, int top) {}

  private final ScoredRows scored;
  private final Target target;
  private final Measurements baseline;
  private final VerdictRule rule;

  /** The classifier that is best on the uncompressed rows; null if recall alone decides. */
  final Classifier deciding;

  /** The others that have something to lose, and so can object. */
  private final List<Classifier> objecting;

  public PairedComparison(
      ScoredRows scored, Target target, Measurements baseline, VerdictRule.Remedies remedies) {
    this.scored = scored;
    this.target = target;
    this.baseline = baseline;
    deciding =
        target.classifiers.stream()
            .max(Comparator.comparingLong(it -> compare(it, baseline).baseline().correct()))
            .orElse(null);
    objecting =
        target.classifiers.stream()
            .filter(it -> it != deciding && compare(it, baseline).beatsLargestClass())
            .toList();
    rule =
        new VerdictRule(
                target.goal,
                size(baseline),
                evidence(baseline),
                scored.repeated,
                scored.nearCopies,
                remedies)
            .requireGroups(scored.groups());
    if (deciding != null) {
      rule.requireUseful(deciding, compare(deciding, baseline))
          .requireTested(
              scored.classes(
                  (label, tested) ->
                      tested == 0
                          && scored.classRows.getOrDefault(label, 0L) > VerdictRule.STRAY_ROWS),
              scored.labels().size());
    }
  }

  public VerdictRule rule() {
    return rule;
  }

  long size(Measurements answers) {
    return target.goal == SizeGoal.BYTES ? answers.bytesPerRow : answers.outputs;
  }

  public Evidence evidence(Measurements answers) {
    Evidence evidence = deciding == null ? Evidence.NONE : evidence(deciding, answers);
    for (Classifier other : objecting) {
      evidence = evidence.unlessRefutedBy(evidence(other, answers), "");
    }
    return target.recall == null ? evidence : evidence.and(recall(answers.recalls));
  }

  /** From the share of each row's neighbours that was found. */
  Evidence recall(Map<Long, Double> recalls) {
    Evidence.Measure measure =
        new Evidence.Measure(
            "recallAt10",
            "the " + target.top + " nearest neighbours",
            Measurements.recall(recalls, scored.independent),
            target.recall);
    return Evidence.of(measure, Measurements.recall(recalls, scored.all).value())
        .objecting(unevenRecall(recalls));
  }

  private Evidence evidence(Classifier classifier, Measurements answers) {
    return compare(classifier, answers).evidence(classifier, target.accuracy, scored.labels());
  }

  private Comparison compare(Classifier classifier, Measurements answers) {
    return scored.comparison(baseline.of(classifier), answers.of(classifier));
  }

  /**
   * Says so if the average hides a sizeable group of rows that lose their neighbours, and else is
   * null.
   */
  String unevenRecall(Map<Long, Double> recalls) {
    DoubleSummaryStatistics all =
        recalls.values().stream().mapToDouble(it -> it).summaryStatistics();
    DoubleSummaryStatistics poor =
        recalls.values().stream()
            .mapToDouble(it -> it)
            .filter(it -> it <= all.getAverage() - FAR_BELOW)
            .summaryStatistics();
    return poor.getCount() < Math.max(FEWEST_FAR_BELOW, SIZEABLE * all.getCount())
        ? null
        : Phrases.format(
            "left %s of the rows with only %s of their %d nearest neighbours, although the average is %s",
            Phrases.percent((double) poor.getCount() / all.getCount()),
            Phrases.percent(poor.getAverage()),
            target.top,
            Phrases.percent(all.getAverage()));
  }

  /** The rows and classes that a verdict does not vouch for. */
  public List<String> caveats() {
    List<String> caveats = new ArrayList<>();
    if (rule.hasDoubts()) {
      return caveats;
    }
    List<String> rare =
        scored.classes((label, tested) -> tested > 0 && tested < VerdictRule.CLASS_ROWS);
    if (deciding != null && !rare.isEmpty()) {
      caveats.add(
          Phrases.format(
              "Classes with fewer than %d distinct test rows are judged together, so any one of them may fare worse: %s.",
              VerdictRule.CLASS_ROWS, Phrases.list(rare)));
    }
    List<String> untested = scored.classes((label, tested) -> tested == 0);
    if (deciding != null && !untested.isEmpty()) {
      caveats.add(
          "The verdict says nothing of the classes without a test row: "
              + Phrases.list(untested)
              + ".");
    }
    int uncounted = scored.all.size() - scored.independent.size();
    if (uncounted > 0) {
      caveats.add(
          Phrases.format(
              "The bounds leave out %s that another test row repeats, or that a training row repeats or nearly repeats.",
              Phrases.count(uncounted, "test row")));
    }
    return caveats;
  }
}
