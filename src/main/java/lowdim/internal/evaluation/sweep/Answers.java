package lowdim.internal.evaluation.sweep;

import java.util.EnumMap;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.KeptShare;

/** What one trial said of the scored rows, by their ids, over all folds. */
final class Answers {
  final Map<Classifier, Map<Long, Integer>> predictions = new EnumMap<>(Classifier.class);
  final Map<Long, Integer> ensemble = new HashMap<>();

  /** The share of each row's neighbours that was found. Without kNN, only a sample has one. */
  final Map<Long, Double> recalls = new HashMap<>();

  Map<Long, Integer> of(Classifier classifier) {
    return predictions.computeIfAbsent(classifier, unused -> new HashMap<>());
  }

  KeptShare recall(Stream<Long> ids) {
    Map<Double, Long> counts =
        ids.filter(recalls::containsKey)
            .collect(Collectors.groupingBy(recalls::get, TreeMap::new, Collectors.counting()));
    return KeptShare.ofScores(
        counts.entrySet().stream().map(it -> new KeptShare.Outcome(it.getKey(), 1, it.getValue())));
  }
}
