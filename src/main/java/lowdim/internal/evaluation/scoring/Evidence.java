package lowdim.internal.evaluation.scoring;

import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import lowdim.internal.core.Phrases;
import org.apache.commons.collections4.ListUtils;

/**
 * How much of each score one compression kept on the scored rows, beside the targets.
 *
 * @param objection a reason to reject the compression whatever the measures say, as in "kept only
 *     ..."; or null
 */
public record Evidence(List<Measure> measures, String objection) {
  /** A score, by its field's name and its name in a sentence, and the share that must be kept. */
  public record Measure(String field, String title, KeptShare kept, double target) {
    double surplus() {
      return kept.value() - target;
    }
  }

  public static final Evidence NONE = new Evidence(List.of(), null);

  /**
   * One measure, which must also meet its target as the tables print it.
   *
   * @param printed the share that is kept when every copy of a row counts, and every class by
   *     itself
   */
  public static Evidence of(Measure measure, double printed) {
    boolean contradicts = measure.surplus() >= 0 && printed < measure.target;
    return new Evidence(List.of(measure), contradicts ? shortfall(measure, printed) : null);
  }

  /** With that objection, unless it is null or there is one already. */
  public Evidence objecting(String reason) {
    return and(new Evidence(List.of(), reason));
  }

  public Evidence and(Evidence other) {
    return new Evidence(
        ListUtils.union(measures, other.measures), objection == null ? other.objection : objection);
  }

  /** With an objection if the other evidence refutes its own target. */
  public Evidence unlessRefutedBy(Evidence other, String circumstance) {
    return other.isRefuted() ? objecting(other.shortfall() + circumstance) : this;
  }

  /** Whether every target is met with 95% confidence. */
  public boolean holds() {
    return objection == null && measures.stream().allMatch(it -> it.kept.shows(it.target));
  }

  /** Whether every target is met as measured. */
  public boolean isPromising() {
    return objection == null && weakest().surplus() >= 0;
  }

  boolean isRefuted() {
    return objection != null
        || measures.stream().anyMatch(it -> it.kept.refutes(it.target, KeptShare.Z));
  }

  Measure weakest() {
    return Collections.min(measures, Comparator.comparingDouble(Measure::surplus));
  }

  /** The measure that needs most rows. */
  public Measure leastSure() {
    return Collections.max(
        measures, Comparator.comparingDouble(it -> it.kept.rowsToShow(it.target)));
  }

  double rowsToHold() {
    Measure measure = leastSure();
    return measure.kept.rowsToShow(measure.target);
  }

  /** Why it is not promising. */
  String shortfall() {
    Measure weakest = weakest();
    return objection != null && weakest.surplus() >= 0
        ? objection
        : shortfall(weakest, weakest.kept.value());
  }

  private static String shortfall(Measure measure, double share) {
    return Phrases.format(
        "kept only %s of %s (the target is %s)",
        Phrases.percent(share), measure.title, Phrases.percent(measure.target));
  }
}
