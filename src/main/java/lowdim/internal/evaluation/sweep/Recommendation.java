package lowdim.internal.evaluation.sweep;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import lowdim.internal.core.Phrases;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.Verdict;
import lowdim.internal.evaluation.scoring.VerdictRule;

/**
 * The verdict, and what it rests on.
 *
 * @param best the trial to use or else the closest; null if nothing was tried
 * @param classifier the one that decided; null if recall alone did
 * @param caveats what the verdict does not vouch for
 */
public record Recommendation(
    Verdict verdict, Trial best, String text, Classifier classifier, List<String> caveats) {
  static Recommendation of(
      List<Trial> trials,
      Splits data,
      SweepPlan plan,
      PairedComparison pairedComparison,
      boolean exhausted) {
    List<Repeats> tried = Repeats.group(trials.subList(1, trials.size()));
    List<VerdictRule.Contender> contenders =
        tried.stream()
            .map(
                it ->
                    new VerdictRule.Contender(
                        it.first().title(), it.first().bytesPerRow(), it.evidence()))
            .toList();
    VerdictRule.Ruling ruling = pairedComparison.judge().rule(contenders, exhausted);
    Trial best =
        ruling.contender() == null
            ? null
            : tried.get(contenders.indexOf(ruling.contender())).first();
    List<String> caveats = new ArrayList<>();
    if (ruling.verdict() == Verdict.USE) {
      addOtherUses(caveats, trials.get(0), best, plan, pairedComparison.deciding());
    }
    if (pairedComparison.deciding() != null && !pairedComparison.judge().hasDoubts()) {
      addRareClasses(caveats, data);
    }
    int uncounted = data.scored().all().size() - data.scored().independent().size();
    if (uncounted > 0 && !pairedComparison.judge().hasDoubts()) {
      caveats.add(
          Phrases.format(
              "The bounds leave out %s that another test row repeats, or that a training row repeats or nearly repeats.",
              Phrases.count(uncounted, "test row")));
    }
    return new Recommendation(
        ruling.verdict(), best, ruling.text(), pairedComparison.deciding(), caveats);
  }

  private static void addOtherUses(
      List<String> caveats, Trial baseline, Trial best, SweepPlan plan, Classifier deciding) {
    if (plan.recallTarget() == null
        && best.recall() != null
        && best.recall() < SweepPlan.RECALL_TARGET) {
      caveats.add(
          Phrases.format(
              "It keeps only %s of the 10 nearest neighbours. If the rows are for search, choose with --target-recall %s.",
              Phrases.percent(best.recall()), SweepPlan.RECALL_TARGET));
    }
    double target =
        plan.accuracyTarget() == null ? VerdictRule.ACCURACY_TARGET : plan.accuracyTarget();
    for (Classifier other : plan.classifiers()) {
      if (other != deciding && best.accuracy(other) < target * baseline.accuracy(other)) {
        caveats.add(
            Phrases.format(
                "The %s accuracy, which did not decide, falls from %s to %s.",
                other.title(),
                Phrases.percent(baseline.accuracy(other)),
                Phrases.percent(best.accuracy(other))));
      }
    }
  }

  private static void addRareClasses(List<String> caveats, Splits data) {
    Map<Integer, Long> counts = data.scored().independentByClass();
    List<String> rare =
        classes(
            data, label -> counts.containsKey(label) && counts.get(label) < VerdictRule.CLASS_ROWS);
    if (!rare.isEmpty()) {
      caveats.add(
          Phrases.format(
              "Classes with fewer than %d distinct test rows are judged together, so any one of them may fare worse: %s.",
              VerdictRule.CLASS_ROWS, Phrases.list(rare)));
    }
    List<String> untested = classes(data, label -> !counts.containsKey(label));
    if (!untested.isEmpty()) {
      caveats.add(
          "The verdict says nothing of the classes without a test row: "
              + Phrases.list(untested)
              + ".");
    }
  }

  private static List<String> classes(Splits data, IntPredicate test) {
    return IntStream.range(0, data.labels().size())
        .filter(test)
        .mapToObj(data.labels()::get)
        .toList();
  }
}
