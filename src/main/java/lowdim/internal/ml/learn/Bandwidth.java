package lowdim.internal.ml.learn;

import java.util.List;
import java.util.stream.DoubleStream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.linalg.Point;
import org.apache.commons.math3.stat.descriptive.rank.Median;

/** The default length scale of a kernel: the median distance between sampled rows. */
public final class Bandwidth {
  /** About 20,000 pairs, which fix the median to a few percent. */
  public static final int SAMPLE_ROWS = 200;

  private Bandwidth() {}

  /** From the first of some distinct rows in random order. Laplace's distance is the L1 one. */
  public static double median(List<Point> sample, String kernel, String column) {
    int rows = Math.min(SAMPLE_ROWS, sample.size());
    DoubleStream.Builder distances = DoubleStream.builder();
    for (int i = 0; i < rows; i++) {
      for (Point other : sample.subList(0, i)) {
        distances.add(
            kernel.equals("laplace")
                ? other.manhattanDistance(sample.get(i))
                : Math.sqrt(other.squaredDistance(sample.get(i))));
      }
    }
    double median = new Median().evaluate(distances.build().toArray());
    if (!(median > 0 && Double.isFinite(median))) {
      throw BadInputException.of(
          "sigma cannot be found from the column '%s', because %s. Set sigma, or fit on other rows.",
          column,
          rows < 2 ? "it has fewer than two different rows" : "its distances come to " + median);
    }
    return median;
  }
}
