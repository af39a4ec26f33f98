package lowdim.internal.core.linalg;

import java.util.ArrayList;
import java.util.List;

/** Two different rows of a sample, by their positions, and their distance. */
public record RowPair(int first, int second, double distance) {
  /** Wide rows get fewer pairs, so that a pass over them takes a fraction of a second. */
  private static final double MAX_VALUES = 5e7;

  /**
   * At most that many pairs, in which every row takes part about equally often: each row with the
   * next, then each with the one after that, and so on.
   */
  public static List<RowPair> among(List<Point> rows, int maxPairs) {
    double width = rows.stream().mapToInt(row -> row.values().length).average().orElse(0);
    double limit = Math.min(maxPairs, MAX_VALUES / width);
    List<RowPair> pairs = new ArrayList<>();
    int tried = 0;
    for (int gap = 1; gap < rows.size() && tried < limit; gap++) {
      for (int i = 0; i + gap < rows.size() && tried < limit; i++, tried++) {
        double distance = rows.get(i).distance(rows.get(i + gap));
        if (distance > 0 && Double.isFinite(distance)) {
          pairs.add(new RowPair(i, i + gap, distance));
        }
      }
    }
    return pairs;
  }
}
