package lowdim.internal.core.maps;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import lowdim.internal.core.compute.Elementary;
import lowdim.internal.core.compute.Fma;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.random.Draws;
import lowdim.internal.core.random.Purpose;

/**
 * Rahimi and Recht's features sqrt(2/k) cos(W x + b), b uniform over a period. The dot product of
 * two rows' features estimates the kernel whose Fourier transform is the law of W's rows.
 */
public final class FourierMap extends NonlinearMap {
  private static final long serialVersionUID = 1L;

  /** What takes each output of the linear map to W x, in turns. */
  private final double[] rates;

  private final double[] phases;

  private FourierMap(
      RowMap linear, boolean single, Shape shape, IntToDoubleFunction radiansPerUnit) {
    super(linear, single);
    rates = new double[shape.outputs()];
    Arrays.setAll(rates, t -> radiansPerUnit.applyAsDouble(t) / (2 * Math.PI));
    Draws draws = shape.draws(Purpose.PHASES);
    phases = new double[shape.outputs()];
    Arrays.setAll(phases, t -> draws.nextDouble());
  }

  /** The law of W's rows, named after the kernel that it gives. */
  public enum Law {
    /** exp(-|x - y|^2 / (2 sigma^2)): W is Gaussian. */
    RBF,
    /** The same kernel, with W made of Hadamard blocks. */
    FASTFOOD,
    /** exp(-|x - y|_1 / sigma): W is Cauchy. */
    LAPLACE,
    /** The Matern kernel of length sigma: each row of W is Student's t with 2 nu degrees. */
    MATERN
  }

  /** W x is computed in single precision if that is asked. */
  public static RowMap of(Law law, Shape shape, double sigma, double nu, boolean single) {
    return switch (law) {
      case RBF ->
          new FourierMap(
              DenseEntries.gaussian(shape), single, shape, t -> Math.sqrt(shape.outputs()) / sigma);
      case FASTFOOD -> new FourierMap(new FastfoodMap(shape), single, shape, t -> 1 / sigma);
      case LAPLACE ->
          new FourierMap(new DenseEntries.Cauchy(shape).toMap(), single, shape, t -> 1 / sigma);
      case MATERN -> matern(shape, sigma, nu, single);
    };
  }

  private static RowMap matern(Shape shape, double sigma, double nu, boolean single) {
    Draws draws = shape.draws(Purpose.RADII);
    return new FourierMap(
        DenseEntries.gaussian(shape),
        single,
        shape,
        t -> {
          // For a tiny nu the draw can underflow, and the frequency would be infinite.
          double spread = Math.max(1e-24, draws.at(t).nextChiSquare(2 * nu) / (2 * nu));
          return Math.sqrt(shape.outputs() / spread) / sigma;
        });
  }

  @Override
  double[] finish(Point row, double[] output) {
    for (int t = 0; t < output.length; t++) {
      output[t] = Fma.of(output[t], rates[t], phases[t]);
    }
    Elementary.cosOfTurns(output);
    Matrices.scale(output, Math.sqrt(2.0 / output.length));
    return output;
  }

  @Override
  void exportFinish(Steps steps) {
    steps.multiply(rates);
    steps.subtract(Arrays.stream(phases).map(phase -> -phase).toArray());
    steps.cosOfTurns();
    steps.multiply(Math.sqrt(2.0 / phases.length));
  }
}
