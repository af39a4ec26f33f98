package lowdim.internal.core.maps;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import lowdim.internal.core.compute.Fma;
import lowdim.internal.core.compute.GatherTable;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.random.Draws;

/** A sparse matrix held by column. A row costs the entries in the columns of its non-zeros. */
final class StoredSparseMap extends RowByRowMap {
  private static final long serialVersionUID = 1L;

  /** Enough to fill the lanes, and few enough to stay in the cache. */
  private static final int BLOCK_ROWS = 16;

  /** Column j has the entries from {@code starts[j]} to {@code starts[j + 1]}. */
  private final int[] starts;

  private final int[] targets;
  private final double[] weights;

  /** The same entries by output, made on the machine that meets full rows. */
  private transient GatherTable table;

  StoredSparseMap(int outputs, int[] starts, int[] targets, double[] weights) {
    super(starts.length - 1, outputs);
    this.starts = starts;
    this.targets = targets;
    this.weights = weights;
  }

  static StoredSparseMap of(SparseEntries entries) {
    Draws draws = entries.shape.matrixDraws();
    int[] starts = new int[entries.shape.inputs() + 1];
    int[] columnTargets = new int[entries.capacity()];
    double[] columnWeights = new double[entries.capacity()];
    IntStream.Builder targets = IntStream.builder();
    DoubleStream.Builder weights = DoubleStream.builder();
    for (int j = 0; j < entries.shape.inputs(); j++) {
      int count = entries.fill(draws.at(j), columnTargets, columnWeights);
      for (int e = 0; e < count; e++) {
        targets.add(columnTargets[e]);
        weights.add(columnWeights[e]);
      }
      starts[j + 1] = starts[j] + count;
    }
    return new StoredSparseMap(
        entries.shape.outputs(), starts, targets.build().toArray(), weights.build().toArray());
  }

  @Override
  public double[][] apply(VectorOps ops, RowBlock rows) {
    if (!gainsFromBlocks() || !rows.isDense()) {
      return super.apply(ops, rows);
    }
    double[][] values = new double[rows.size()][];
    Arrays.setAll(values, r -> rows.dense(r, Precision.DOUBLE));
    double[][] projected = Precision.DOUBLE.allocate(rows.size(), outputs());
    ops.gather(table(), values, projected);
    return projected;
  }

  /** With about one entry a row or column, moving the values costs more than the sums. */
  @Override
  public boolean gainsFromBlocks() {
    return targets.length >= 2L * Math.max(inputs(), outputs());
  }

  @Override
  public int blockRows() {
    return BLOCK_ROWS;
  }

  private synchronized GatherTable table() {
    if (table == null) {
      table = GatherTable.of(outputs(), starts, targets, weights);
    }
    return table;
  }

  @Override
  void map(VectorOps ops, Point row, double[] output) {
    double[] values = row.values();
    for (int p = 0; p < values.length; p++) {
      int j = row.index(p);
      for (int e = starts[j]; e < starts[j + 1]; e++) {
        output[targets[e]] = Fma.of(values[p], weights[e], output[targets[e]]);
      }
    }
  }

  @Override
  public void export(Steps steps) {
    steps.sparseMatrix(
        outputs(),
        targets.length,
        entries -> {
          for (int j = 0; j < inputs(); j++) {
            for (int e = starts[j]; e < starts[j + 1]; e++) {
              entries.add(j, targets[e], weights[e]);
            }
          }
        });
  }
}
