package lowdim.internal.io;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Layout;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;

/**
 * A feature that decides nearly all distances, as a stray id or timestamp does.
 *
 * @param share its part of the squared distance between two rows, on average
 */
record DominantFeature(int index, double share) {
  private static final double NEARLY_ALL = 0.8;

  /** A small sample reaches that share by chance more easily, and so needs a larger one. */
  private static final int SMALL_SAMPLE = 20;

  private static final double NEARLY_ALL_OF_FEW = 0.9;

  private static final int MOST_ROWS = 48;

  /** Among fewer rows, one feature may stand out by chance. */
  private static final int FEWEST_ROWS = 4;

  /** Each pair has one vote, so that an outlier in a single row decides nothing. */
  static Optional<DominantFeature> among(List<Vector> sample) {
    List<Vector> rows = sample.stream().distinct().limit(MOST_ROWS).toList();
    if (rows.size() < FEWEST_ROWS || rows.get(0).size() < 2) {
      return Optional.empty();
    }
    Map<Integer, Double> shares = new HashMap<>();
    for (int a = 0; a < rows.size(); a++) {
      for (int step = 1; step < FEWEST_ROWS; step++) {
        DominantFeature largest =
            between(rows.get(a).toSparse(), rows.get((a + step) % rows.size()).toSparse());
        shares.merge(largest.index, largest.share / (rows.size() * (FEWEST_ROWS - 1)), Double::sum);
      }
    }
    return shares.entrySet().stream()
        .filter(
            feature ->
                feature.getValue() >= (rows.size() < SMALL_SAMPLE ? NEARLY_ALL_OF_FEW : NEARLY_ALL))
        .findAny()
        .map(feature -> new DominantFeature(feature.getKey(), feature.getValue()));
  }

  String warning(Layout layout, List<String> names) {
    boolean column = !names.isEmpty();
    return Phrases.format(
        "%s alone makes up %s of the squared distance between sampled rows, so the other features hardly count. If it is an id or a time, %s; otherwise scale the features alike.",
        column
            ? BadValue.column(names.get(index))
            : Phrases.format(
                "value %,d of %s",
                index + 1,
                layout.vectorColumn() == null
                    ? "the vectors"
                    : BadValue.column(layout.vectorColumn())),
        Phrases.percent(share),
        column ? "name it with --keep or leave it out of --features" : "remove it");
  }

  private static DominantFeature between(SparseVector a, SparseVector b) {
    int[] first = a.indices();
    int[] second = b.indices();
    int where = 0;
    double largest = 0;
    // In units of the largest square so far, so that it cannot overflow.
    double sum = 0;
    for (int p = 0, q = 0; p < first.length || q < second.length; ) {
      int index =
          Math.min(
              p < first.length ? first[p] : Integer.MAX_VALUE,
              q < second.length ? second[q] : Integer.MAX_VALUE);
      double left = p < first.length && first[p] == index ? a.values()[p++] : 0;
      double right = q < second.length && second[q] == index ? b.values()[q++] : 0;
      double gap = Math.abs(left / 2 - right / 2);
      if (gap > largest) {
        sum = 1 + sum * (largest / gap) * (largest / gap);
        largest = gap;
        where = index;
      } else if (gap > 0) {
        sum += (gap / largest) * (gap / largest);
      }
    }
    return new DominantFeature(where, sum == 0 ? 0 : 1 / sum);
  }
}
