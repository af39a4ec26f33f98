package lowdim.internal.evaluation.sweep;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.methods.Method;
import lowdim.internal.evaluation.scoring.Example;
import lowdim.internal.evaluation.scoring.NearCopies;
import lowdim.internal.evaluation.scoring.StratifiedOrder;
import lowdim.internal.ml.columns.ClassNames;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.spark.Cached;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import scala.Tuple2;

/** Reads the input once, and splits it. */
final class HoldoutReader {
  /** The multiply-adds that one exact kNN over the uncompressed rows may take. */
  private static final double KNN_BUDGET = 2e12;

  private static final int FEWEST_SCORED = 1000;
  private static final int MOST_SCORED = 20_000;

  private final SweepPlan plan;
  private final Resources resources;
  private final Consumer<String> notes;

  /** Those of the inputs that were read so far; null without a label. */
  private ClassNames labels;

  HoldoutReader(SweepPlan plan, Resources resources, Consumer<String> notes) {
    this.plan = plan;
    this.resources = resources;
    this.notes = notes;
  }

  /** Without test rows, a share of the input is held out, or each fold in turn. */
  Splits read(Sweep.Rows input, Sweep.Rows testInput) {
    int width =
        FeatureColumn.of(input.table(), "--features", input.featuresCol(), OnInvalid.REFUSE)
            .width();
    JavaRDD<Example> all = examples(input, width, true);
    JavaRDD<Example> given = testInput == null ? null : examples(testInput, width, false);
    int valueBytes = input.valueBytes();
    double[] sums =
        all.map(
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

    SparkSession spark = input.table().sparkSession();
    FeatureColumn features = new FeatureColumn(Holdout.FEATURES, width, OnInvalid.REFUSE);
    int count = plan.folds() == null ? 1 : plan.folds();
    List<Holdout> folds = new ArrayList<>();
    long testRows = 0;
    for (int fold = 0; fold < count; fold++) {
      double from = (double) fold / count;
      double to = count == 1 ? plan.testFraction() : (fold + 1.0) / count;
      JavaRDD<Example> test = given == null ? Example.between(all, from, to) : given;
      long heldOut = test.count();
      long trainRows = (long) sums[0] - (given == null ? heldOut : 0);
      if (trainRows == 0 || (heldOut == 0 && count == 1)) {
        throw BadInputException.of(
            "There are %d training rows and %d test rows, and both are needed. Give more rows that differ, another --test-fraction, or test rows with --test.",
            trainRows, heldOut);
      }
      double most = (double) maxScored(trainRows * sums[1] / sums[0]) / count;
      JavaRDD<Example> scored = heldOut <= most ? test : Example.between(test, 0, most / heldOut);
      if (heldOut > 0) {
        folds.add(
            new Holdout(
                spark,
                given == null ? Example.between(all, to, from) : all,
                resources.cache(scored),
                features,
                trainRows));
      }
      testRows += heldOut;
    }

    if (labels != null && !plan.classifiers().isEmpty()) {
      labels.requireClasses(input.labelCol(), (long) sums[0] + (given == null ? 0 : testRows));
    }
    NearCopies nearCopies =
        new NearCopies(spark, width, plan.metric(), plan.accuracyTarget() != null);
    Set<Long> near = new HashSet<>();
    folds.forEach(fold -> near.addAll(nearCopies.among(fold.train(), fold.test())));
    ScoredRows scored = ScoredRows.of(folds, given != null, near);
    if (scored.all().isEmpty()) {
      throw new BadInputException("No test row was left to score. Raise --max-test-rows.");
    }
    if (scored.all().size() < testRows) {
      notes.accept(
          Phrases.format(
              "A sample of %,d of the %,d test rows was scored, and the intervals allow for that. --max-test-rows changes its size.",
              scored.all().size(), testRows));
    }
    if (labels != null) {
      checkLabels(count == 1 ? folds.get(0).train() : all, scored);
    }
    return new Splits(
        folds,
        scored,
        labels == null ? List.of() : labels.names(),
        new TreeMap<>(all.map(row -> row.label).countByValue()),
        testRows,
        valueBytes,
        Math.round(sums[3] / sums[0]),
        sums[2] / sums[0]);
  }

  private JavaRDD<Example> examples(Sweep.Rows input, int width, boolean isFirst) {
    FeatureColumn features = new FeatureColumn(input.featuresCol(), width, OnInvalid.REFUSE);
    Column label =
        input.labelCol() == null
            ? functions.lit("")
            : Columns.named(input.labelCol()).cast(DataTypes.StringType);
    try (Resources reading = new Resources()) {
      JavaRDD<Tuple2<String, Point>> read =
          reading.cache(
              Cached.onAllCores(
                  input
                      .table()
                      .select(label, Columns.named(features.name()))
                      .javaRDD()
                      .map(row -> new Tuple2<>(row.getString(0), features.read(row.get(1))))));
      if (input.labelCol() != null && (isFirst || labels != null)) {
        classes(read.map(Tuple2::_1), input, isFirst)
            .ifPresent(found -> labels = labels == null ? found : labels.plus(found));
      }
      ClassNames names = labels;
      JavaPairRDD<Integer, Point> numbered =
          read.mapToPair(
              row -> new Tuple2<>(names == null ? 0 : names.indexOf(row._1()), row._2()));
      Broadcast<StratifiedOrder> order =
          resources.broadcast(StratifiedOrder.of(numbered, plan.seed()), read);
      JavaRDD<Example> examples =
          resources.cache(
              numbered.map(
                  row ->
                      new Example(
                          row._2(),
                          row._1(),
                          Example.idOf(row._2()),
                          order.value().position(row._2()))));
      var unused = examples.count();
      return examples;
    }
  }

  /**
   * Without a classifier the label only guides the split, so one that has no classes is left out.
   */
  private Optional<ClassNames> classes(JavaRDD<String> cells, Sweep.Rows input, boolean isFirst) {
    try {
      ClassNames found = ClassNames.of(cells, input.labelCol());
      found.names().stream()
          .filter(name -> input.commasPartLabels() && name.contains(","))
          .findFirst()
          .ifPresent(
              name -> {
                throw ClassNames.listRefusal(input.labelCol(), name);
              });
      if (plan.classifiers().isEmpty() && isFirst) {
        found.requireClasses(input.labelCol(), cells.count());
      }
      return Optional.of(found);
    } catch (BadInputException noClasses) {
      if (!plan.classifiers().isEmpty()
          || !isFirst
          || plan.recipes().stream().anyMatch(it -> it.method().kind() == Method.Kind.SUPERVISED)) {
        throw noClasses;
      }
      return Optional.empty();
    }
  }

  private long maxScored(double trainValues) {
    return plan.maxTestRows() != null
        ? plan.maxTestRows()
        : (long) Math.max(FEWEST_SCORED, Math.min(MOST_SCORED, KNN_BUDGET / trainValues));
  }

  private void checkLabels(JavaRDD<Example> train, ScoredRows scored) {
    if (plan.classifiers().isEmpty()) {
      return;
    }
    Map<Integer, Long> trained = train.map(row -> row.label).countByValue();

    if (trained.size() < 2) {
      throw BadInputException.of(
          "Every training row has the label '%s', so there is nothing to classify. Give rows of two classes or more, or pass --classifiers none.",
          labels.names().get(trained.keySet().iterator().next()));
    }
    List<String> unseen =
        scored.all().stream()
            .map(ScoredRows.Entry::label)
            .distinct()
            .sorted()
            .filter(label -> !trained.containsKey(label))
            .map(labels.names()::get)
            .toList();
    if (!unseen.isEmpty()) {
      notes.accept(
          "These labels occur only in the test rows, so no classifier can get them right: "
              + Phrases.list(unseen)
              + ".");
    }
  }
}
