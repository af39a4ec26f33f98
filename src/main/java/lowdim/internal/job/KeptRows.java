package lowdim.internal.job;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import lowdim.internal.io.Input;
import lowdim.internal.io.output.Output;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.OutputType;
import lowdim.internal.ml.storage.Replacement;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** Writes some rows of an input with all their columns, as nearly as the output's format allows. */
record KeptRows(Input input) {
  /** The rows have the input's columns, and may have more. */
  void write(Dataset<Row> rows, Output output, Replacement results) {
    if (input.wholeCol().isPresent() && !output.isOneFile()) {
      output.writeWhole(results, rows.select(Columns.named(input.wholeCol().get())));
      return;
    }
    List<String> names = input.featureColumns();
    Map<String, Column> columns = new LinkedHashMap<>();
    input.carriedInOrder().forEach(name -> columns.put(name, Columns.named(name)));
    Column features = Columns.named(input.featuresCol());
    boolean asWritten = output.isCsv() && !names.isEmpty() && columns.keySet().containsAll(names);
    if (output.isOneFile() && !asWritten) {
      names.forEach(columns::remove);
      columns.put(Columns.PROJECTED, features.as(Columns.PROJECTED));
    } else if (names.isEmpty()) {
      columns.put(
          input.featuresCol(),
          features.as(
              Optional.ofNullable(input.layout().vectorColumn()).orElse(input.featuresCol())));
    } else if (!asWritten) {
      for (int j = 0; j < names.size(); j++) {
        columns.put(names.get(j), features.getItem(j).as(names.get(j)));
      }
    }
    Dataset<Row> chosen =
        type(output.isOneFile(), names)
            .convert(rows, input.featuresCol())
            .select(columns.values().toArray(Column[]::new));
    output.write(results, chosen, asWritten ? List.of() : names, input.labelCol());
  }

  /** Sparse rows stay sparse, unless each feature gets a column of its own. */
  private OutputType type(boolean oneFile, List<String> names) {
    boolean sparse =
        input.hasRows() && input.rows().first().getAs(input.featuresCol()) instanceof SparseVector;
    if (sparse && (oneFile || names.isEmpty())) {
      return OutputType.VECTOR;
    }
    return input.isSinglePrecision() ? OutputType.FLOATS : OutputType.DOUBLES;
  }
}
