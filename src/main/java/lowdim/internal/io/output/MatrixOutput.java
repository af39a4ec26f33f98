package lowdim.internal.io.output;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import lowdim.internal.core.Phrases;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.storage.Replacement;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.util.LongAccumulator;

/**
 * Writes a LIBSVM or .npy output. The columns that these formats cannot hold go to a CSV file
 * beside it, in the same row order.
 */
record MatrixOutput(
    Destination destination,
    Destination kept,
    boolean npy,
    boolean guardFormulas,
    Consumer<String> notices) {
  static final String KEPT = ".kept.csv";

  /** The text labels that have numbers already are given in their order, and new ones are added. */
  void write(
      Replacement replacement,
      Dataset<Row> rows,
      Optional<String> labelCol,
      List<String> numbered) {
    FlatRows all = new FlatRows(rows);
    Optional<String> label = labelCol.filter(name -> !npy);
    List<String> classes =
        label
            .map(
                name ->
                    LibsvmWriter.textLabels(
                        new FlatRows(rows.select(Columns.named(name))), numbered))
            .orElse(List.of());
    classes.stream().skip(numbered.size()).forEach(numbered::add);
    FlatRows rest = new FlatRows(rows.drop(Columns.PROJECTED));
    boolean leftOver = rest.cellNames().size() > (label.isPresent() ? 1 : 0) || !classes.isEmpty();
    LongAccumulator unlabelled = rows.sparkSession().sparkContext().longAccumulator();
    destination.write(
        replacement,
        draft -> {
          SingleFile<Row> matrix =
              npy
                  ? NpyWriter.file(draft, all)
                  : LibsvmWriter.file(
                      draft, label.map(all.cellNames()::indexOf).orElse(-1), classes, unlabelled);
          if (leftOver) {
            kept.write(
                replacement,
                second ->
                    SingleFile.write(
                        all.flattened(),
                        List.of(matrix, CsvWriter.file(second, rest, List.of(), guardFormulas))));
          } else {
            SingleFile.write(all.flattened(), matrix);
            destination.removeKept(replacement);
          }
        });
    replacement.afterwards(
        () -> {
          if (!classes.isEmpty()) {
            notices.accept(
                "LIBSVM labels are numbers, so these are numbered from 0: "
                    + Phrases.list(classes)
                    + ".");
          }
          if (unlabelled.value() > 0) {
            notices.accept(
                Phrases.format(
                    "%s has %s without a label, which is written as NaN.",
                    destination, Phrases.count(unlabelled.value(), "line")));
          }
          if (leftOver) {
            notices.accept(
                Phrases.format(
                    "%s has, in the same order, the columns %s.",
                    kept, Phrases.list(rest.cellNames())));
          }
        });
  }
}
