package lowdim.internal.evaluation.sweep;

import java.util.Optional;
import lowdim.internal.BadInputException;
import lowdim.internal.core.methods.Method;
import lowdim.internal.evaluation.scoring.Example;
import lowdim.internal.evaluation.scoring.StratifiedOrder;
import lowdim.internal.ml.columns.ClassNames;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.spark.Cached;
import lowdim.internal.ml.spark.LazyBroadcast;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import scala.Tuple2;

/**
 * Reads tables into cached {@link Example}s, scanning each table once. A class gets the same number
 * in all the tables.
 */
public final class ExampleReader {
  private final SweepPlan plan;
  private final Resources resources;

  /** Those that were met so far; null without a label. */
  private ClassNames labels;

  private boolean isFirst;

  /** The labels that are known already may be null. */
  public ExampleReader(SweepPlan plan, Resources resources, ClassNames known) {
    this.plan = plan;
    this.resources = resources;
    labels = known;
    isFirst = known == null;
  }

  public ClassNames labels() {
    return labels == null ? new ClassNames(new String[0]) : labels;
  }

  public JavaRDD<Example> read(SweepInput input, int width) {
    try (Resources reading = new Resources()) {
      JavaRDD<Tuple2<String, Example>> read =
          reading.cache(Cached.onAllCores(withLabels(input, width)));
      if (!input.labelCol().isEmpty() && (isFirst || labels != null)) {
        classes(read.map(Tuple2::_1), input)
            .ifPresent(found -> labels = labels == null ? found : labels.plus(found));
      }
      isFirst = false;
      ClassNames names = labels;
      JavaRDD<Example> numbered =
          read.map(
              row -> row._2().with(it -> it.label = names == null ? 0 : names.indexOf(row._1())));
      // A kNN model may have to compute its rows again, so Spark's cleaner frees this.
      Broadcast<StratifiedOrder> order =
          new LazyBroadcast<>(
                  StratifiedOrder.of(numbered, !input.groupCol().isEmpty(), plan.seed()))
              .broadcast(read.context());
      JavaRDD<Example> examples = resources.cache(numbered.map(row -> order.value().place(row)));
      var unused = examples.count();
      return examples;
    }
  }

  private static JavaRDD<Tuple2<String, Example>> withLabels(SweepInput input, int width) {
    FeatureColumn features = new FeatureColumn(input.featuresCol(), width, OnInvalid.REFUSE);
    FeatureColumn compressed =
        input.compressedCol().isEmpty()
            ? null
            : new FeatureColumn(
                input.compressedCol(), input.width(input.compressedCol()), OnInvalid.REFUSE);
    String groupCol = input.groupCol();
    // As text, a group is the same in a CSV file and in a table.
    Column group = orNull(groupCol).cast(DataTypes.StringType);
    return input
        .table()
        .select(
            orNull(input.labelCol()).cast(DataTypes.StringType),
            Columns.named(features.name()),
            orNull(input.compressedCol()),
            functions.when(group.notEqual(""), functions.xxhash64(group)))
        .javaRDD()
        .map(
            row -> {
              if (!groupCol.isEmpty() && row.isNullAt(3)) {
                throw BadInputException.of(
                    "A row has no group in the column '%s'. Give it one, which may be its own, or filter such rows out.",
                    groupCol);
              }
              Example example = new Example(features.read(row.get(1)));
              example.compressed = compressed == null ? null : compressed.read(row.get(2));
              example.group = row.getAs(3);
              return new Tuple2<>(row.getString(0), example);
            });
  }

  private static Column orNull(String name) {
    return name.isEmpty() ? functions.lit(null).cast(DataTypes.StringType) : Columns.named(name);
  }

  /**
   * Without a classifier the label only guides the split, so one that has no classes is left out.
   */
  private Optional<ClassNames> classes(JavaRDD<String> cells, SweepInput input) {
    try {
      ClassNames found = ClassNames.of(cells, input.labelCol());
      found.names().stream()
          .filter(name -> input.commasPartLabels() && name.contains(","))
          .findFirst()
          .ifPresent(
              name -> {
                throw ClassNames.listRefusal(input.labelCol(), name);
              });
      if (plan.classifiers.isEmpty() && isFirst) {
        found.requireClasses(input.labelCol(), cells.count());
      }
      return Optional.of(found);
    } catch (BadInputException noClasses) {
      if (!plan.classifiers.isEmpty()
          || !isFirst
          || plan.recipes.stream().anyMatch(it -> it.method().kind() == Method.Kind.SUPERVISED)) {
        throw noClasses;
      }
      return Optional.empty();
    }
  }
}
