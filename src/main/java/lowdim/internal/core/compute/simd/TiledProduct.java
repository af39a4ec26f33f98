package lowdim.internal.core.compute.simd;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiPredicate;
import lowdim.internal.core.compute.VectorOps;

/**
 * A matrix cut into panels. Each panel meets a band of rows while both are in the cache, one
 * register tile at a time.
 */
final class TiledProduct<R> implements VectorOps.Product<R> {
  private static final int DEPTH = 512;
  private static final int BAND = 96;

  /** With fewer rows, most of a register tile would be padding. */
  private static final int MIN_TILED_ROWS = 3;

  /** How many rows this thread has multiplied alone. */
  private static final ThreadLocal<int[]> LONE_ROWS = ThreadLocal.withInitial(() -> new int[1]);

  private final Tile<R> tile;

  private final int inputs;
  private final int outputs;

  /** By slab of DEPTH inputs, then by group of outputs. The last group is padded with zeros. */
  private final List<R[]> panels = new ArrayList<>();

  /** For each group, the input after its last non-zero weight. A triangular matrix costs half. */
  private final int[] ends;

  /** {@code isZero} tells whether the weight of an input in an output is zero. */
  TiledProduct(Tile<R> tile, R[] weights, int outputs, BiPredicate<Integer, Integer> isZero) {

    this.tile = tile;

    this.inputs = weights.length;
    this.outputs = outputs;
    int width = tile.width();
    ends = new int[(outputs + width - 1) / width];
    for (int t = 0; t < outputs; t++) {
      int end = inputs;
      while (end > ends[t / width] && isZero.test(end - 1, t)) {
        end--;
      }
      ends[t / width] = end;
    }
    for (int from = 0; from < inputs; from += DEPTH) {
      int depth = Math.min(DEPTH, inputs - from);
      R[] slab = tile.allocate(ends.length, depth * width);
      for (int j = 0; j < depth; j++) {
        for (int group = 0, at = 0; at < outputs; group++, at += width) {
          int length = Math.min(width, outputs - at);
          System.arraycopy(weights[from + j], at, slab[group], j * width, length);
        }
      }
      panels.add(slab);
    }
  }

  @Override
  public void addTo(R[] rows, int offset, R[] sums) {
    if (rows.length < MIN_TILED_ROWS) {
      for (int r = 0; r < rows.length; r++) {
        addRow(rows[r], offset, sums[r]);
      }
      return;
    }
    for (int first = 0; first < rows.length; first += BAND) {
      int count = Math.min(BAND, rows.length - first);
      // The band is filled up to whole tiles with copies of a row, whose sums are thrown away.
      int padded = (count + tile.height() - 1) / tile.height() * tile.height();
      R[] bandRows = Arrays.copyOfRange(rows, first, first + padded);
      R[] bandSums = Arrays.copyOfRange(sums, first, first + padded);
      if (padded > count) {
        Arrays.fill(bandRows, count, padded, rows[first]);
        Arrays.fill(bandSums, count, padded, tile.allocate(1, outputs)[0]);
      }
      addBand(bandRows, offset, bandSums);
    }
  }

  private void addRow(R row, int offset, R sums) {
    int span = tile.panelsForRow() * tile.width();
    int spans = (outputs + span - 1) / span;
    R padded = outputs % span == 0 ? sums : tile.allocate(1, spans * span)[0];
    System.arraycopy(sums, 0, padded, 0, outputs);
    R[] beside = Arrays.copyOf(panels.get(0), tile.panelsForRow());
    // Every other row goes backwards, and so starts on the panels that are still in the cache.
    boolean backwards = LONE_ROWS.get()[0]++ % 2 == 0;
    for (int i = 0; i < spans; i++) {
      int at = span * (backwards ? spans - 1 - i : i);
      for (int slab = 0; slab < panels.size(); slab++) {
        int end = 0;
        for (int s = 0; s < beside.length; s++) {
          // Past the last output the last panel serves again, for sums that are thrown away.
          int group = Math.min(ends.length - 1, at / tile.width() + s);
          beside[s] = panels.get(slab)[group];
          end = Math.max(end, ends[group]);
        }
        int from = offset + slab * DEPTH;
        tile.addRow(row, from, Math.min(from + DEPTH, offset + end), beside, padded, at);
      }
    }
    System.arraycopy(padded, 0, sums, 0, outputs);
  }

  private void addBand(R[] rows, int offset, R[] sums) {
    int width = tile.width();
    int rest = outputs % width;
    int whole = outputs - rest;
    R[] edge = tile.allocate(rest == 0 ? 0 : rows.length, width);
    for (int r = 0; r < edge.length; r++) {
      System.arraycopy(sums[r], whole, edge[r], 0, rest);
    }
    for (int slab = 0; slab < panels.size(); slab++) {
      int from = offset + slab * DEPTH;
      for (int group = 0, at = 0; at < outputs; group++, at += width) {
        R panel = panels.get(slab)[group];
        int to = Math.min(from + DEPTH, offset + ends[group]);
        for (int first = 0; from < to && first < rows.length; first += tile.height()) {
          tile.add(rows, first, from, to, panel, at < whole ? sums : edge, at < whole ? at : 0);
        }
      }
    }
    for (int r = 0; r < edge.length; r++) {
      System.arraycopy(edge[r], 0, sums[r], whole, rest);
    }
  }
}
