package lowdim.internal.core.maps;

import java.util.Arrays;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;

/**
 * f(R x - R mean) for a Gaussian R with entries of variance 1/k. Subtracting after the product
 * keeps sparse rows cheap.
 */
public final class ActivationMap extends NonlinearMap {
  private static final long serialVersionUID = 1L;

  /** The function f. */
  public enum Activation {
    RELU,
    /** The largest of several independent projections. */
    MAX,
    /** +1 from zero upward, else -1. */
    SIGN
  }

  private final Activation activation;
  private final int outputs;
  private final double[] projectedMean;

  /**
   * Takes the result of {@link #projections}.
   *
   * @param projectedMean the output of the mean under the projections
   */
  public ActivationMap(
      RowMap projections, double[] projectedMean, Activation activation, int outputs) {
    super(projections);
    this.activation = activation;
    this.outputs = outputs;
    this.projectedMean = projectedMean;
  }

  /** That many Gaussian projections to k outputs, end to end. */
  public static RowMap projections(Shape shape, int count) {
    Shape all = new Shape(shape.inputs(), shape.outputs() * count, shape.seed());
    return DenseEntries.gaussian(all);
  }

  @Override
  public int outputs() {
    return outputs;
  }

  @Override
  double[] finish(Point row, double[] output) {
    Axpy.add(-1, projectedMean, output);
    return switch (activation) {
      case RELU -> {
        Arrays.setAll(output, t -> Math.max(0, output[t]));
        yield output;
      }
      case SIGN -> {
        Arrays.setAll(output, t -> output[t] < 0 ? -1 : 1);
        yield output;
      }
      case MAX -> largest(output);
    };
  }

  private double[] largest(double[] output) {
    double[] largest = Arrays.copyOf(output, outputs);
    for (int from = outputs; from < output.length; from += outputs) {
      for (int t = 0; t < outputs; t++) {
        largest[t] = Math.max(largest[t], output[from + t]);
      }
    }
    // The m projections were drawn as one, with variance 1/(mk).
    Matrices.scale(largest, Math.sqrt((double) output.length / outputs));
    return largest;
  }

  @Override
  void exportFinish(Steps steps) {
    steps.subtract(projectedMean);
    switch (activation) {
      case RELU -> steps.relu();
      case SIGN -> steps.sign();
      case MAX -> {
        steps.max(outputs);
        steps.multiply(Math.sqrt((double) projectedMean.length / outputs));
      }
    }
  }
}
