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
  private final long[] cellRows;
  private final int fewestRows;

  /** More cells are probed until they hold {@code fewestRows}, so that every list is full. */
  ProbeRule(Unit unit, double widestGap, long[] cellRows, int fewestRows) {
    this.unit = unit;
    this.widestGap = widestGap;
    this.cellRows = cellRows;
    this.fewestRows = fewestRows;
  }

  /** Nearest first. None is empty. */
  public int[] cells(CentroidDistances query) {
    // The last factor covers the rounding of the division that gave the widest gap.
    double limit = widestGap * unit.of(query) * (1 + 0x1p-50);
    int[] near = within(query, limit);
    if (rows(near) >= fewestRows) {
      return near;
    }
    int[] all = within(query, Double.POSITIVE_INFINITY);
    int count = 0;
    for (long rows = 0; rows < fewestRows && count < all.length; count++) {
      rows += cellRows[all[count]];
    }
    return Arrays.copyOf(all, count);
  }

  private int[] within(CentroidDistances query, double limit) {
    List<Integer> cells = new ArrayList<>();
    for (int c = 0; c < cellRows.length; c++) {
      if (query.gap(c) <= limit && cellRows[c] > 0) {
        cells.add(c);
      }
    }
    cells.sort(Comparator.comparingDouble(query::gap));
    return cells.stream().mapToInt(Integer::intValue).toArray();
  }

  long rows(int[] cells) {
    return Arrays.stream(cells).mapToLong(c -> cellRows[c]).sum();
  }
}
