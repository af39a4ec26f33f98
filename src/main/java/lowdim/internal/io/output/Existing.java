package lowdim.internal.io.output;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.codes.CodeLayout;
import lowdim.internal.ml.columns.CodeColumn;
import lowdim.internal.ml.columns.Columns;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.StructType;

/**
 * The rows that an output folder or table already holds. Appended rows must come from the same
 * model and have the same columns.
 *
 * @param shown its name in a message
 * @param partitions the columns that it is partitioned by
 * @param noted the id of the model that made the rows, if the folder's mark or a table property
 *     records it; or null
 * @param typed whether to compare the types of the columns too, because the format stores types but
 *     would silently accept an append with others
 */
record Existing(
    String shown, Dataset<Row> rows, List<String> partitions, String noted, boolean typed) {
  /** The key in a column's metadata, and the property of a table, that has the id of a model. */
  static final String MODEL = "lowdim.model";

  /** Refuses rows of another model. The layout is null for a projection. */
  void requireModel(String id, CodeLayout codes) {
    if (!Columns.has(rows.schema(), Columns.PROJECTED)) {
      return;
    }
    String known = modelOf(rows.schema()).orElse(noted);
    List<Row> first =
        known != null
            ? List.of()
            : rows.select(Columns.PROJECTED)
                .where(Columns.named(Columns.PROJECTED).isNotNull())
                .takeAsList(1);
    if (known == null
        && !first.isEmpty()
        && codes == null
        && !(first.get(0).get(0) instanceof byte[])) {
      throw BadInputException.of(
          "%s does not say which model made its rows, so nothing was appended. Write it again with 'lowdim project', or append with Spark's own writer.",
          shown);
    }
    if (known == null
        ? first.stream()
            .anyMatch(
                row ->
                    codes == null
                        || !(row.get(0) instanceof byte[] code)
                        || codes.fault(code) != null)
        : !known.equals(id)) {
      throw BadInputException.of(
          "%s holds the rows of another model, which could not be compared with these, so nothing was appended. Give --model the model that made them. For codes, that is the output itself, unless --save-model put the model elsewhere.",
          shown);
    }
  }

  /** That which the metadata of the projected column names. */
  static Optional<String> modelOf(StructType schema) {
    return Arrays.stream(schema.fields())
        .filter(column -> column.name().equalsIgnoreCase(Columns.PROJECTED))
        .findFirst()
        .flatMap(
            column ->
                column.metadata().contains(MODEL)
                    ? Optional.of(column.metadata().getString(MODEL))
                    : CodeColumn.model(column));
  }

  /** The rows, with that metadata unless the id is null. */
  static Dataset<Row> marked(Dataset<Row> rows, String id) {
    return id == null || id.equals(modelOf(rows.schema()).orElse(null))
        ? rows
        : rows.withMetadata(
            Columns.PROJECTED,
            new MetadataBuilder()
                .withMetadata(rows.schema().apply(Columns.PROJECTED).metadata())
                .putString(MODEL, id)
                .build());
  }

  /** Refuses other columns or partitions. */
  void requireFit(StructType added, List<String> partitionBy) {
    if (!partitionBy.isEmpty() && !lower(partitionBy.stream()).equals(lower(partitions.stream()))) {
      throw BadInputException.of(
          "%s is %s, so nothing was appended. Leave out --partition-by, and the new rows are laid out as the others are.",
          shown,
          partitions.isEmpty() ? "not partitioned" : "partitioned by " + Phrases.list(partitions));
    }
    List<String> theirs = columns(rows.schema());
    List<String> ours = columns(added);
    if (!theirs.equals(ours)) {
      throw BadInputException.of(
          "%s has the columns %s, and the new rows have %s, so nothing was appended. Give them the same columns, as with --keep and --output-type.",
          shown, Phrases.list(theirs), Phrases.list(ours));
    }
  }

  /** The type of a partition column is only a guess from the names of the folders. */
  private List<String> columns(StructType schema) {
    List<String> guessed = lower(partitions.stream());
    return lower(
            Arrays.stream(schema.fields())
                .map(
                    it ->
                        it.name()
                            + (typed && !guessed.contains(it.name().toLowerCase(Locale.ROOT))
                                ? " " + it.dataType().catalogString()
                                : "")))
        .stream()
        .sorted()
        .toList();
  }

  private static List<String> lower(Stream<String> names) {
    return names.map(name -> name.toLowerCase(Locale.ROOT)).toList();
  }
}
