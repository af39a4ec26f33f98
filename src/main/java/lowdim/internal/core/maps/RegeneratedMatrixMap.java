package lowdim.internal.core.maps;

import java.lang.ref.SoftReference;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.random.Draws;

/**
 * A dense random matrix that is too large to broadcast, and is drawn again from its seed where it
 * is used. A sparse row draws only the columns that it needs. Dense rows need all of them, so a
 * machine that projects such rows caches as much of the matrix as it has room for.
 */
final class RegeneratedMatrixMap extends MatrixMap {
  private static final long serialVersionUID = 1L;
  private static final int SLAB_ENTRIES = 1 << 16;

  /** At most one part in this many of the heap is kept, and only while nothing else needs it. */
  private static final int HEAP_PARTS = 4;

  private final DenseEntries entries;

  /** By precision, VectorOps and first input. */
  private transient Map<List<Object>, SoftReference<VectorOps.Product<?>>> kept;

  RegeneratedMatrixMap(DenseEntries entries) {
    this.entries = entries;
  }

  @Override
  public int inputs() {
    return entries.shape.inputs();
  }

  @Override
  public int outputs() {
    return entries.shape.outputs();
  }

  /** Drawing the matrix costs as much as multiplying a few hundred rows by it. */
  @Override
  public int blockRows() {
    return 960;
  }

  @Override
  <R> void addProduct(Precision<R> precision, VectorOps ops, R[] rows, R[] sums) {
    int depth = Math.max(4, SLAB_ENTRIES / outputs());
    long room = Runtime.getRuntime().maxMemory() / HEAP_PARTS / precision.bytes() / outputs();
    for (int from = 0; from < inputs(); from += depth) {
      int to = (int) Math.min(inputs(), (long) from + depth);
      (to <= room ? keptSlab(precision, ops, from, to) : slab(precision, ops, from, to))
          .addTo(rows, from, sums);
    }
  }

  @SuppressWarnings("unchecked") // A key always comes with the same type.
  private <R> VectorOps.Product<R> keptSlab(
      Precision<R> precision, VectorOps ops, int from, int to) {
    List<Object> key = List.of(precision, ops, from);
    SoftReference<VectorOps.Product<?>> known = kept().get(key);
    VectorOps.Product<R> slab = known == null ? null : (VectorOps.Product<R>) known.get();
    if (slab == null) {
      slab = slab(precision, ops, from, to);
      kept().put(key, new SoftReference<>(slab));
    }
    return slab;
  }

  private synchronized Map<List<Object>, SoftReference<VectorOps.Product<?>>> kept() {
    if (kept == null) {
      kept = new ConcurrentHashMap<>();
    }
    return kept;
  }

  private <R> VectorOps.Product<R> slab(Precision<R> precision, VectorOps ops, int from, int to) {
    Draws draws = entries.shape.matrixDraws();
    double[][] columns = Precision.DOUBLE.allocate(to - from, outputs());
    for (int j = 0; j < columns.length; j++) {
      entries.fill(draws.at(from + j), columns[j]);
    }
    return precision.product(ops, precision.round(columns));
  }

  @Override
  <R> void addColumns(Precision<R> precision, Point row, R sums) {
    Draws draws = entries.shape.matrixDraws();
    double[] column = new double[outputs()];
    double[] values = row.values();
    for (int p = 0; p < values.length; p++) {
      if (values[p] != 0) {
        entries.fill(draws.at(row.index(p)), column);
        precision.axpy(values[p], precision.of(column), sums);
      }
    }
  }

  @Override
  double[] column(int j) {
    double[] column = new double[outputs()];
    entries.fill(entries.shape.matrixDraws().at(j), column);
    return column;
  }
}
