package lowdim.internal.core.compute;

import java.util.Arrays;

/**
 * Cosines and exponentials of whole arrays, from Taylor polynomials. Math.cos and Math.exp differ
 * between JVMs and StrictMath is slow; these have the same bits everywhere, at an error near 1e-16.
 */
public final class Elementary {
  /** Adding and subtracting it rounds to a whole number. */
  private static final double ROUNDER = 0x1.8p52;

  private static final double LOG2_E = 0x1.71547652b82fep0;

  /** ln 2 in two parts. The first has so few bits that its whole multiples are exact. */
  private static final double LN2_HIGH = 0x1.62e42feep-1;

  private static final double LN2_LOW = 0x1.a39ef35793c76p-33;

  /** The exponential of less than this is not a normal double, and is taken as 0. */
  private static final double UNDERFLOW = -708;

  /** 1/n! */
  private static final double[] TAYLOR = new double[22];

  static {
    TAYLOR[0] = 1;
    for (int n = 1; n < TAYLOR.length; n++) {
      TAYLOR[n] = TAYLOR[n - 1] / n;
    }
  }

  private Elementary() {}

  /** Replaces each x by cos(2 pi x). In turns, the reduction to one period is exact. */
  public static void cosOfTurns(double[] x) {
    // cos(2 pi x) = sin(a) with |a| <= pi/2, where the first term left out is below 2e-18.
    for (int t = 0; t < x.length; t++) {
      x[t] = (0.25 - Math.abs(x[t] - Math.rint(x[t]))) * (2 * Math.PI);
    }
    double[] minusSquares = new double[x.length];
    for (int t = 0; t < x.length; t++) {
      minusSquares[t] = -x[t] * x[t];
    }
    double[] sums = horner(minusSquares, 21, 2);
    for (int t = 0; t < x.length; t++) {
      x[t] *= sums[t];
    }
  }

  /** Replaces each x, which is at most 0, by exp(x). */
  public static void exp(double[] x) {
    // exp(x) = 2^n exp(r) with |r| <= ln(2)/2, where the first term left out is below 5e-18.
    double[] rests = new double[x.length];
    for (int t = 0; t < x.length; t++) {
      double n = x[t] * LOG2_E + ROUNDER - ROUNDER;
      rests[t] = x[t] - n * LN2_HIGH - n * LN2_LOW;
    }
    double[] sums = horner(rests, 14, 1);
    for (int t = 0; t < x.length; t++) {
      // The low bits of the rounded sum are n.
      long n = Double.doubleToRawLongBits(x[t] * LOG2_E + ROUNDER);
      x[t] = x[t] < UNDERFLOW ? 0 : sums[t] * Double.longBitsToDouble((n + 1023) << 52);
    }
  }

  /**
   * The polynomial whose coefficients, from the highest, are TAYLOR[top], TAYLOR[top - step] and so
   * on; their number is odd. Two terms a sweep keep the loop short enough for the JIT to vectorize.
   */
  private static double[] horner(double[] x, int top, int step) {
    double[] sums = new double[x.length];
    Arrays.fill(sums, TAYLOR[top]);
    for (int n = top - step; n >= step; n -= 2 * step) {
      double upper = TAYLOR[n];
      double lower = TAYLOR[n - step];
      for (int t = 0; t < x.length; t++) {
        sums[t] = Fma.of(Fma.of(sums[t], x[t], upper), x[t], lower);
      }
    }
    return sums;
  }
}
