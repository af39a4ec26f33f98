package lowdim.internal.sweep;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import lowdim.internal.BadInputException;
import lowdim.internal.columns.ClassNames;
import lowdim.internal.columns.Columns;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.columns.OnInvalid;
import lowdim.internal.scoring.HashSplit;
import lowdim.internal.search.Recall;
import lowdim.internal.spark.Cached;
import org.apache.commons.lang3.StringUtils;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;

/** Reads the input once, and makes a {@link Holdout} of it. */
final class HoldoutReader {
  /** The multiply-adds that one exact kNN over the uncompressed rows may take. */
  private static final double KNN_BUDGET = 2e12;

  private static final int FEWEST_SCORED = 1000;
  private static final int MOST_SCORED = 20_000;
  private static final int FEW_CLASSES = 20;

  private final SweepPlan plan;
  private final Resources resources;
  private final Consumer<String> notes;

  HoldoutReader(SweepPlan plan, Resources resources, Consumer<String> notes) {
    this.plan = plan;
    this.resources = resources;
    this.notes = notes;
  }

  /** Without test rows, a share of the input is held out. */
  Holdout read(Sweep.Rows input, Sweep.Rows testInput) {
    Cached all = cache(input);
    FeatureColumn features =
        FeatureColumn.of(all.rows(), "--features", Holdout.FEATURES, OnInvalid.REFUSE);
    long trainRows = all.count();
    Dataset<Row> train = all.rows();
    Cached heldOut;
    if (testInput == null) {
      HashSplit split =
          new HashSplit(features, plan.testFraction(), plan.seed(), HashSplit.Use.TEST);
      train = split.rest(all.rows());
      heldOut = resources.cache(split.heldOut(all.rows()));
    } else {
      heldOut = cache(testInput);
    }
    long testRows = heldOut.count();
    trainRows -= testInput == null ? testRows : 0;
    if (trainRows == 0 || testRows == 0) {
      throw BadInputException.of(
          "There are %d training rows and %d test rows, and both are needed. Give more rows that"
              + " differ, another --test-fraction, or test rows with --test.",
          trainRows, testRows);
    }
    Dataset<Row> test = capped(heldOut.rows(), testRows, maxScored(train, features), features);
    ClassNames labels = input.labelCol() == null ? null : labels(train, trainRows, test);
    if (labels != null) {
      train = train.withColumn(Holdout.LABEL, labels.index(Holdout.LABEL));
      test = test.withColumn(Holdout.LABEL, labels.index(Holdout.LABEL));
    }
    Cached scored = resources.cache(test);
    if (scored.count() == 0) {
      throw new BadInputException("No test row was left to score. Raise --max-test-rows.");
    }
    if (scored.count() < testRows) {
      notes.accept(
          String.format(
              Locale.ROOT,
              "A sample of %,d of the %,d test rows was scored, and the intervals allow for that."
                  + " --max-test-rows changes its size.",
              scored.count(),
              testRows));
    }
    return new Holdout(
        train,
        scored.rows(),
        features,
        labels,
        trainRows,
        testRows,
        scored.count(),
        input.valueBytes());
  }

  private Cached cache(Sweep.Rows input) {
    List<Column> columns = new ArrayList<>();
    FeatureColumn features =
        FeatureColumn.of(input.table(), "--features", input.featuresCol(), OnInvalid.REFUSE);
    columns.add(Recall.id(features).as(Recall.ID));
    columns.add(Columns.named(input.featuresCol()).as(Holdout.FEATURES));
    if (input.labelCol() != null) {
      columns.add(Columns.named(input.labelCol()).cast(DataTypes.StringType).as(Holdout.LABEL));
    }
    return resources.cache(input.table().select(columns.toArray(Column[]::new)));
  }

  private long maxScored(Dataset<Row> train, FeatureColumn features) {
    if (plan.maxTestRows() != null) {
      return plan.maxTestRows();
    }
    double values = features.points(train).mapToDouble(row -> row.values().length).sum();
    return (long) Math.max(FEWEST_SCORED, Math.min(MOST_SCORED, KNN_BUDGET / values));
  }

  private Dataset<Row> capped(Dataset<Row> test, long rows, long most, FeatureColumn features) {
    return rows <= most
        ? test
        : new HashSplit(features, (double) most / rows, plan.seed(), HashSplit.Use.SCORED)
            .heldOut(test);
  }

  private ClassNames labels(Dataset<Row> train, long trainRows, Dataset<Row> test) {
    ClassNames trained = ClassNames.of(train, Holdout.LABEL);
    if (trained.size() < 2 && !plan.classifiers().isEmpty()) {
      throw BadInputException.of(
          "Every training row has the label '%s', so there is nothing to classify. Give rows of two"
              + " classes or more, or pass --classifiers none.",
          trained.names().get(0));
    }
    if (!plan.classifiers().isEmpty() && trained.size() > Math.max(FEW_CLASSES, trainRows / 3)) {
      notes.accept(
          String.format(
              Locale.ROOT,
              "The label has %,d different values in %,d training rows. If it is a measurement and no class, accuracy means nothing: pass --classifiers none.",
              trained.size(),
              trainRows));
    }
    ClassNames all = trained.plus(ClassNames.of(test, Holdout.LABEL));
    List<String> unseen = all.names().subList(trained.size(), all.size());
    if (!unseen.isEmpty()) {
      notes.accept(
          "These labels occur only in the test rows, so no classifier can get them right: "
              + StringUtils.abbreviate(String.join(", ", unseen), 200)
              + ".");
    }
    return all;
  }
}
