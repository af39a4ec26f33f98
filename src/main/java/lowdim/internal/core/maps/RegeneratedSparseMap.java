package lowdim.internal.core.maps;

import lowdim.internal.core.compute.Fma;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.random.Draws;

/** A sparse matrix too wide to hold: each column is drawn again when a row needs it. */
final class RegeneratedSparseMap extends RowByRowMap {
  private static final long serialVersionUID = 1L;

  private final SparseEntries entries;

  RegeneratedSparseMap(SparseEntries entries) {
    super(entries.shape.inputs(), entries.shape.outputs());
    this.entries = entries;
  }

  @Override
  void map(VectorOps ops, Point row, double[] output) {
    Draws draws = entries.shape.matrixDraws();
    int[] targets = new int[entries.capacity()];
    double[] weights = new double[entries.capacity()];
    double[] values = row.values();
    for (int p = 0; p < values.length; p++) {
      int count = values[p] == 0 ? 0 : entries.fill(draws.at(row.index(p)), targets, weights);
      for (int e = 0; e < count; e++) {
        output[targets[e]] = Fma.of(values[p], weights[e], output[targets[e]]);
      }
    }
  }

  @Override
  public void export(Steps steps) {
    entries.export(steps);
  }
}
