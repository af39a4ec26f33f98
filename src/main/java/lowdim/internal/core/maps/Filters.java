package lowdim.internal.core.maps;

import java.util.Arrays;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.random.Draws;
import lowdim.internal.core.random.Purpose;

/** Draws the filters of a {@link ConvolutionMap}, by the four laws of Karimi's thesis. */
public final class Filters {
  /** The law of synaptic strengths that the thesis takes from Song and others. */
  private static final double LOG_MEAN = -0.702;

  private static final double LOG_VARIANCE = 0.9355;

  /**
   * The thesis gives neither the bump's deviation, here as a share of the filter, nor its noise.
   */
  private static final double BUMP_WIDTH = 0.2;

  private static final double BUMP_NOISE = 0.25;

  /** Nor does it give the blur's deviation, which is in pixels here. */
  private static final double BLUR = 1;

  /** The blur is cut off at this many pixels, where it has fallen below 0.0004. */
  private static final int BLUR_REACH = 4;

  /** The law of a filter's weights. */
  public enum Distribution {
    NORMAL,
    LOG_NORMAL,
    CENTRE_SURROUND,
    GAUSSIAN_BLURRED
  }

  private Filters() {}

  /** The weight of each value of a patch in each filter. */
  public static double[][] draw(
      Distribution distribution, int filters, int size, int channels, long seed) {
    HeapBudget.require(
        (double) size * size * channels * filters, "The filter bank", "Lower filterSize");
    Draws draws = new Draws(seed, Purpose.FILTERS);
    double[][] weights = new double[size * size * channels][filters];
    switch (distribution) {
      case NORMAL -> drawEach(weights, draws, (j, normal) -> normal);
      case LOG_NORMAL ->
          drawEach(
              weights,
              draws,
              (j, normal) -> StrictMath.exp(LOG_MEAN + Math.sqrt(LOG_VARIANCE) * normal));
      case CENTRE_SURROUND -> {
        double[] bumps = new double[size * size];
        Arrays.setAll(bumps, pixel -> bump(pixel / size, pixel % size, size));
        drawEach(weights, draws, (j, normal) -> bumps[j / channels] + BUMP_NOISE * normal);
      }
      case GAUSSIAN_BLURRED -> drawBlurred(weights, draws, size, channels);
    }
    return weights;
  }

  /** The weight of a patch's value j, from a standard normal number of its own. */
  private interface Weight {
    double of(int j, double normal);
  }

  private static void drawEach(double[][] weights, Draws draws, Weight weight) {
    for (int j = 0; j < weights.length; j++) {
      draws.at(j);
      for (int f = 0; f < weights[j].length; f++) {
        weights[j][f] = weight.of(j, draws.nextGaussian());
      }
    }
  }

  /**
   * B N B' for each filter and channel, where N is white noise and B blurs along one axis. N
   * reaches beyond the filter, so a weight at the edge has variance 1 like any other.
   */
  private static void drawBlurred(double[][] weights, Draws draws, int size, int channels) {
    double[] taps = new double[2 * BLUR_REACH + 1];
    Arrays.setAll(
        taps, i -> StrictMath.exp(-(i - BLUR_REACH) * (i - BLUR_REACH) / (2 * BLUR * BLUR)));
    Matrices.scale(taps, 1 / Math.sqrt(Matrices.dot(taps, taps)));
    double[][] noise = new double[size + 2 * BLUR_REACH][size + 2 * BLUR_REACH];
    double[][] blur = new double[size][noise.length];
    for (int i = 0; i < size; i++) {
      System.arraycopy(taps, 0, blur[i], i, taps.length);
    }
    double[][] across = Matrices.transpose(blur);
    for (int plane = 0; plane < weights[0].length * channels; plane++) {
      draws.at(plane);
      Arrays.stream(noise).forEach(row -> Arrays.setAll(row, i -> draws.nextGaussian()));
      double[] blurred =
          Matrices.flatten(Matrices.multiply(Matrices.multiply(blur, noise), across));
      for (int pixel = 0; pixel < blurred.length; pixel++) {
        weights[pixel * channels + plane % channels][plane / channels] = blurred[pixel];
      }
    }
  }

  private static double bump(int row, int column, int size) {
    double down = (row - (size - 1) / 2.0) / (BUMP_WIDTH * size);
    double across = (column - (size - 1) / 2.0) / (BUMP_WIDTH * size);
    return StrictMath.exp(-(down * down + across * across) / 2);
  }
}
