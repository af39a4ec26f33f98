package lowdim.internal.ml.svm;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import lowdim.internal.ml.spark.Merging;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;

/**
 * One pass over the training rows, which fills an {@link Aggregator} for each of several classes.
 */
final class Pass<T extends Aggregator<T>> implements Serializable {
  private static final long serialVersionUID = 1L;

  private final ArrayList<Aggregator.Maker<T>> makers = new ArrayList<>();
  private final double[] labels;

  /** Where each class finds its other plane. Class c has plane c. */
  private final int[] others;

  private final transient Hyperplanes planes;

  Pass(List<Aggregator.Request<T>> requests) {
    labels = requests.stream().mapToDouble(request -> request.label).toArray();
    others = new int[labels.length];
    List<double[]> all = new ArrayList<>(requests.stream().map(request -> request.plane).toList());
    for (int c = 0; c < labels.length; c++) {
      Aggregator.Request<T> request = requests.get(c);
      makers.add(request.maker);
      if (request.other != null) {
        others[c] = all.size();
        all.add(request.other);
      }
    }
    planes = new Hyperplanes(all.toArray(double[][]::new));
  }

  /** On the driver. */
  List<T> over(List<LabelledBlock> blocks) {
    return tally(blocks.iterator(), planes);
  }

  /** One Spark job. */
  List<T> over(JavaRDD<LabelledBlock> blocks) {
    Broadcast<Hyperplanes> shared =
        JavaSparkContext.fromSparkContext(blocks.context()).broadcast(planes);
    try {
      JavaRDD<List<T>> parts =
          blocks.mapPartitions(all -> Collections.singleton(tally(all, shared.value())).iterator());
      return Merging.of(parts, Pass::merge);
    } finally {
      shared.destroy();
    }
  }

  private List<T> tally(Iterator<LabelledBlock> blocks, Hyperplanes scorer) {
    List<T> tallies = new ArrayList<>();
    makers.forEach(maker -> tallies.add(maker.make()));
    while (blocks.hasNext()) {
      LabelledBlock block = blocks.next();
      double[][] scores = scorer.scores(block.rows);
      for (int r = 0; r < scores.length; r++) {
        double label = block.labels[r];
        for (int c = 0; c < labels.length; c++) {
          double y = label == labels[c] ? 1 : -1;
          tallies
              .get(c)
              .add(block.rows[r], block.weights[r], y, y * scores[r][c], y * scores[r][others[c]]);
        }
      }
    }
    tallies.forEach(Aggregator::finish);
    return tallies;
  }

  private static <T extends Aggregator<T>> List<T> merge(List<T> tallies, List<T> more) {
    for (int c = 0; c < tallies.size(); c++) {
      tallies.get(c).merge(more.get(c));
    }
    return tallies;
  }
}
