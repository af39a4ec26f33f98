package lowdim.internal.core.maps;

import java.util.Arrays;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.linalg.FeatureSubset;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;

/**
 * Principal components: output t is (x.w - mean.w) times a factor. The mean is taken off after the
 * product, so a sparse row stays sparse.
 */
public final class ComponentsMap implements RowMap {
  private static final long serialVersionUID = 1L;

  /** With a mean of up to this many deviations, taking it off costs a float under 4 of its bits. */
  private static final double NEAR = 16;

  private final FeatureSubset features;
  private final FloatMatrixMap matrix;
  private final double[] mean;
  private final double[] projectedMean;
  private final double[] factors;
  private final boolean suitsFloats;

  /**
   * @param weights and {@code mean} have an entry for each of the features
   * @param deviations the standard deviation along each component, or 0 for one that is missing
   */
  public ComponentsMap(
      FeatureSubset features,
      float[][] weights,
      double[] mean,
      double[] deviations,
      boolean whiten) {
    this.features = features;
    this.mean = mean;
    matrix = new FloatMatrixMap(weights);
    projectedMean = new double[deviations.length];
    for (int j = 0; j < mean.length; j++) {
      matrix.addColumns(
          Precision.DOUBLE,
          Point.sparse(mean.length, new int[] {j}, new double[] {mean[j]}),
          projectedMean);
    }
    factors = Arrays.stream(deviations).map(it -> whiten && it > 0 ? 1 / it : 1).toArray();
    double smallest = Arrays.stream(deviations).filter(it -> it > 0).min().orElse(0);
    suitsFloats =
        !whiten
            && Point.dense(mean).distance(Point.dense(new double[mean.length])) <= NEAR * smallest;
  }

  @Override
  public int inputs() {
    return features.width();
  }

  @Override
  public int outputs() {
    return factors.length;
  }

  @Override
  public double[][] apply(VectorOps ops, Point[] rows) {
    return apply(ops, RowBlock.of(rows));
  }

  @Override
  public double[][] apply(VectorOps ops, RowBlock rows) {
    double[][] projected = matrix.apply(ops, restricted(rows));
    for (double[] output : projected) {
      for (int t = 0; t < output.length; t++) {
        output[t] = (output[t] - projectedMean[t]) * factors[t];
      }
    }
    return projected;
  }

  @Override
  public float[][] applySingle(VectorOps ops, RowBlock rows) {
    if (!suitsFloats) {
      return RowMap.super.applySingle(ops, rows);
    }
    float[][] projected = matrix.applySingle(ops, restricted(rows));
    for (float[] output : projected) {
      for (int t = 0; t < output.length; t++) {
        output[t] = (float) (output[t] - projectedMean[t]);
      }
    }
    return projected;
  }

  private RowBlock restricted(RowBlock rows) {
    return features.isAll() ? rows : RowBlock.of(features.restrict(rows.points()));
  }

  @Override
  public boolean gainsFromBlocks() {
    return true;
  }

  @Override
  public long denseWeights() {
    return matrix.denseWeights();
  }

  @Override
  public void export(Steps steps) {
    if (!features.isAll()) {
      steps.select(features.features());
    }
    matrix.export(steps);
    steps.subtract(projectedMean);
    steps.multiply(factors);
  }

  /** Gives the mean plus the components times the outputs. */
  public RowMap inverse() {
    return new Inverse(this, null);
  }

  /** Gives a row of few non-zeros that has about those outputs. */
  public RowMap sparseInverse(int maxNonZeros) {
    return new Inverse(this, new MatchingPursuit(matrix, maxNonZeros));
  }

  private static final class Inverse implements RowMap {
    private static final long serialVersionUID = 1L;

    private final ComponentsMap forward;

    /** Null for the dense inverse. */
    private final RowMap pursuit;

    Inverse(ComponentsMap forward, RowMap pursuit) {
      this.forward = forward;
      this.pursuit = pursuit;
    }

    @Override
    public int inputs() {
      return forward.outputs();
    }

    @Override
    public int outputs() {
      return forward.inputs();
    }

    @Override
    public double[][] apply(VectorOps ops, Point[] rows) {
      double[][] unscaled = Arrays.stream(rows).map(this::unscaled).toArray(double[][]::new);
      double[][] projected;
      if (pursuit == null) {
        // Floats are orthonormal only to 1e-7. One more step makes the round trip exact.
        double[][] again =
            forward.matrix.apply(ops, points(forward.matrix.backwards(ops, unscaled)));
        for (int r = 0; r < rows.length; r++) {
          Matrices.scale(unscaled[r], 2);
          Axpy.add(-1, again[r], unscaled[r]);
        }
        projected = forward.matrix.backwards(ops, unscaled);
        Arrays.stream(projected).forEach(output -> Axpy.add(1, forward.mean, output));
      } else {
        Arrays.stream(unscaled).forEach(row -> Axpy.add(1, forward.projectedMean, row));
        projected = pursuit.apply(ops, points(unscaled));
      }
      return Arrays.stream(projected)
          .map(output -> Point.sparse(outputs(), forward.features.features(), output).toArray())
          .toArray(double[][]::new);
    }

    private static Point[] points(double[][] rows) {
      return Arrays.stream(rows).map(Point::dense).toArray(Point[]::new);
    }

    private double[] unscaled(Point row) {
      double[] values = row.toArray().clone();
      Arrays.setAll(values, t -> values[t] / forward.factors[t]);
      return values;
    }

    @Override
    public boolean gainsFromBlocks() {
      return pursuit == null;
    }
  }
}
