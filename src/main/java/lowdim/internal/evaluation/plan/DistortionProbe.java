package lowdim.internal.evaluation.plan;

import java.util.Arrays;
import java.util.List;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowPair;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.core.maps.Shape;
import lowdim.internal.core.methods.LinearMethod;
import lowdim.internal.core.methods.Workload;
import lowdim.internal.ml.stage.Seeded;

/** Projects a sample with one method at any k, to see whether its pairs stay within epsilon. */
final class DistortionProbe {
  static final int MAX_K = 1 << 15;

  private static final int MAX_PAIRS = 4000;
  private static final int MIN_DRAWS = 3;

  /**
   * Where rows lie along few directions, all pairs share the luck of a draw, so more draws help.
   */
  private static final int AMPLE_DRAWS = 10;

  /** A few rows have too few pairs to show a 5% tail, so they are projected by more draws. */
  private static final int MIN_PROJECTED_ROWS = 200;

  /** The multiply-adds that the draws at one k may take: about a second's worth. */
  private static final double MAX_WORK = 3e10;

  private final LinearMethod method;
  private final double epsilon;
  private final int d;
  private final List<Point> learnt;
  private final List<Point> rows;
  private final List<RowPair> pairs;
  private final int fewestDraws;

  DistortionProbe(LinearMethod method, List<Point> sample, double epsilon) {
    this.method = method;
    this.epsilon = epsilon;
    d = sample.get(0).size();
    // A map is judged on rows that it was not learnt from.
    int held = method.learns() ? sample.size() / 2 : 0;
    learnt = sample.subList(0, held);
    rows = sample.subList(held, sample.size());
    pairs = RowPair.among(rows, MAX_PAIRS);
    fewestDraws = Math.max(MIN_DRAWS, MIN_PROJECTED_ROWS / rows.size());
  }

  /** Whether a fit takes seconds rather than minutes. */
  static boolean isQuick(LinearMethod method, int d, long k) {
    return method.cost(new Workload(d, (double) k, 0, 0, 0)) <= 20 * MAX_WORK;
  }

  /** Below d, and 0 when the method cannot be measured at all. */
  int largestAffordableK() {
    int largest = pairs.isEmpty() ? 0 : Math.min(d - 1, MAX_K);
    while (largest > 0 && fewestDraws * work(largest) > MAX_WORK) {
      largest = largest * 7 / 8;
    }
    return largest;
  }

  /**
   * Both the default seed, which the recommended command uses, and all draws together must pass.
   */
  boolean passes(int k) {
    double allowedEach = (1 - Plan.MEASURED_SHARE) * pairs.size();
    int draws = Math.max(fewestDraws, (int) Math.min(AMPLE_DRAWS, MAX_WORK / 5 / work(k)));
    long outside = 0;
    for (int draw = 0; draw < draws; draw++) {
      outside += pairsOutside(method.fit(new Shape(d, k, Seeded.DEFAULT_SEED + draw), learnt));
      if (outside > (draw == 0 ? 1 : draws) * allowedEach) {
        return false;
      }
    }
    return true;
  }

  private long pairsOutside(RowMap map) {
    Point[] projected =
        Arrays.stream(map.apply(VectorOps.active(), rows.toArray(Point[]::new)))
            .map(Point::dense)
            .toArray(Point[]::new);
    return pairs.stream()
        .mapToDouble(
            pair -> projected[pair.first()].distance(projected[pair.second()]) / pair.distance())
        .filter(ratio -> !(Math.abs(ratio * ratio - 1) <= epsilon))
        .count();
  }

  private double work(int k) {
    double values = rows.stream().mapToDouble(row -> row.values().length).sum();
    return method.cost(new Workload(d, k, rows.size(), values, learnt.size()));
  }
}
