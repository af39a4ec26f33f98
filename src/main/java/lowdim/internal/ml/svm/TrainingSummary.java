package lowdim.internal.ml.svm;

import java.io.Serializable;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import lowdim.internal.core.linalg.FeatureSubset;
import lowdim.internal.core.linalg.IndexSet;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.ml.columns.NumericLabels;
import lowdim.internal.ml.spark.Merging;
import org.apache.spark.api.java.JavaRDD;

/** What the first pass finds out about the training rows. */
final class TrainingSummary implements Serializable {
  private static final long serialVersionUID = 1L;

  /** The sum of the weights for each label, until there is one label too many. */
  final Map<Double, Double> weights = new HashMap<>();

  /** One that is below 0 or not finite, or else null. */
  Double badWeight;

  boolean isWeighted;
  long rows;
  long bytes;

  /** Of all values. */
  double squares;

  private final IndexSet used = new IndexSet();
  private boolean anyDense;

  static TrainingSummary of(JavaRDD<LabelledBlock> blocks) {
    return blocks.getNumPartitions() == 0
        ? new TrainingSummary()
        : Merging.of(
            blocks.mapPartitions(partition -> Collections.singleton(of(partition)).iterator()),
            TrainingSummary::merge);
  }

  FeatureSubset subset(int width) {
    return anyDense ? FeatureSubset.all(width) : FeatureSubset.of(width, used.toArray());
  }

  static TrainingSummary of(Iterator<LabelledBlock> blocks) {
    TrainingSummary survey = new TrainingSummary();
    while (blocks.hasNext()) {
      LabelledBlock block = blocks.next();
      for (int r = 0; r < block.rows.length; r++) {
        double weight = block.weights[r];
        if (!(weight > 0 && Double.isFinite(weight))) {
          survey.badWeight = weight;
        }
        survey.isWeighted |= weight != 1;
        survey.weigh(block.labels[r], weight);
        survey.add(block.rows[r]);
      }
    }
    return survey;
  }

  private void weigh(Double label, double weight) {
    if (weights.size() <= NumericLabels.MAX_CLASSES) {
      weights.merge(label, weight, Double::sum);
    }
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

  private TrainingSummary merge(TrainingSummary other) {
    other.weights.forEach(this::weigh);
    badWeight = badWeight == null ? other.badWeight : badWeight;
    isWeighted |= other.isWeighted;
    rows += other.rows;
    bytes += other.bytes;
    squares += other.squares;
    anyDense |= other.anyDense;
    used.addAll(other.used);
    return this;
  }
}
