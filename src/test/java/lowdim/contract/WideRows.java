package lowdim.contract;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.core.random.Draws;
import lowdim.internal.core.random.Purpose;
import org.apache.spark.ml.linalg.SparseVector;

/**
 * Sparse rows of 16 million features, and their images by each method's formula. The formulas share
 * only the random numbers with the product, and none of its maps.
 */
final class WideRows {
  static final int WIDTH = 1 << 24;
  static final int K = 256;
  static final long SEED = 5;
  static final List<String> METHODS = List.of("sparse-sign", "subspace", "gaussian");

  private static final int BLOCKS = 8;
  private static final int[] KEPT = new Draws(SEED, Purpose.COORDINATES).nextSubset(K, WIDTH);

  /** Each has features at both ends and in the middle, and two that the subspace keeps. */
  static final List<SparseVector> ROWS = IntStream.range(0, 3).mapToObj(WideRows::row).toList();

  private WideRows() {}

  static List<Double> image(String method, SparseVector row) {
    double[] image = new double[K];
    for (int j : row.indices()) {
      double[] column = column(method, j);
      Arrays.setAll(image, t -> Math.fma(row.apply(j), column[t], image[t]));
    }
    return Arrays.stream(image).boxed().toList();
  }

  private static double[] column(String method, int j) {
    Draws draws = new Draws(SEED, Purpose.MATRIX).at(j);
    double[] column = new double[K];
    switch (method) {
      case "gaussian" -> Arrays.setAll(column, t -> draws.nextGaussian() / Math.sqrt(K));
      case "subspace" ->
          Arrays.setAll(column, t -> KEPT[t] == j ? Math.sqrt((double) WIDTH / K) : 0);
      case "sparse-sign" -> {
        for (int block = 0; block < BLOCKS; block++) {
          // A word's top bit is the sign, and its next five choose among a block's 32 outputs.
          int word = draws.nextInt();
          column[32 * block + ((word >>> 26) & 31)] = (word < 0 ? -1 : 1) / Math.sqrt(BLOCKS);
        }
      }
      default -> throw new IllegalArgumentException(method);
    }
    return column;
  }

  private static SparseVector row(int i) {
    int[] features =
        IntStream.of(i, KEPT[i], WIDTH / 2 + i, KEPT[K - 1 - i], WIDTH - 1).sorted().toArray();
    return new SparseVector(WIDTH, features, new double[] {0.1, -2.3, 4.5, 6.7, -8.9});
  }
}
