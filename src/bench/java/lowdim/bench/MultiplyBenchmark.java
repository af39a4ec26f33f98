package lowdim.bench;

import dev.ludovic.netlib.blas.JavaBLAS;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.Stream;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Matrices;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** Rows times a matrix, on one thread. The JVM's modules decide whether the kernel is SIMD. */
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.SECONDS)
@Fork(1)
@Warmup(iterations = 3, time = 600, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(time = 400, timeUnit = TimeUnit.MILLISECONDS)
@State(Scope.Benchmark)
public class MultiplyBenchmark {
  /** As rows x inputs x outputs. */
  @Param("1920x784x128")
  public String shape;

  /**
   * double, float, or Spark's BLAS with the matrix stored by input (dgemm-N) or output (dgemm-T).
   */
  @Param("double")
  public String kind;

  /** The start of the name of the kernels that must be active. */
  @Param("SIMD")
  public String ops;

  private double[][] rows;
  private double[][] weights;
  private Runnable multiply;
  private ToDoubleBiFunction<Integer, Integer> result;

  @Setup
  public void prepare() {
    Checks.require(
        VectorOps.active().name().startsWith(ops), "The kernel is " + VectorOps.active().name());
    int[] size = Arrays.stream(shape.split("x")).mapToInt(Integer::parseInt).toArray();
    rows = uniform(size[0], size[1]);
    weights = uniform(size[1], size[2]);
    if (ops.equals("SIMD")) {
      runSparksBlas();
    }
    switch (kind) {
      case "double" -> inDoubles();
      case "float" -> inFloats();
      default -> bySpark(kind.substring("dgemm-".length()));
    }
  }

  /** An executor has often run MLlib before, which changes what the JIT assumes of vectors. */
  private static void runSparksBlas() {
    JavaBLAS blas = JavaBLAS.getInstance();
    int n = 64;
    for (int i = 0; i < 20_000; i++) {
      blas.dgemv("N", n, n, 1, new double[n * n], n, new double[n], 1, 0, new double[n], 1);
      blas.sgemv("N", n, n, 1, new float[n * n], n, new float[n], 1, 0, new float[n], 1);
    }
  }

  private static double[][] uniform(int height, int width) {
    Random random = new Random(width);
    return Stream.generate(() -> random.doubles(width).toArray())
        .limit(height)
        .toArray(double[][]::new);
  }

  private void inDoubles() {
    VectorOps.Product<double[]> product = VectorOps.active().product(weights);
    double[][] sums = new double[rows.length][weights[0].length];
    multiply =
        () -> {
          Arrays.stream(sums).forEach(row -> Arrays.fill(row, 0));
          product.addTo(rows, 0, sums);
        };
    result = (r, t) -> sums[r][t];
  }

  private void inFloats() {
    VectorOps.Product<float[]> product =
        VectorOps.active().product(Precision.SINGLE.round(weights));
    float[][] rounded = Precision.SINGLE.round(rows);
    float[][] sums = new float[rows.length][weights[0].length];
    multiply =
        () -> {
          Arrays.stream(sums).forEach(row -> Arrays.fill(row, 0));
          product.addTo(rounded, 0, sums);
        };
    result = (r, t) -> sums[r][t];
  }

  private void bySpark(String transpose) {
    int d = weights.length;
    int k = weights[0].length;
    boolean byInput = transpose.equals("N");
    double[] matrix = Matrices.flatten(byInput ? weights : Matrices.transpose(weights));
    double[] flat = Matrices.flatten(rows);
    double[] sums = new double[rows.length * k];
    JavaBLAS blas = JavaBLAS.getInstance();
    multiply =
        () ->
            blas.dgemm(
                transpose, "N", k, rows.length, d, 1, matrix, byInput ? k : d, flat, d, 0, sums, k);
    result = (r, t) -> sums[r * k + t];
  }

  @Benchmark
  public void multiply() {
    multiply.run();
  }

  /** A sum of d positive products is off by at most d + 2 roundings, and so is the loop's. */
  @TearDown
  public void check() {
    double tolerance = 2 * (weights.length + 2) * (kind.equals("float") ? 0x1p-24 : 0x1p-53);
    for (int r = 0; r < rows.length; r += 37) {
      double[] expected = Checks.product(rows[r], weights);
      for (int t = 0; t < expected.length; t++) {
        double error = Math.abs(result.applyAsDouble(r, t) / expected[t] - 1);
        Checks.require(error <= tolerance, kind + " is off by " + error);
      }
    }
  }
}
