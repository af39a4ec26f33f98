package lowdim.internal.core.linalg;

import java.util.Arrays;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.random.Draws;

/**
 * Lloyd's algorithm from a k-means++ start, in memory. It runs on the vector operations, so it is
 * fast at 100,000 points and gives the same clusters on every machine.
 */
public final class KMeans {
  private static final int MAX_ITERATIONS = 20;
  private static final int BAND = 384;

  private KMeans() {}

  /** Each point's cluster, below {@code clusters}. Some clusters may be empty. */
  public static int[] assign(double[][] points, int clusters, Draws draws) {
    double[][] centres = start(points, clusters, draws);
    int[] assignment = nearest(points, centres);
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      moveToMeans(centres, points, assignment);
      int[] next = nearest(points, centres);
      if (Arrays.equals(next, assignment)) {
        break;
      }
      assignment = next;
    }
    return assignment;
  }

  private static double[][] start(double[][] points, int clusters, Draws draws) {
    double[][] centres = new double[clusters][];
    double[] distances = new double[points.length];
    Arrays.fill(distances, Double.POSITIVE_INFINITY);
    int chosen = draws.nextInt(points.length);
    for (int c = 0; c < clusters; c++) {
      centres[c] = points[chosen].clone();
      Point centre = Point.dense(centres[c]);
      double total = 0;
      for (int i = 0; i < points.length; i++) {
        distances[i] = Math.min(distances[i], centre.squaredDistance(Point.dense(points[i])));
        total += distances[i];
      }
      if (total == 0) {
        return Arrays.copyOf(centres, c + 1);
      }
      double left = draws.nextDouble() * total;
      for (chosen = 0; chosen < points.length - 1 && left >= distances[chosen]; chosen++) {
        left -= distances[chosen];
      }
    }
    return centres;
  }

  /** The nearest centre c is the one with the largest x.c - |c|^2 / 2. */
  private static int[] nearest(double[][] points, double[][] centres) {
    VectorOps.Product<double[]> product = VectorOps.active().product(Matrices.transpose(centres));
    double[] offsets = Arrays.stream(centres).mapToDouble(c -> -Matrices.dot(c, c) / 2).toArray();
    int[] assignment = new int[points.length];
    for (int first = 0; first < points.length; first += BAND) {
      double[][] band = Arrays.copyOfRange(points, first, Math.min(points.length, first + BAND));
      double[][] scores = new double[band.length][];
      Arrays.setAll(scores, i -> offsets.clone());
      product.addTo(band, 0, scores);
      for (int i = 0; i < band.length; i++) {
        assignment[first + i] = Matrices.argmax(scores[i]);
      }
    }
    return assignment;
  }

  private static void moveToMeans(double[][] centres, double[][] points, int[] assignment) {
    double[][] sums = new double[centres.length][points[0].length];
    int[] counts = new int[centres.length];
    for (int i = 0; i < points.length; i++) {
      Axpy.add(1, points[i], sums[assignment[i]]);
      counts[assignment[i]]++;
    }
    for (int c = 0; c < centres.length; c++) {
      if (counts[c] > 0) {
        Matrices.scale(sums[c], 1.0 / counts[c]);
        centres[c] = sums[c];
      }
    }
  }
}
