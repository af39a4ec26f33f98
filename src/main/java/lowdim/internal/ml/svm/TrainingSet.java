package lowdim.internal.ml.svm;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.linalg.FeatureSubset;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.NumericLabels;
import lowdim.internal.ml.columns.OnInvalid;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.commons.collections4.ListUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Dataset;
import org.apache.spark.storage.StorageLevel;

/**
 * The training rows, reduced to the features that occur in them, centred, and with weights scaled
 * to a mean of 1. They are cached until the set is closed, or held on the driver alone.
 */
public final class TrainingSet implements AutoCloseable {
  /** What one task may return. Kryo's buffer holds 64 MB by default. */
  static final long RESULT_BYTES = 40 << 20;

  /** A pass over this much takes less time than Spark needs to start a job. */
  private static final long LOCAL_BYTES = 4 << 20;

  private static final int SAMPLE_ROWS = 256;
  private static final int MIN_SAMPLE_ROWS = 16;

  /** Null for rows that came from the driver. */
  private JavaRDD<LabelledBlock> cached;

  private JavaRDD<LabelledBlock> blocks;

  /** The same blocks on the driver, or null if they are many. */
  private List<LabelledBlock> local;

  private TrainingSummary survey;
  private double[] classes;
  private FeatureSubset subset;
  private Scales scales;

  private TrainingSet() {}

  /** Reads the table once. The weight column may be null. */
  public static TrainingSet read(
      Dataset<?> table,
      FeatureColumn features,
      String labelCol,
      String weightCol,
      boolean balanced) {
    return of(
        LabelledRow.read(table, features, labelCol, weightCol),
        features,
        labelCol,
        weightCol,
        balanced);
  }

  /** The columns are for messages. */
  public static TrainingSet of(
      JavaRDD<LabelledRow> rows,
      FeatureColumn features,
      String labelCol,
      String weightCol,
      boolean balanced) {
    TrainingSet set = new TrainingSet();
    set.cached = rows.mapPartitions(LabelledBlock::cut).persist(StorageLevel.MEMORY_AND_DISK());
    try {
      set.survey = TrainingSummary.of(set.cached);
      set.requireWeights(weightCol);
      set.prepare(features, labelCol, balanced);
      set.place();
      return set;
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      set.close();
      throw e;
    }
  }

  /** For some valid rows on the driver. It needs no Spark, and need not be closed. */
  public static TrainingSet of(List<LabelledRow> rows, boolean balanced) {
    TrainingSet set = new TrainingSet();
    set.local = IteratorUtils.toList(LabelledBlock.cut(rows.iterator()));
    set.survey = TrainingSummary.of(set.local.iterator());
    set.prepare(
        new FeatureColumn("features", rows.get(0).point().size(), OnInvalid.REFUSE),
        "label",
        balanced);
    return set;
  }

  private void requireWeights(String weightCol) {
    if (survey.badWeight != null) {
      throw BadInputException.of(
          "A row has the weight %s in the column '%s'. Give every row a finite weight of at least 0, or filter such rows out first.",
          survey.badWeight.isNaN() ? "null or NaN" : survey.badWeight, weightCol);
    }
    if (weightCol != null && survey.rows == 0) {
      throw BadInputException.of(
          "No row has a weight above 0 in the column '%s', so there is nothing to learn from. Mend the weights, or fit on other rows.",
          weightCol);
    }
    if (!Double.isFinite(totalWeight())) {
      throw BadInputException.of(
          "The weights in the column '%s' are so large that their sum overflows. Scale them down.",
          weightCol);
    }
  }

  private double totalWeight() {
    return survey.weights.values().stream().mapToDouble(weight -> weight).sum();
  }

  private void prepare(FeatureColumn features, String labelCol, boolean balanced) {
    classes = NumericLabels.classes(survey.weights.keySet(), labelCol);
    if (!Double.isFinite(survey.squares)) {
      throw BadInputException.of(
          "The column '%s' has values so large that their squares overflow. Scale it down.",
          features.name());
    }
    if (balanced || survey.isWeighted) {
      double total = totalWeight();
      HashMap<Double, Double> divisors = new HashMap<>(survey.weights);
      divisors.replaceAll(
          (label, sum) -> balanced ? sum / rows() * classes.length : total / rows());
      rewrite(divisors, (all, block) -> block.dividedBy(all));
    }
    subset = survey.subset(features.width());
    if (!subset.isAll()) {
      rewrite(subset, (used, block) -> block.withRows(used.restrict(block.rows)));
    }
    scales = new Scales(sample(), width());
    if (!scales.centre().isZero()) {
      rewrite(scales.centre(), (centre, block) -> block.withRows(centre.subtractFrom(block.rows)));
    }
  }

  /** Settles where the passes run. */
  private void place() {
    // Each task returns whole gradients, so a pass should have no more tasks than cores.
    int cores = cached.context().defaultParallelism();
    blocks = cached.getNumPartitions() > cores ? cached.coalesce(cores) : cached;
    // The steps on a few wide rows would fetch most of them again and again.
    boolean few = rows() <= RowNewton.MAX_ROWS && rows() <= width();
    if (survey.bytes <= (few ? Runtime.getRuntime().maxMemory() / 8 : LOCAL_BYTES)) {
      local = collect();
    }
  }

  private interface Change<T> extends Serializable {
    LabelledBlock apply(T argument, LabelledBlock block);
  }

  private <T> void rewrite(T argument, Change<T> change) {
    if (cached == null) {
      local = local.stream().map(block -> change.apply(argument, block)).toList();
      return;
    }
    Broadcast<T> shared = JavaSparkContext.fromSparkContext(cached.context()).broadcast(argument);
    JavaRDD<LabelledBlock> old = cached;
    cached =
        old.map(block -> change.apply(shared.value(), block))
            .persist(StorageLevel.MEMORY_AND_DISK());
    try {
      cached.count();
    } finally {
      old.unpersist(false);
    }
  }

  private List<Point> sample() {
    double size = Math.max(MIN_SAMPLE_ROWS, Math.min(SAMPLE_ROWS, LOCAL_BYTES / rowBytes()));
    if (cached == null) {
      List<Point> all = local.stream().flatMap(block -> Arrays.stream(block.rows)).toList();
      int count = (int) Math.min(size, all.size());
      return IntStream.range(0, count)
          .mapToObj(i -> all.get((int) ((long) i * all.size() / count)))
          .toList();
    }
    return cached
        .flatMap(block -> Arrays.asList(block.rows).iterator())
        .sample(false, Math.min(1, size / rows()), 0)
        .collect();
  }

  /** In as many jobs as it takes to keep each task's result small. */
  private List<LabelledBlock> collect() {
    long jobs = survey.bytes / RESULT_BYTES + 1;
    List<LabelledBlock> all = new ArrayList<>();
    for (long job = 0; job < jobs; job++) {
      long wanted = job;
      all.addAll(
          cached
              .mapPartitions(
                  partition -> {
                    long[] seen = {0};
                    return IteratorUtils.filteredIterator(
                        partition, block -> seen[0]++ % jobs == wanted);
                  })
              .collect());
    }
    return all;
  }

  /** The tally that each request asks for, from one pass. */
  <T extends Aggregator<T>> List<T> pass(List<Aggregator.Request<T>> requests) {
    if (local == null) {
      return new Pass<>(requests).over(blocks);
    }
    // The cores share out the classes, which changes no sum.
    int cores = Runtime.getRuntime().availableProcessors();
    return ListUtils.partition(requests, (requests.size() + cores - 1) / cores).parallelStream()
        .flatMap(some -> new Pass<>(some).over(local).stream())
        .toList();
  }

  /** How many rows a pass can bring to the driver for each of so many classes. */
  long fetchable(int classCount) {
    return local != null ? rows() : (long) (RESULT_BYTES / rowBytes() / classCount);
  }

  public double[] classes() {
    return classes.clone();
  }

  /** The labels of at most so many classes, by descending weight. */
  double[] largestClasses(int count) {
    return Arrays.stream(classes)
        .boxed()
        .sorted(Comparator.comparingDouble(label -> -survey.weights.get(label)))
        .limit(count)
        .mapToDouble(label -> label)
        .toArray();
  }

  FeatureSubset subset() {
    return subset;
  }

  Scales scales() {
    return scales;
  }

  long rows() {
    return survey.rows;
  }

  int width() {
    return subset.features().length;
  }

  private double rowBytes() {
    return (double) survey.bytes / survey.rows;
  }

  @Override
  public void close() {
    if (cached != null) {
      cached.unpersist(false);
    }
  }
}
