package lowdim.internal.evaluation.sweep;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Collectors;
import lowdim.internal.evaluation.scoring.Evidence;
import org.apache.commons.math3.stat.descriptive.SummaryStatistics;

/** The trials of one method at one size. */
public record Repeats(List<Trial> trials) {
  /** Stands for all in what they share. */
  public Trial first() {
    return trials.get(0);
  }

  /** In the order of their first trials. */
  public static List<Repeats> group(List<Trial> trials) {
    return trials.stream()
        .collect(
            Collectors.groupingBy(
                trial -> Map.entry(trial.name(), trial.k()),
                LinkedHashMap::new,
                Collectors.toList()))
        .entrySet()
        .stream()
        .map(group -> new Repeats(group.getValue()))
        .toList();
  }

  /** The mean and spread of a measure, over the trials where it is not null. */
  public SummaryStatistics of(Function<Trial, Double> measure) {
    SummaryStatistics statistics = new SummaryStatistics();
    trials.stream().map(measure).filter(Objects::nonNull).forEach(statistics::addValue);
    return statistics;
  }

  /** That of the first draw, which the printed command makes, unless another refutes it. */
  public Evidence evidence() {
    Evidence evidence = first().evidence();
    for (Trial other : trials.subList(1, trials.size())) {
      evidence = evidence.unlessRefutedBy(other.evidence(), " with the seed " + other.seed());
    }
    return evidence;
  }

  public boolean isBaseline() {
    return first().method().equals(Trial.BASELINE);
  }
}
