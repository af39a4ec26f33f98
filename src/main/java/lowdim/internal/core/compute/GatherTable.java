package lowdim.internal.core.compute;

import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;

/**
 * A sparse matrix held by output, for products with full rows. Outputs come in groups of four with
 * about as many entries each, interleaved and padded with zeros, so that four sums are under way at
 * a time.
 *
 * @param outputs the four outputs of each group; the last one repeats, with no entries, to fill its
 *     group
 * @param starts group g has the entries from {@code starts[g]} to {@code starts[g + 1]}
 * @param inputs the input of each entry, ascending for each output
 */
@SuppressWarnings("ArrayRecordComponent") // The vector operations read the arrays directly.
public record GatherTable(int[] outputs, int[] starts, int[] inputs, double[] weights) {
  public static final int GROUP = 4;

  /**
   * From a matrix whose column j has the entries from {@code columnStarts[j]} to the next start.
   */
  public static GatherTable of(
      int outputCount, int[] columnStarts, int[] targets, double[] weights) {
    int[] counts = new int[outputCount];
    for (int target : targets) {
      counts[target]++;
    }
    int[] byCount =
        IntStream.range(0, outputCount)
            .boxed()
            .sorted(Comparator.comparingInt(t -> counts[t]))
            .mapToInt(t -> t)
            .toArray();
    int[] starts = new int[(outputCount + GROUP - 1) / GROUP + 1];
    int[] outputs = new int[(starts.length - 1) * GROUP];
    Arrays.setAll(outputs, slot -> byCount[Math.min(slot, outputCount - 1)]);
    for (int g = 0; g + 1 < starts.length; g++) {
      starts[g + 1] = starts[g] + GROUP * counts[outputs[GROUP * g + GROUP - 1]];
    }
    int[] next = new int[outputCount];
    for (int slot = 0; slot < outputCount; slot++) {
      next[outputs[slot]] = starts[slot / GROUP] + slot % GROUP;
    }
    int size = starts[starts.length - 1];
    GatherTable table = new GatherTable(outputs, starts, new int[size], new double[size]);
    for (int j = 0; j + 1 < columnStarts.length; j++) {
      for (int e = columnStarts[j]; e < columnStarts[j + 1]; e++) {
        table.inputs[next[targets[e]]] = j;
        table.weights[next[targets[e]]] = weights[e];
        next[targets[e]] += GROUP;
      }
    }
    return table;
  }
}
