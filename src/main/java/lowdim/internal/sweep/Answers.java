package lowdim.internal.sweep;

import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import lowdim.internal.scoring.Classifier;
import lowdim.internal.scoring.KeptShare;
import org.apache.commons.collections4.CollectionUtils;

/** What one trial said of the scored rows, by their ids, over all folds. */
final class Answers {
  final Map<Classifier, Map<Long, Integer>> predictions = new EnumMap<>(Classifier.class);
  final Map<Long, Integer> ensemble = new HashMap<>();

  /**
   * The tags of each row's nearest training rows. Without kNN, only a sample of the rows has them.
   */
  final Map<Long, List<Long>> neighbors = new HashMap<>();

  Map<Long, Integer> of(Classifier classifier) {
    return predictions.computeIfAbsent(classifier, unused -> new HashMap<>());
  }

  /** The share of the true neighbours that were found for each of these rows that was asked. */
  KeptShare recall(Answers truth, Stream<Long> ids) {
    Map<Double, Long> counts =
        ids.filter(neighbors::containsKey)
            .collect(
                Collectors.groupingBy(
                    id ->
                        (double)
                                CollectionUtils.intersection(
                                        neighbors.get(id), truth.neighbors.get(id))
                                    .size()
                            / truth.neighbors.get(id).size(),
                    TreeMap::new,
                    Collectors.counting()));
    return KeptShare.ofScores(
        counts.entrySet().stream().map(it -> new KeptShare.Outcome(it.getKey(), 1, it.getValue())));
  }
}
