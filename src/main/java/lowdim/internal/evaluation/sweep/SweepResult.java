package lowdim.internal.evaluation.sweep;

import java.util.List;
import java.util.Optional;
import lowdim.internal.evaluation.scoring.Confusion;

/**
 * All that a sweep found.
 *
 * @param scoredRows the test rows that were scored: all, or a sample
 * @param labels the classes as the user wrote them, by class number; empty without a label
 * @param trials the baseline first
 * @param search null unless one was asked for
 */
public record SweepResult(
    SweepPlan plan,
    long trainRows,
    long testRows,
    long scoredRows,
    int dimensions,
    List<String> labels,
    List<Trial> trials,
    SizeSearch search,
    Recommendation recommendation,
    List<String> notes) {
  /** Scores from which the classes' sizes can be read; empty if no classifier ran. */
  public Optional<Confusion> classes() {
    return trials.get(0).scores().values().stream().findFirst();
  }
}
