package lowdim.internal.core.random;

/**
 * The normal sampler of Marsaglia and Tsang (2000), with 256 layers of equal area. It is written
 * here on StrictMath because a library's sampler may change its output between versions.
 */
final class Ziggurat {
  private static final int LAYERS = 256;
  private static final double TAIL_START = 3.654152885361009;
  private static final double LAYER_AREA = 4.928673233974658e-3;

  /** Layer i spans x from 0 to EDGE[i], and the density from HEIGHT[i] to HEIGHT[i + 1]. */
  private static final double[] EDGE = new double[LAYERS + 1];

  private static final double[] HEIGHT = new double[LAYERS + 1];

  static {
    EDGE[0] = LAYER_AREA / density(TAIL_START);
    EDGE[1] = TAIL_START;
    HEIGHT[1] = density(TAIL_START);
    for (int i = 2; i < LAYERS; i++) {
      HEIGHT[i] = HEIGHT[i - 1] + LAYER_AREA / EDGE[i - 1];
      EDGE[i] = StrictMath.sqrt(-2 * StrictMath.log(HEIGHT[i]));
    }
    HEIGHT[LAYERS] = 1;
  }

  private Ziggurat() {}

  static double gaussian(Draws draws) {
    while (true) {
      long bits = draws.nextLong();
      int layer = (int) bits & (LAYERS - 1);
      double x = (bits >> 11) * 0x1p-52 * EDGE[layer];
      if (Math.abs(x) < EDGE[layer + 1]) {
        return x;
      }
      if (layer == 0) {
        return Math.copySign(tail(draws), x);
      }
      if (HEIGHT[layer] + draws.nextDouble() * (HEIGHT[layer + 1] - HEIGHT[layer]) < density(x)) {
        return x;
      }
    }
  }

  private static double tail(Draws draws) {
    while (true) {
      double excess = draws.nextExponential() / TAIL_START;
      if (2 * draws.nextExponential() > excess * excess) {
        return TAIL_START + excess;
      }
    }
  }

  private static double density(double x) {
    return StrictMath.exp(-0.5 * x * x);
  }
}
