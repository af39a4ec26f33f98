package lowdim.evaluation;

import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import lowdim.internal.evaluation.scoring.VerdictRule;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.columns.RowSketch;
import lowdim.internal.ml.spark.PrintedPlan;
import lowdim.internal.ml.stage.Provenance;
import org.apache.spark.ml.Estimator;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * A data leak: the compressed column was learnt, or may have been, from the rows on which it is to
 * be scored.
 *
 * @param reason why such a score would mean nothing, and what to do instead
 * @param again an estimator like the one that made the compressed column, if fitting it on the
 *     training rows alone removes the leak; or else null
 */
record Leak(String reason, Estimator<?> again) {
  private static final String REMEDY =
      " Fit that stage on other rows than these, or use CompressionSelector, which fits it on the training rows alone.";

  /** It costs a scan for each learnt column that the compressed one may come from. */
  static Optional<Leak> in(Dataset<?> rows, String originalCol, String compressedCol) {
    StructType schema = rows.schema();
    Set<StructField> sources = new LinkedHashSet<>();
    Optional<String> next = Optional.of(compressedCol);
    while (next.isPresent() && !next.get().equals(originalCol)) {
      StructField column = schema.apply(next.get());
      next =
          sources.add(column)
              ? Provenance.inputCol(column).filter(name -> schema.getFieldIndex(name).isDefined())
              : Optional.empty();
    }
    if (next.isEmpty()) {
      // Another library's stage does not say which columns it read.
      sources.addAll(List.of(schema.fields()));
    }
    List<StructField> learnt = sources.stream().filter(Provenance::isLearnt).toList();
    if (learnt.isEmpty() && next.isEmpty() && isMadeFromLearnt(rows, compressedCol)) {
      return Optional.of(
          new Leak(
              "The compressed column comes from one that was learnt from rows, perhaps from these. Keep that column and its input in the table, so that this can be checked.",
              null));
    }
    List<Leak> leaks =
        learnt.stream()
            .flatMap(column -> in(rows, column, originalCol, compressedCol).stream())
            .toList();
    return leaks.stream().min(Comparator.comparing(leak -> leak.again != null));
  }

  private static boolean isMadeFromLearnt(Dataset<?> rows, String column) {
    return PrintedPlan.operators(rows.select(Columns.named(column)), "formatted")
        .anyMatch(line -> line.details().contains(Columns.LEARNT));
  }

  private static Optional<Leak> in(
      Dataset<?> rows, StructField learnt, String originalCol, String compressedCol) {
    String column =
        "The column '"
            + learnt.name()
            + "'"
            + (learnt.name().equals(compressedCol)
                ? ""
                : ", from which the compressed one may come,");
    String source = Columns.usedLabels(learnt) ? "labels" : "features";
    Optional<long[]> sketch = Provenance.sketch(learnt);
    Optional<String> input =
        Provenance.inputCol(learnt).filter(name -> rows.schema().getFieldIndex(name).isDefined());
    if (sketch.isEmpty() || input.isEmpty()) {
      return Optional.of(
          new Leak(
              column
                  + " was learnt from the "
                  + source
                  + " of rows, perhaps of these. "
                  + (sketch.isEmpty()
                      ? "Fit its stage again"
                      : "Keep its input column '"
                          + Provenance.inputCol(learnt).orElseThrow()
                          + "' in the table")
                  + ", so that this can be checked.",
              null));
    }
    FeatureColumn features = FeatureColumn.of(rows, "inputCol", input.get(), OnInvalid.SKIP);
    if (!(RowSketch.shareAmong(sketch.get(), RowSketch.SIZE, features.points(rows))
        > VerdictRule.TOLERATED_REPEATS)) {
      return Optional.empty();
    }
    boolean direct =
        learnt.name().equals(compressedCol)
            && input.get().equals(originalCol)
            && !Columns.usedLabels(learnt);
    return Optional.of(
        new Leak(
            column
                + " was learnt from the "
                + source
                + " of these rows, so a score on them would flatter it."
                + REMEDY,
            direct ? Provenance.estimator(learnt) : null));
  }
}
