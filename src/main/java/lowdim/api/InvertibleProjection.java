package lowdim.api;

import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** A fitted linear projection, which can reconstruct an approximation of a row from its output. */
public interface InvertibleProjection extends FittedProjection {
  /**
   * The shortest row that projects to the given one: the pseudo-inverse. For a projection that
   * takes off a mean, it is the one nearest to that mean. What the projection dropped stays lost.
   */
  Vector inverseProject(Vector projected);

  /** Adds {@link #inverseProject} of {@code outputCol} as a new column of {@code outputType}. */
  Dataset<Row> inverseTransform(Dataset<?> rows, String reconstructedCol);

  /**
   * A row with at most {@code maxNonZeros} non-zeros that projects close to the given one, by
   * orthogonal matching pursuit. If the original had s non-zeros and k is about 2 s ln(d) or more,
   * a dense method gives it back exactly, with high probability.
   */
  Vector sparseInverseProject(Vector projected, int maxNonZeros);

  /**
   * Adds {@link #sparseInverseProject} of {@code outputCol} as a new column of {@code outputType},
   * stored densely.
   */
  Dataset<Row> sparseInverseTransform(Dataset<?> rows, String reconstructedCol, int maxNonZeros);
}
