package lowdim.internal.evaluation.sweep;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import lowdim.internal.evaluation.scoring.Evidence;
import lowdim.internal.evaluation.scoring.VerdictRule;

/**
 * A candidate that has been scored.
 *
 * @param size in features or bytes, as the sweep's goal says
 * @param evidence that of the first seed, which is the one to deploy, with an objection if another
 *     seed refutes it
 * @param draws the entries of results.json, one for each seed
 * @param unevenRecall as in {@link PairedComparison#unevenRecall}
 * @param reranked its recall after the advised number of candidates is re-ranked, or null if that
 *     was not measured
 */
record Trial(
    Candidate candidate,
    long size,
    Evidence evidence,
    List<ObjectNode> draws,
    String unevenRecall,
    Evidence reranked) {
  VerdictRule.Contender contender() {
    return new VerdictRule.Contender(candidate.title(), size, evidence);
  }

  boolean holdsReranked() {
    return reranked != null && reranked.holds();
  }
}
