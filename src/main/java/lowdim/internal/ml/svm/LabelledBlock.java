package lowdim.internal.ml.svm;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import lowdim.internal.core.Blocks;
import lowdim.internal.core.linalg.Point;
import org.apache.commons.collections4.IteratorUtils;

/** Rows that go through the vector operations together, with their labels and weights. */
final class LabelledBlock implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final int ROWS = 96;
  private static final long BYTES = 1 << 20;

  final Point[] rows;
  final Double[] labels;

  /** NaN stands for null. */
  final double[] weights;

  private LabelledBlock(Point[] rows, Double[] labels, double[] weights) {
    this.rows = rows;
    this.labels = labels;
    this.weights = weights;
  }

  /** Rows of the weight 0 are left out. */
  static Iterator<LabelledBlock> cut(Iterator<LabelledRow> rows) {
    Iterator<LabelledRow> counting =
        IteratorUtils.filteredIterator(rows, row -> row.weight() == null || row.weight() != 0);
    return IteratorUtils.transformedIterator(
        new Blocks<>(counting, ROWS, BYTES, row -> row.point().bytes()), LabelledBlock::of);
  }

  private static LabelledBlock of(List<LabelledRow> rows) {
    return new LabelledBlock(
        rows.stream().map(LabelledRow::point).toArray(Point[]::new),
        rows.stream().map(LabelledRow::label).toArray(Double[]::new),
        rows.stream()
            .mapToDouble(row -> row.weight() == null ? Double.NaN : row.weight())
            .toArray());
  }

  LabelledBlock withRows(Point[] changed) {
    return new LabelledBlock(changed, labels, weights);
  }

  /** With each weight divided by the divisor of its label. */
  LabelledBlock dividedBy(Map<Double, Double> divisors) {
    double[] divided = new double[weights.length];
    Arrays.setAll(divided, r -> weights[r] / divisors.get(labels[r]));
    return new LabelledBlock(rows, labels, divided);
  }
}
