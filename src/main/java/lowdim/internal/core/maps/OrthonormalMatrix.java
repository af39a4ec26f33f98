package lowdim.internal.core.maps;

import java.util.Locale;
import lowdim.internal.core.linalg.GramSchmidt;
import lowdim.internal.core.linalg.Matrices;

/** Gaussian rows, orthonormalized and times sqrt(d/k): a uniformly random subspace. */
public final class OrthonormalMatrix {
  private OrthonormalMatrix() {}

  public static RowMap of(Shape shape) {
    shape.requireNoMoreOutputsThanInputs("orthonormal");
    HeapBudget.require(
        3.0 * shape.inputs() * (shape.outputs() + 16),
        String.format(
            Locale.ROOT, "orthonormal from %,d to %,d features", shape.inputs(), shape.outputs()),
        "Use the method gaussian or sparse-sign, which work at any width");
    double[][] rows =
        GramSchmidt.basisOf(Matrices.transpose(new DenseEntries.Gaussian(shape, 1).columns()));
    if (rows.length < shape.outputs()) {
      throw new IllegalStateException("This seed gives a singular matrix. Choose another seed.");
    }
    for (double[] row : rows) {
      Matrices.scale(row, Math.sqrt((double) shape.inputs() / shape.outputs()));
    }
    return new StoredMatrixMap(Matrices.transpose(rows));
  }
}
