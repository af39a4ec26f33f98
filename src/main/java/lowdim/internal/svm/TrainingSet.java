package lowdim.internal.svm;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.columns.NumericLabels;
import lowdim.internal.linalg.FeatureSubset;
import lowdim.internal.linalg.Point;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.function.Function2;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Dataset;
import org.apache.spark.storage.StorageLevel;

/** The cached training rows, on the features that they use, centred. Closing it frees the cache. */
public final class TrainingSet implements AutoCloseable {
  /** What one task may return. Kryo's buffer holds 64 MB by default. */
  static final long RESULT_BYTES = 40 << 20;

  /** A pass over this much takes less time than Spark needs to start a job. */
  private static final long LOCAL_BYTES = 4 << 20;

  private static final int SAMPLE_ROWS = 256;
  private static final int MIN_SAMPLE_ROWS = 16;

  private JavaRDD<LabelledBlock> cached;
  private JavaRDD<LabelledBlock> blocks;

  /** The same blocks on the driver, or null if they are many. */
  private List<LabelledBlock> local;

  private Survey survey;
  private double[] classes;
  private FeatureSubset subset;
  private Scales scales;

  private TrainingSet(JavaRDD<LabelledBlock> read) {
    cached = read.persist(StorageLevel.MEMORY_AND_DISK());
  }

  /** Reads the table once. */
  public static TrainingSet read(Dataset<?> table, FeatureColumn features, String labelCol) {
    TrainingSet rows = new TrainingSet(LabelledBlock.read(table, features, labelCol));
    try {
      rows.prepare(features, labelCol);
      return rows;
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      rows.close();
      throw e;
    }
  }

  private void prepare(FeatureColumn features, String labelCol) {
    survey = Survey.of(cached);
    classes = NumericLabels.classes(survey.labels, labelCol);
    if (!Double.isFinite(survey.squares)) {
      throw BadInputException.of(
          "The column '%s' has values so large that their squares overflow. Scale it down.",
          features.name());
    }
    subset = survey.subset(features.width());
    if (!subset.isAll()) {
      rewrite(subset, FeatureSubset::restrict);
    }
    scales = new Scales(sample(), width());
    Centre centre = scales.centre();
    if (!centre.isZero()) {
      rewrite(centre, Centre::subtractFrom);
    }
    // Each task returns whole gradients, so a pass should have no more tasks than cores.
    int cores = cached.context().defaultParallelism();
    blocks = cached.getNumPartitions() > cores ? cached.coalesce(cores) : cached;
    // The steps on a few wide rows would fetch most of them again and again.
    boolean few = rows() <= RowNewton.MAX_ROWS && rows() <= width();
    if (survey.bytes <= (few ? Runtime.getRuntime().maxMemory() / 8 : LOCAL_BYTES)) {
      local = collect();
    }
  }

  private <T> void rewrite(T argument, Function2<T, Point[], Point[]> change) {
    Broadcast<T> shared = JavaSparkContext.fromSparkContext(cached.context()).broadcast(argument);
    JavaRDD<LabelledBlock> old = cached;
    cached =
        old.map(block -> new LabelledBlock(change.call(shared.value(), block.rows), block.labels))
            .persist(StorageLevel.MEMORY_AND_DISK());
    try {
      cached.count();
    } finally {
      old.unpersist(false);
    }
  }

  private List<Point> sample() {
    double size = Math.max(MIN_SAMPLE_ROWS, Math.min(SAMPLE_ROWS, LOCAL_BYTES / rowBytes()));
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
  <T extends Tally<T>> List<T> pass(List<Tally.Request<T>> requests) {
    Pass<T> pass = new Pass<>(requests);
    return local != null ? pass.over(local) : pass.over(blocks);
  }

  /** How many rows a pass can bring to the driver for each of so many classes. */
  long fetchable(int classCount) {
    return local != null ? rows() : (long) (RESULT_BYTES / rowBytes() / classCount);
  }

  public double[] classes() {
    return classes.clone();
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
    cached.unpersist(false);
  }
}
