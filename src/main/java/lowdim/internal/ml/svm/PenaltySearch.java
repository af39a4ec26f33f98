package lowdim.internal.ml.svm;

import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import lowdim.internal.core.linalg.FeatureSubset;
import lowdim.internal.core.linalg.Point;
import org.apache.spark.ml.linalg.Vector;

/**
 * Chooses regParam by validation on a sample. It starts with a penalty that is too large for the
 * rows' variance, and lowers it while the loss on held-out rows falls. Every penalty tried is a
 * multiple of that variance, so the unit of the features does not matter.
 */
public final class PenaltySearch {
  /** The first regParam, as a multiple of the total variance over the number of rows. */
  private static final double FIRST = 64;

  /** Below this multiple of the smallest variance, a penalty hinders no feature. */
  private static final double SLIGHT = 1.0 / 4;

  private static final double LOWERING = 4;
  private static final int MOST_STEPS = 48;

  /** A change of the loss by less than this share is none. */
  private static final double LEVEL = 0.003;

  /** The penalty suits all classes about alike, so the largest few stand for the rest. */
  private static final int CLASSES = 6;

  private static final int ENOUGH_HELD_OUT = 1000;

  /** A row beyond this shortfall is simply wrong, so that an outlier cannot decide. */
  private static final double WORST_SHORTFALL = 3;

  private final TrainingSet training;
  private final List<LabelledRow> heldOut;
  private final Map<Double, Double> heldOutWeights = new HashMap<>();
  private final double[] labels;
  private SvmTrainer.Result fitted;

  private PenaltySearch(List<LabelledRow> rows, List<LabelledRow> heldOut, boolean balanced) {
    training = TrainingSet.of(rows, balanced);
    this.heldOut = heldOut;
    heldOut.forEach(row -> heldOutWeights.merge(row.label(), 1.0, Double::sum));
    heldOutWeights.replaceAll((label, count) -> balanced ? 1 / count : 1);
    labels = training.largestClasses(training.classes().length == 2 ? 1 : CLASSES);
  }

  /**
   * The regParam for a fit on so many rows.
   *
   * @param parts a sample of them, in parts that are held out in turn until enough rows have been
   */
  public static double regParam(
      List<List<LabelledRow>> parts, long rows, SvmTrainer.Settings settings, boolean balanced) {
    List<PenaltySearch> folds = new ArrayList<>();
    int held = 0;
    for (int p = 0; p < parts.size() && held < ENOUGH_HELD_OUT; p++) {
      int out = p;
      List<LabelledRow> rest =
          IntStream.range(0, parts.size())
              .filter(i -> i != out)
              .mapToObj(parts::get)
              .flatMap(List::stream)
              .toList();
      if (!parts.get(p).isEmpty() && rest.stream().map(LabelledRow::label).distinct().count() > 1) {
        folds.add(new PenaltySearch(rest, parts.get(p), balanced));
        held += parts.get(p).size();
      }
    }
    DoubleSummaryStatistics variances =
        variances(parts.stream().flatMap(List::stream).map(LabelledRow::point).toList());
    if (variances.getCount() == 0) {
      return settings.regParam();
    }
    // What is searched is regParam times the rows, whose best value changes little with their
    // number.
    return (folds.isEmpty() ? variances.getSum() : strength(folds, variances, settings)) / rows;
  }

  private static double strength(
      List<PenaltySearch> folds, DoubleSummaryStatistics variances, SvmTrainer.Settings settings) {
    double best = 0;
    double bestLoss = Double.POSITIVE_INFINITY;
    double lastObjective = 0;
    double strength = FIRST * variances.getSum();
    for (int step = 0; step < MOST_STEPS; step++, strength /= LOWERING) {
      double loss = 0;
      double objective = 0;
      for (PenaltySearch fold : folds) {
        loss += fold.loss(settings.withRegParam(strength / fold.training.rows()));
        objective += fold.fitted.objective();
      }
      boolean better = loss < (1 - LEVEL) * bestLoss;
      if (better) {
        best = strength;
        bestLoss = loss;
      }
      // An objective that falls in step with the penalty has reached the widest margin.
      boolean separated = objective < lastObjective / (0.8 * LOWERING);
      // A level stretch is no end: features on a smaller scale may yet come into play.
      if (separated
          || loss > (1 + 10 * LEVEL) * bestLoss
          || (!better && strength < SLIGHT * variances.getMin())) {
        break;
      }
      lastObjective = objective;
    }
    return best;
  }

  /** Fits from where the last fit ended. */
  private double loss(SvmTrainer.Settings settings) {
    fitted = SvmTrainer.fit(training, labels, settings, fitted);
    Vector[] scores =
        fitted.scorer().scores(heldOut.stream().map(LabelledRow::point).toArray(Point[]::new));
    double loss = 0;
    for (int r = 0; r < scores.length; r++) {
      double label = heldOut.get(r).label();
      for (int c = 0; c < labels.length; c++) {
        // A single plane gives two scores, of which its own is the second.
        double margin =
            scores[r] == null
                ? Double.NEGATIVE_INFINITY
                : (label == labels[c] ? 1 : -1) * scores[r].apply(labels.length == 1 ? 1 : c);
        double shortfall = Math.max(0, Math.min(WORST_SHORTFALL, 1 - margin));
        loss += heldOutWeights.get(label) * shortfall * shortfall;
      }
    }
    return loss;
  }

  /** Those of the features that vary. */
  private static DoubleSummaryStatistics variances(List<Point> sample) {
    if (sample.isEmpty()) {
      return new DoubleSummaryStatistics();
    }
    FeatureSubset used =
        TrainingSummary.of(
                LabelledBlock.cut(sample.stream().map(row -> new LabelledRow(row, 0)).iterator()))
            .subset(sample.get(0).size());
    Point[] rows = used.restrict(sample.toArray(Point[]::new));
    int width = used.features().length;
    // Measured from the first row, a constant feature has no variance at all, and an offset costs
    // no digits.
    double[] first = rows[0].toArray();
    double[] sums = new double[width];
    double[] squares = new double[width];
    int[] stored = new int[width];
    for (Point row : rows) {
      for (int p = 0; p < row.values().length; p++) {
        int j = row.index(p);
        double change = row.values()[p] - first[j];
        sums[j] += change;
        squares[j] += change * change;
        stored[j]++;
      }
    }
    return IntStream.range(0, width)
        .mapToDouble(
            j -> {
              int zeros = rows.length - stored[j];
              double mean = (sums[j] - zeros * first[j]) / rows.length;
              return (squares[j] + zeros * first[j] * first[j]) / rows.length - mean * mean;
            })
        .filter(variance -> variance > 0 && Double.isFinite(variance))
        .summaryStatistics();
  }
}
