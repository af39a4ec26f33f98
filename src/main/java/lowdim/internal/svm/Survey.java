package lowdim.internal.svm;

import java.io.Serializable;
import java.util.Collections;
import java.util.HashSet;
import java.util.Iterator;
import java.util.Set;
import lowdim.internal.columns.NumericLabels;
import lowdim.internal.linalg.FeatureSubset;
import lowdim.internal.linalg.IndexSet;
import lowdim.internal.linalg.Matrices;
import lowdim.internal.linalg.Point;
import org.apache.spark.api.java.JavaRDD;

/** What the first pass finds out about the training rows. */
final class Survey implements Serializable {
  private static final long serialVersionUID = 1L;

  final Set<Double> labels = new HashSet<>();
  long rows;
  long bytes;

  /** Of all values. */
  double squares;

  private final IndexSet used = new IndexSet();
  private boolean anyDense;

  static Survey of(JavaRDD<LabelledBlock> blocks) {
    return blocks
        .mapPartitions(partition -> Collections.singleton(of(partition)).iterator())
        .fold(new Survey(), Survey::merge);
  }

  FeatureSubset subset(int width) {
    return anyDense ? FeatureSubset.all(width) : FeatureSubset.of(width, used.toArray());
  }

  private static Survey of(Iterator<LabelledBlock> blocks) {
    Survey survey = new Survey();
    while (blocks.hasNext()) {
      LabelledBlock block = blocks.next();
      for (int r = 0; r < block.rows.length; r++) {
        NumericLabels.gather(survey.labels, block.labels[r]);
        survey.add(block.rows[r]);
      }
    }
    return survey;
  }

  private void add(Point row) {
    rows++;
    bytes += row.bytes();
    squares += Matrices.dot(row.values(), row.values());
    anyDense |= row.isDense();
    for (int p = 0; !anyDense && p < row.values().length; p++) {
      used.add(row.index(p));
    }
  }

  private Survey merge(Survey other) {
    other.labels.forEach(label -> NumericLabels.gather(labels, label));
    rows += other.rows;
    bytes += other.bytes;
    squares += other.squares;
    anyDense |= other.anyDense;
    used.addAll(other.used);
    return this;
  }
}
