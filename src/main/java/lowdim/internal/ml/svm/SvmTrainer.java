package lowdim.internal.ml.svm;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import lowdim.internal.core.maps.HeapBudget;

/** Fits one hyperplane for each class against the rest, many in the same passes over the rows. */
public final class SvmTrainer {
  /** The histories of L-BFGS take about 256 MB at most, within these limits on their length. */
  private static final long HISTORY_DOUBLES = 1 << 25;

  private static final int MIN_MEMORY = 3;
  private static final int MAX_MEMORY = 30;

  /** Besides its history a class holds a plane, a step, and the sums of two passes. */
  private static final int WORKING_VECTORS = 9;

  /** About the size of a {@link LineSearch}. */
  private static final int LINE_DOUBLES = 4096;

  private SvmTrainer() {}

  /**
   * The planes, and how the search for them went.
   *
   * @param history the sum of the planes' objectives at the start and after each iteration
   */
  public record Result(LinearScorer scorer, List<Double> history, boolean converged) {
    double objective() {
      return history.get(history.size() - 1);
    }
  }

  /**
   * The problem's penalty, and when to stop.
   *
   * @param cheapSteps the first iterations, which take the steps of L-BFGS even where Newton's are
   *     possible. A loose tol is often met by those alone
   */
  public record Settings(double regParam, int maxIter, double tol, int cheapSteps) {
    public Settings withRegParam(double value) {
      return new Settings(value, maxIter, tol, cheapSteps);
    }
  }

  /** With two classes there is one plane, which is positive on the larger label. */
  public static Result fit(TrainingSet rows, Settings settings) {
    double[] classes = rows.classes();
    return fit(rows, classes.length == 2 ? new double[] {classes[1]} : classes, settings, null);
  }

  /**
   * A plane for each of these labels, starting from an earlier fit of the same unless that is null.
   */
  static Result fit(TrainingSet rows, double[] labels, Settings settings, Result earlier) {
    long size = rows.width() + 1L;
    boolean narrow = rows.width() <= FeatureNewton.MAX_WIDTH;
    // As many classes share the passes as fit into one task's result.
    long returned = (narrow ? size * size / 2 : 0) + 3 * size + LINE_DOUBLES;
    int group = within(TrainingSet.RESULT_BYTES / Double.BYTES / returned, 1, labels.length);
    int memory = within(HISTORY_DOUBLES / 2 / (size * group), MIN_MEMORY, MAX_MEMORY);
    HeapBudget.require(
        (double) size * (2L * labels.length + group * (2L * memory + WORKING_VECTORS)),
        String.format(
            Locale.ROOT,
            "An SVM of %,d classes on %,d features",
            rows.classes().length,
            rows.width()),
        "Project the rows to fewer features first");

    FeatureNewton start = null;
    if (narrow) {
      start =
          earlier == null && settings.cheapSteps() == 0
              ? FeatureNewton.atZero(rows)
              : FeatureNewton.empty(rows);
    }
    double[][] planes = new double[labels.length][];
    List<List<Double>> histories = new ArrayList<>();
    boolean converged = true;
    for (int first = 0; first < labels.length; first += group) {
      List<Descent> descents = new ArrayList<>();
      for (int c = first; c < Math.min(labels.length, first + group); c++) {
        FeatureNewton byFeature = narrow ? start.copy() : null;
        QuasiNewton quasiNewton = new QuasiNewton(rows.rows(), memory);
        Descent descent = new Descent(rows, labels[c], settings, byFeature, quasiNewton);
        if (earlier != null) {
          descent.startAt(earlier.scorer().centredPlane(c));
        }
        descents.add(descent);
      }
      descend(rows, descents, settings.maxIter());
      for (Descent descent : descents) {
        planes[histories.size()] = descent.bestPlane();
        histories.add(descent.history());
        converged &= descent.converged();
      }
    }
    LinearScorer scorer =
        new LinearScorer(rows.subset(), rows.scales().centre(), new Hyperplanes(planes));
    return new Result(scorer, sum(histories), converged);
  }

  private static void descend(TrainingSet rows, List<Descent> descents, int maxIter) {
    List<Descent> open = descents;
    for (int iteration = 0; ; iteration++) {
      int sharing = open.size();
      pass(rows, open, descent -> descent.askActive(sharing), Descent::look);
      open = open.stream().filter(descent -> !descent.finished()).toList();
      if (open.isEmpty() || iteration == maxIter) {
        return;
      }
      pass(rows, open, Descent::askLine, Descent::move);
    }
  }

  private static <T extends Aggregator<T>> void pass(
      TrainingSet rows,
      List<Descent> descents,
      Function<Descent, Aggregator.Request<T>> ask,
      BiConsumer<Descent, T> tell) {
    List<T> answers = rows.pass(descents.stream().map(ask).toList());
    // Each class may have a matrix to factor.
    IntStream.range(0, answers.size())
        .parallel()
        .forEach(c -> tell.accept(descents.get(c), answers.get(c)));
  }

  /** A class that finished early keeps its last value. */
  private static List<Double> sum(List<List<Double>> histories) {
    int length = histories.stream().mapToInt(List::size).max().orElseThrow();
    return IntStream.range(0, length)
        .mapToObj(i -> histories.stream().mapToDouble(h -> h.get(Math.min(i, h.size() - 1))).sum())
        .toList();
  }

  private static int within(long value, int least, int most) {
    return (int) Math.max(least, Math.min(most, value));
  }
}
