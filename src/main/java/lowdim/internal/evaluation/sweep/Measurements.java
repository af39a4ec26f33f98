package lowdim.internal.evaluation.sweep;

import java.util.Collection;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.Distortion;
import lowdim.internal.evaluation.scoring.KeptShare;

/**
 * The predictions, recalls and timings over all folds, for a compression with one seed or for the
 * uncompressed rows. What was not measured is null.
 */
public final class Measurements {
  /** The class of each scored row, by its id. */
  public final Map<Classifier, Map<Long, Integer>> predictions = new EnumMap<>(Classifier.class);

  final Map<Long, Integer> ensemble = new HashMap<>();

  /** The share of each row's neighbours that was found. Without kNN, only a sample has one. */
  final Map<Long, Double> recalls = new HashMap<>();

  /**
   * The same with the advised candidates re-ranked. Only codes have it, and only where that advice
   * is given.
   */
  final Map<Long, Double> reranked = new HashMap<>();

  /** By step: fit, project, and each classifier's training and prediction together. */
  final Map<String, Double> seconds = new LinkedHashMap<>();

  /** The SVM's penalty, in the last fold. */
  public Double regParam;

  Boolean converged;
  public int outputs;

  /** Of a row as it is stored, before a file's compression. */
  public long bytesPerRow;

  Distortion distortion;

  /** Whether projected distances are meant to equal the original ones. */
  boolean keepsScale = true;

  Map<Long, Integer> of(Classifier classifier) {
    return predictions.computeIfAbsent(classifier, unused -> new HashMap<>());
  }

  /** Over those of the rows that were asked. */
  static KeptShare recall(Map<Long, Double> recalls, Collection<ScoredRows.Entry> rows) {
    return KeptShare.ofScores(
        rows.stream()
            .filter(row -> recalls.containsKey(row.id()))
            .map(row -> new KeptShare.Outcome(recalls.get(row.id()), 1, 1, row.cluster())));
  }
}
