package lowdim.internal.ml.search;

import java.util.Comparator;
import java.util.Optional;
import java.util.stream.Stream;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.ivf.CoarseQuantizer;
import lowdim.internal.core.ivf.ProbeTuner;

/**
 * What a search with a target recall chose, in words for its user.
 *
 * @param recall 1 for the exact search, and NaN if the sampled queries had too few neighbours to
 *     find
 */
public record SearchReport(double recall, String text) {
  /** A share of fewer would look like a measurement, and be none. */
  private static final int FEWEST_PAIRS = 30;

  /** The one with the lowest recall. An unmeasured recall counts as just below 1. */
  public static Optional<SearchReport> weakest(Stream<SearchReport> reports) {
    return reports.min(
        Comparator.comparingDouble(
            report -> Double.isNaN(report.recall) ? Math.nextDown(1.0) : report.recall));
  }

  /** Of a search in which each query met all the rows of its key. */
  static SearchReport whole(boolean codes, String reason) {
    return new SearchReport(
        1,
        (codes ? "Each query met all the codes" : "The search was exact")
            + ", because "
            + reason
            + ".");
  }

  /** The same with re-ranking. */
  static SearchReport reranked(double recall, int queries, NeighborRequest wanted, int candidates) {
    return new SearchReport(
        recall,
        Phrases.format(
            "Each query met all the codes, and its %,d nearest were re-ranked. Recall@%d is %.3f on a sample of %,d queries.",
            candidates, wanted.k() - (wanted.own() ? 1 : 0), recall, queries));
  }

  /** Of a search by cells, which re-ranked so many rows for each query, or none. */
  static SearchReport of(
      CoarseQuantizer cells,
      ProbeTuner.Outcome checked,
      NeighborRequest wanted,
      int reranked,
      boolean codes) {
    int outputs = cells.coarseProjection().outputs();
    String method =
        Phrases.format(
            "On average a query probed %.1f of %,d cells%s, and had %,.0f candidates%s. ",
            checked.probes(),
            cells.count(),
            cells.coarseProjection().reduces() ? ", chosen in " + outputs + " dimensions" : "",
            checked.candidates(),
            reranked == 0 ? "" : Phrases.format(", of which %,d were re-ranked", reranked));
    String sample = Phrases.format("a separate sample of %,d queries", checked.queries());
    if (!wanted.isByRadius()) {
      return new SearchReport(
          checked.recall(),
          method
              + Phrases.format(
                  "Recall@%d is %.3f on %s%s.",
                  wanted.k() - (wanted.own() ? 1 : 0),
                  checked.recall(),
                  sample,
                  codes && reranked == 0 ? ", against a scan of all the codes" : ""));
    }
    String found =
        Phrases.format(
            "it found %,d of the %s of %s.",
            checked.found(), Phrases.count(checked.pairs(), "pair"), sample);
    return checked.pairs() < FEWEST_PAIRS
        ? new SearchReport(Double.NaN, method + "Pairs are too rare to measure recall: " + found)
        : new SearchReport(
            checked.recall(),
            method + Phrases.format("Recall is %.3f: ", checked.recall()) + found);
  }
}
