package lowdim.internal.ml.svm;

import java.io.Serializable;
import lowdim.internal.core.linalg.Point;

/**
 * Sums over the rows for one class against the rest. Each partition fills one.
 *
 * @param <T> the implementing class
 */
interface Aggregator<T extends Aggregator<T>> extends Serializable {
  /**
   * Takes a row, its weight, its side y = ±1, and y times its score under each plane of the
   * request.
   */
  void add(Point row, double weight, double y, double margin, double otherMargin);

  /** Called after a partition's last row, before the tally travels. */
  default void finish() {}

  void merge(T other);

  /** Makes an empty tally. */
  interface Maker<T> extends Serializable {
    T make();
  }

  /** What a class asks of a pass. It stays on the driver. The other plane may be null. */
  final class Request<T> {
    final double label;
    final double[] plane;
    final double[] other;
    final Maker<T> maker;

    Request(double label, double[] plane, double[] other, Maker<T> maker) {
      this.label = label;
      this.plane = plane;
      this.other = other;
      this.maker = maker;
    }
  }
}
