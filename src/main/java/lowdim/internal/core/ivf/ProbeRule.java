package lowdim.internal.core.ivf;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/**
 * Which cells a query searches: those whose centroids are not much farther than the nearest. So a
 * query on a border probes more cells than one in the middle of a cluster.
 */
public final class ProbeRule implements Serializable {
  private static final long serialVersionUID = 1L;

  /** What a gap is measured in. Which needs the fewest probes depends on how the density varies. */
  enum Unit {
    ABSOLUTE,
    DISTANCE,
    SQUARED_DISTANCE;

    double of(CentroidDistances query) {
      return switch (this) {
        case ABSOLUTE -> 1;
        case DISTANCE -> Math.sqrt(query.nearest());
        case SQUARED_DISTANCE -> query.nearest();
      };
    }
  }

  private final Unit unit;
  private final double widestGap;

  private final int fewestRows;

  /** More cells are probed until they hold {@code fewestRows}, so that every list is full. */
  ProbeRule(Unit unit, double widestGap, int fewestRows) {
    this.unit = unit;
    this.widestGap = widestGap;

    this.fewestRows = fewestRows;
  }

  /** Nearest first, given how many rows with the query's key each cell has. None is empty. */
  public int[] cells(CentroidDistances query, long[] cellRows) {
    // The last factor covers the rounding of the division that gave the widest gap.
    double limit = widestGap * unit.of(query) * (1 + 0x1p-50);
    int[] near = within(query, cellRows, limit);
    if (rows(near, cellRows) >= fewestRows) {
      return near;
    }
    int[] all = within(query, cellRows, Double.POSITIVE_INFINITY);
    int count = 0;
    for (long rows = 0; rows < fewestRows && count < all.length; count++) {
      rows += cellRows[all[count]];
    }
    return Arrays.copyOf(all, count);
  }

  private static int[] within(CentroidDistances query, long[] cellRows, double limit) {
    List<Integer> cells = new ArrayList<>();
    for (int c = 0; c < cellRows.length; c++) {
      if (query.gap(c) <= limit && cellRows[c] > 0) {
        cells.add(c);
      }
    }
    cells.sort(Comparator.comparingDouble(query::gap));
    return cells.stream().mapToInt(Integer::intValue).toArray();
  }

  static long rows(int[] cells, long[] cellRows) {
    return Arrays.stream(cells).mapToLong(c -> cellRows[c]).sum();
  }
}
