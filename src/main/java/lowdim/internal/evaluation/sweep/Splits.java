package lowdim.internal.evaluation.sweep;

import java.util.ArrayList;
import java.util.List;
import lowdim.internal.evaluation.scoring.Example;
import org.apache.spark.api.java.JavaRDD;

/**
 * The input, split into training and test rows.
 *
 * @param folds one, unless there is cross-validation. No row is scored in two folds
 * @param all the rows of the input, on which the chosen method is fitted in the end
 * @param testRows the number of held-out rows, of which some or all are scored
 */
public record Splits(
    List<Holdout> folds, JavaRDD<Example> all, ScoredRows scored, long testRows, Sizes sizes) {
  /** The multiply-adds that one exact kNN over the uncompressed rows may take. */
  private static final double KNN_BUDGET = 2e12;

  private static final int FEWEST_SCORED = 1000;
  private static final int MOST_SCORED = 20_000;

  /**
   * The number of rows, what a value takes, and a row's stored values, non-zeros and bytes on
   * average.
   */
  public record Sizes(long rows, int valueBytes, double values, double nonZeros, long bytes) {
    public static Sizes of(JavaRDD<Example> rows, int valueBytes) {
      double[] sums =
          rows.map(
                  row ->
                      new double[] {
                        1,
                        row.point.values().length,
                        row.point.nonZeros(),
                        (double) row.point.storedBytes(valueBytes)
                      })
              .fold(
                  new double[4],
                  (a, b) -> new double[] {a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]});
      return new Sizes(
          (long) sums[0],
          valueBytes,
          sums[1] / sums[0],
          sums[2] / sums[0],
          Math.round(sums[3] / sums[0]));
    }
  }

  /** Without test rows, a share of the input is held out, or each fold in turn. */
  public static Splits read(
      SweepPlan plan, SweepInput input, SweepInput testInput, Resources resources) {
    int width = input.width(input.featuresCol());
    ExampleReader reader = new ExampleReader(plan, resources, null);
    JavaRDD<Example> all = reader.read(input, width);
    JavaRDD<Example> given = testInput == null ? null : reader.read(testInput, width);
    Sizes sizes = Sizes.of(all, input.valueBytes());
    int count = plan.has("folds") ? plan.params.getFolds() : 1;
    List<Holdout> folds = new ArrayList<>();
    long testRows = 0;
    for (int fold = 0; fold < count; fold++) {
      double from = (double) fold / count;
      double to = count == 1 ? plan.params.getTestFraction() : (fold + 1.0) / count;
      JavaRDD<Example> test = given == null ? Example.between(all, from, to) : given;
      long heldOut = test.count();
      long trainRows = sizes.rows - (given == null ? heldOut : 0);
      if (trainRows == 0 || (heldOut == 0 && count == 1)) {
        throw plan.refusal(
            "There are %d training rows and %d test rows, and both are needed. Give more %s that differ, or another "
                + (given == null ? "{testFraction}." : "{testCol}."),
            trainRows,
            heldOut,
            input.groupCol().isEmpty() ? "rows" : "groups");
      }
      double most =
          plan.has("maxTestRows")
              ? plan.params.getMaxTestRows()
              : Math.max(
                  FEWEST_SCORED, Math.min(MOST_SCORED, KNN_BUDGET / trainRows / sizes.values));
      if (heldOut > 0) {
        folds.add(
            new Holdout(
                input.table().sparkSession(),
                given == null ? Example.between(all, to, from) : all,
                resources.cache(Example.sample(test, most / count / heldOut)),
                width,
                trainRows));
      }
      testRows += heldOut;
    }
    if (!plan.classifiers.isEmpty()) {
      reader.labels().requireClasses(input.labelCol(), sizes.rows + (given == null ? 0 : testRows));
    }
    ScoredRows scored =
        ScoredRows.of(
            plan, folds, given != null || !input.groupCol().isEmpty(), reader.labels(), all);
    if (scored.all.isEmpty()) {
      throw plan.refusal("No test row was left to score. Raise {maxTestRows}.");
    }
    if (!plan.classifiers.isEmpty() && scored.classRows.size() < 2) {
      throw plan.refusal(
          "Every training row has the label '%s', so there is nothing to classify. Give rows of two classes or more, or judge by recall with {classifiers none}.",
          scored.labels().get(scored.classRows.keySet().iterator().next()));
    }
    return new Splits(folds, all, scored, testRows, sizes);
  }

  public Holdout first() {
    return folds.get(0);
  }

  int width() {
    return first().width();
  }

  /** About so many training rows of the first fold, and a quarter as many test rows. */
  Splits sample(double rows, Resources resources) {
    JavaRDD<Example> train =
        resources.cache(Example.sample(first().train(), rows / first().trainRows()));
    JavaRDD<Example> test =
        Example.sample(first().test(), rows / 4 * folds.size() / scored.all.size());
    return new Splits(
        List.of(new Holdout(first().spark(), train, test, width(), train.count())),
        all,
        scored,
        testRows,
        sizes);
  }
}
