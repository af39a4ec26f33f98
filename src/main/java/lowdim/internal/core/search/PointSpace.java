package lowdim.internal.core.search;

import java.util.Arrays;
import java.util.List;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;

/** Dense or sparse rows, at their true distances under a metric. */
public final class PointSpace implements Space<Point> {

  private static final double SPARSE_BELOW = 0.125;

  private final Metric metric;
  private final double reach;

  public PointSpace(Metric metric) {
    this(metric, Double.POSITIVE_INFINITY);
  }

  public PointSpace(Metric metric, double reach) {
    this.metric = metric;
    this.reach = reach;
  }

  @Override
  public double reach() {
    return reach;
  }

  /** Whether rows that store so many values on average are searched by inverted index. */
  public static boolean isSparse(double stored, int width) {
    return stored < SPARSE_BELOW * width;
  }

  @Override
  public Metric metric() {
    return metric;
  }

  @Override
  public Point[] prepare(Point[] queries) {
    return Arrays.stream(queries).map(metric::prepare).toArray(Point[]::new);
  }

  @Override
  public Scorer scorer(VectorOps ops, List<Point> rows, int[] segments) {
    return new PointScorer(ops, this, prepare(rows.toArray(Point[]::new)), segments);
  }

  @Override
  public long bytes(Point row) {
    return row.bytes();
  }
}
