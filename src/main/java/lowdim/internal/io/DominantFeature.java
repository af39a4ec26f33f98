package lowdim.internal.io;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.linalg.Differences;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Layout;
import lowdim.internal.io.scan.Majority;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;

/**
 * A few features that decide nearly all distances, as stray ids or timestamps do.
 *
 * @param share their part of the squared distance between two rows, on average
 */
record DominantFeature(List<Integer> indices, double share) {
  private static final double NEARLY_ALL = 0.8;

  /** A small sample reaches that share by chance more easily, and so needs a larger one. */
  private static final int SMALL_SAMPLE = 20;

  private static final double NEARLY_ALL_OF_FEW = 0.9;
  private static final int MOST_ROWS = 48;
  private static final int MOST_NAMED = 4;

  /** Among fewer rows, one feature may stand out by chance. */
  private static final int FEWEST_ROWS = 4;

  /**
   * Takes off the largest features one by one, up to half of all. They count if each of them alone
   * outweighs all that are left. Each pair of rows has one vote, so that an outlier decides
   * nothing.
   */
  static Optional<DominantFeature> among(List<Vector> sample) {
    List<SparseVector> rows =
        sample.stream().distinct().limit(MOST_ROWS).map(Vector::toSparse).toList();
    if (rows.size() < FEWEST_ROWS) {
      return Optional.empty();
    }
    List<Point> gaps = new ArrayList<>();
    for (int a = 0; a < rows.size(); a++) {
      for (int step = 1; step < FEWEST_ROWS; step++) {
        gaps.add(Differences.of(halved(rows.get(a)), halved(rows.get((a + step) % rows.size()))));
      }
    }
    int width = rows.get(0).size();
    double needed = rows.size() < SMALL_SAMPLE ? NEARLY_ALL_OF_FEW : NEARLY_ALL;
    List<Integer> taken = new ArrayList<>();
    DominantFeature found = null;
    while (taken.size() < Math.min(MOST_NAMED, Math.min(width - 1, (width + 1) / 2))) {
      taken.add(largest(gaps, taken));
      if (taken.stream().allMatch(feature -> share(gaps, List.of(feature), taken) >= needed)) {
        found = new DominantFeature(taken.stream().sorted().toList(), share(gaps, taken, taken));
      }
    }
    return Optional.ofNullable(found);
  }

  String warning(Layout layout, List<String> names) {
    boolean one = indices.size() == 1;
    String which =
        indices.stream()
            .map(
                index ->
                    names.isEmpty()
                        ? Phrases.format("value %,d", index + 1)
                        : BadValue.column(names.get(index)))
            .collect(Collectors.joining(" and "));
    String holder =
        layout.vectorColumn() == null ? "the vectors" : BadValue.column(layout.vectorColumn());
    return Phrases.format(
        "%s alone %s up %s of the squared distance between sampled rows, so the other features hardly count. %s; otherwise scale the features alike.",
        names.isEmpty() ? which + " of " + holder : which,
        one ? "makes" : "make",
        Phrases.percent(share),
        names.isEmpty() ? "Remove an id or a time" : "Name an id or a time with --keep");
  }

  /** So that no difference overflows. */
  private static Point halved(SparseVector row) {
    return Point.sparse(
        row.size(), row.indices(), Arrays.stream(row.values()).map(value -> value / 2).toArray());
  }

  /** Of the features that are left, the one that has the largest gap in most pairs. */
  private static int largest(List<Point> gaps, List<Integer> taken) {
    return Majority.of(
            gaps.stream()
                .mapToInt(
                    gap ->
                        1
                            + IntStream.range(0, gap.values().length)
                                .filter(p -> !taken.contains(gap.index(p)))
                                .reduce(
                                    (p, q) ->
                                        Math.abs(gap.values()[q]) > Math.abs(gap.values()[p])
                                            ? q
                                            : p)
                                .stream()
                                .map(gap::index)
                                .findAny()
                                .orElse(-1)))
        - 1;
  }

  /** The mean share of some features, against those that are not taken. */
  private static double share(List<Point> gaps, List<Integer> some, List<Integer> taken) {
    return gaps.stream()
        .mapToDouble(
            gap -> {
              double unit = Math.max(Double.MIN_NORMAL, Matrices.largest(gap.values()));
              double own = 0;
              double rest = 0;
              for (int p = 0; p < gap.values().length; p++) {
                double square = (gap.values()[p] / unit) * (gap.values()[p] / unit);
                own += some.contains(gap.index(p)) ? square : 0;
                rest += taken.contains(gap.index(p)) ? 0 : square;
              }
              return own == 0 ? 0 : own / (own + rest);
            })
        .average()
        .orElseThrow();
  }
}
