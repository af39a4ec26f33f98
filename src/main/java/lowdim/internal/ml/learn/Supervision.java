package lowdim.internal.ml.learn;

import java.util.Arrays;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Blocks;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.maps.HeapBudget;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.NumericLabels;
import lowdim.internal.ml.spark.PartitionSums;
import lowdim.internal.ml.spark.RowSample;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.ml.attribute.Attribute;
import org.apache.spark.sql.Dataset;

/** The valid rows of a table with their labels, from which the supervised stages learn. */
public final class Supervision {
  /** Whole numbers with more distinct values than this are taken as quantities. */
  private static final int MAX_AUTO_CLASSES = 1000;

  private static final int BLOCK_ROWS = 96;
  private static final long BLOCK_BYTES = 8 << 20;

  /** A row's features, and its label as a point. */
  private final JavaRDD<Point[]> pairs;

  private final FeatureColumn input;
  private final String labelCol;
  private final List<Point> labels;
  private final boolean hasClasses;

  /** Scans the rows once, for their labels. The type is auto, class or numeric. */
  public Supervision(
      Dataset<?> rows, FeatureColumn input, String labelCol, String type, long seed) {
    this.input = input;
    this.labelCol = labelCol;
    pairs =
        NumericLabels.select(rows, input.name(), labelCol)
            .map(row -> new Point[] {input.read(row.get(0)), label(row.get(1), input, labelCol)})
            .filter(pair -> pair[0] != null && pair[1] != null);
    JavaRDD<Point[]> labelsAlone = pairs.map(pair -> new Point[] {pair[1]});
    labels =
        RowSample.take(labelsAlone, NumericLabels.MAX_CLASSES + 1, seed).stream()
            .map(row -> row[0])
            .toList();
    if (labels.size() < 2) {
      throw BadInputException.of(
          "The valid rows have fewer than two different labels in the column '%s', so there is"
              + " nothing to learn. Fit on more rows, or set labelCol to another column.",
          labelCol);
    }
    boolean fewWholeNumbers =
        labels.size() <= MAX_AUTO_CLASSES
            && labels.stream().allMatch(label -> label.values()[0] % 1 == 0);
    boolean nominal =
        Attribute.fromStructField(Columns.require(rows.schema(), "labelCol", labelCol)).isNominal();
    hasClasses = type.equals("class") || (type.equals("auto") && (nominal || fewWholeNumbers));
  }

  private static Point label(Object cell, FeatureColumn input, String labelCol) {
    return cell instanceof Double label && Double.isFinite(label)
        ? Point.dense(new double[] {label + 0.0})
        : input.reject("has the label " + cell + " in the column '" + labelCol + "'");
  }

  public boolean hasClasses() {
    return hasClasses;
  }

  public double[] classes() {
    Set<Double> seen = new HashSet<>();
    labels.forEach(label -> NumericLabels.note(seen, label.values()[0], labelCol));
    return NumericLabels.sorted(seen);
  }

  /** Distinct labels in random order. */
  public List<Point> sampleOfLabels(int most) {
    return labels.subList(0, Math.min(most, labels.size()));
  }

  /** The length scale of the RBF kernel on numeric labels. */
  public double labelSigma() {
    return Bandwidth.median(labels, "rbf", labelCol);
  }

  /**
   * Psi H X': for each entry of the label codes, its covariance with each feature, up to a factor
   * that makes the largest entry 1. One scan.
   *
   * @param first what is applied to the rows first; null for nothing
   */
  public double[][] covariance(LabelCodes codes, MapSpec first) {
    RowMap features = first == null ? null : first.build();
    int width = features == null ? input.width() : features.outputs();
    HeapBudget.require(
        3.0 * width * codes.size(),
        "The covariance of labels and features",
        "Project the rows with sparse-sign first");
    JavaSparkContext context = JavaSparkContext.fromSparkContext(pairs.context());
    Broadcast<RowMap> shared = features == null ? null : context.broadcast(features);
    try {
      return centre(PartitionSums.of(pairs, rows -> sums(rows, codes, shared, width)));
    } finally {
      if (shared != null) {
        shared.destroy();
      }
    }
  }

  /** The sum of code times x for each entry of the code; of x; of the code; and of 1. */
  private static double[][] sums(
      Iterator<Point[]> pairs, LabelCodes codes, Broadcast<RowMap> features, int width) {
    int size = codes.size();
    double[][] sums = Arrays.copyOf(new double[size + 1][width], size + 3);
    sums[size + 1] = new double[size];
    sums[size + 2] = new double[1];
    Blocks<Point[]> blocks = new Blocks<>(pairs, BLOCK_ROWS, BLOCK_BYTES, pair -> pair[0].bytes());
    while (blocks.hasNext()) {
      List<Point[]> block = blocks.next();
      Point[] rows = block.stream().map(pair -> pair[0]).toArray(Point[]::new);
      double[][] projected =
          features == null ? null : features.value().apply(VectorOps.active(), rows);
      Point[] coded = codes.of(block.stream().map(pair -> pair[1]).toArray(Point[]::new));
      for (int r = 0; r < rows.length; r++) {
        Point row = projected == null ? rows[r] : Point.dense(projected[r]);
        double[] code = coded[r].values();
        for (int p = 0; p < code.length; p++) {
          row.addTo(code[p], sums[coded[r].index(p)]);
        }
        row.addTo(1, sums[size]);
        coded[r].addTo(1, sums[size + 1]);
      }
      sums[size + 2][0] += rows.length;
    }
    return sums;
  }

  private double[][] centre(double[][] sums) {
    int size = sums.length - 3;
    double[][] covariance = Arrays.copyOf(sums, size);
    for (int t = 0; t < size; t++) {
      Axpy.add(-sums[size + 1][t] / sums[size + 2][0], sums[size], covariance[t]);
    }
    double largest =
        Arrays.stream(covariance)
            .flatMapToDouble(Arrays::stream)
            .map(Math::abs)
            .max()
            .orElseThrow();
    if (!Double.isFinite(1 / largest + largest)) {
      throw BadInputException.of(
          Double.isFinite(largest)
              ? "The column '%s' has the same mean for every label, so no direction tells them"
                  + " apart. Fit on other rows, or try another kernel."
              : "The column '%s' has values so large that their sums overflow. Scale it down.",
          input.name());
    }
    Arrays.stream(covariance).forEach(row -> Matrices.scale(row, 1 / largest));
    return covariance;
  }
}
