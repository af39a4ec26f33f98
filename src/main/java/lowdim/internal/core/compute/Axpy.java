package lowdim.internal.core.compute;

/** y += a * x. The JIT vectorizes these loops because both arrays share one index. */
public final class Axpy {
  private Axpy() {}

  public static void add(double a, double[] x, double[] y) {
    for (int t = 0; t < y.length; t++) {
      y[t] = Fma.of(a, x[t], y[t]);
    }
  }

  public static void add(float a, float[] x, float[] y) {
    for (int t = 0; t < y.length; t++) {
      y[t] = Fma.of(a, x[t], y[t]);
    }
  }
}
