package lowdim.internal.maps;

import lowdim.internal.random.Draws;
import lowdim.internal.random.Purpose;

/** Draws the filters of a {@link ConvolutionMap}, by the laws of Karimi's thesis. */
public final class Filters {
  /** The law of synaptic strengths that the thesis takes from Song and others. */
  private static final double LOG_MEAN = -0.702;

  private static final double LOG_VARIANCE = 0.9355;

  /**
   * The thesis gives neither the bump's deviation, here as a share of the filter, nor its noise.
   */
  private static final double BUMP_WIDTH = 0.2;

  private static final double BUMP_NOISE = 0.25;

  /** The law of a filter's weights. */
  public enum Distribution {
    NORMAL,
    LOG_NORMAL,
    CENTRE_SURROUND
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
      case CENTRE_SURROUND ->
          drawEach(
              weights,
              draws,
              (j, normal) ->
                  bump(j / channels / size, j / channels % size, size) + BUMP_NOISE * normal);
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

  private static double bump(int row, int column, int size) {
    double down = (row - (size - 1) / 2.0) / (BUMP_WIDTH * size);
    double across = (column - (size - 1) / 2.0) / (BUMP_WIDTH * size);
    return StrictMath.exp(-(down * down + across * across) / 2);
  }
}
