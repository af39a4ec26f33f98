package lowdim.internal.core.compute;

/**
 * a * b + c with one rounding. Without the instruction, Math.fma goes through BigDecimal, so there
 * this multiplies and adds instead: the one exception to "the same bits everywhere".
 */
public final class Fma {
  static final boolean IN_HARDWARE =
      VmOptions.valueOf("UseFMA").map(Boolean::parseBoolean).orElse(true);

  private Fma() {}

  public static double of(double a, double b, double c) {
    return IN_HARDWARE ? Math.fma(a, b, c) : a * b + c;
  }

  public static float of(float a, float b, float c) {
    return IN_HARDWARE ? Math.fma(a, b, c) : a * b + c;
  }
}
