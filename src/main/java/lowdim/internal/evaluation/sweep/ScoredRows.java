package lowdim.internal.evaluation.sweep;

import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import lowdim.internal.evaluation.scoring.Comparison;
import lowdim.internal.evaluation.scoring.Confusion;
import lowdim.internal.evaluation.scoring.Example;
import org.apache.spark.api.java.JavaRDD;

/**
 * The classes of the rows that are scored, on the driver.
 *
 * @param independent those that count as evidence: one of each set of copies, and none that copies
 *     or nearly copies a training row
 * @param repeated the share of all that are also training rows
 * @param nearCopies the share that are {@link NearCopies} of training rows
 */
record ScoredRows(List<Entry> all, List<Entry> independent, double repeated, double nearCopies) {
  record Entry(long id, int label) {}

  /** The near-copies are given by their ids. */
  static ScoredRows of(List<Holdout> folds, boolean mayRepeat, Set<Long> near) {
    List<Entry> all =
        folds.stream()
            .flatMap(
                fold -> fold.test().map(row -> new long[] {row.id, row.label}).collect().stream())
            .map(row -> new Entry(row[0], (int) row[1]))
            .toList();
    Set<Long> trained = mayRepeat ? among(folds.get(0).train(), all) : Set.of();
    List<Entry> fresh = all.stream().filter(row -> !trained.contains(row.id)).toList();
    List<Entry> apart = fresh.stream().filter(row -> !near.contains(row.id)).toList();
    return new ScoredRows(
        all,
        apart.stream().distinct().toList(),
        1 - (double) fresh.size() / all.size(),
        (double) (fresh.size() - apart.size()) / all.size());
  }

  private static Set<Long> among(JavaRDD<Example> train, List<Entry> rows) {
    long[] ids = rows.stream().mapToLong(Entry::id).sorted().toArray();
    return new HashSet<>(
        train
            .map(row -> row.id)
            .filter(id -> Arrays.binarySearch(ids, id) >= 0)
            .distinct()
            .collect());
  }

  Confusion confusion(Map<Long, Integer> predictions) {
    Confusion confusion = new Confusion();
    all.forEach(row -> confusion.add(row.label, predictions.get(row.id), 1));
    return confusion;
  }

  Comparison comparison(Map<Long, Integer> before, Map<Long, Integer> after) {
    Comparison comparison = new Comparison();
    Set<Entry> uncounted = new HashSet<>(independent);
    all.forEach(
        row ->
            comparison.add(
                row.label,
                before.get(row.id),
                after.get(row.id),
                1,
                uncounted.remove(row) ? 1 : 0));
    return comparison;
  }

  /** For each class that has any. */
  Map<Integer, Long> independentByClass() {
    return independent.stream()
        .collect(Collectors.groupingBy(Entry::label, TreeMap::new, Collectors.counting()));
  }
}
