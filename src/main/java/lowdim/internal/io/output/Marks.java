package lowdim.internal.io.output;

import static org.apache.spark.sql.functions.col;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.UUID;
import lowdim.internal.core.Phrases;
import lowdim.internal.ml.storage.Manifest;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.DataFrameWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SaveMode;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;

/**
 * Writes and checks the marks which show that lowdim wrote a folder or a table, and that nothing
 * was added to it since. A mark is a list of files, a Delta commit message or a table property.
 * Each check returns the reason why the output may not be replaced, if there is one.
 */
final class Marks {
  private static final String PROPERTY = "lowdim.output";
  private static final String COMMIT = "Written by lowdim";
  private static final String APPENDED = "Appended by lowdim";
  private static final String UNMARKED = "has no mark that lowdim wrote it";

  /**
   * The commits of Delta that change neither rows nor columns, and that Databricks makes by itself.
   */
  private static final String UPKEEP = "^(OPTIMIZE|VACUUM|COMPUTE STATS)";

  private Marks() {}

  /**
   * The content of a folder's mark.
   *
   * @param model the id of the model that made its rows, or null
   */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  record Mark(SortedMap<String, Long> files, String model) {}

  /** Lists the folder's files in it. The model's id may be null. */
  static void markFolder(FileSystem system, Path folder, String model) throws IOException {
    byte[] mark =
        new ObjectMapper().writeValueAsBytes(new Mark(Manifest.of(system, folder).files(), model));
    try (OutputStream out = system.create(new Path(folder, Manifest.FILE))) {
      out.write(mark);
    }
  }

  static Optional<Mark> markOf(FileSystem system, Path folder) throws IOException {
    try (InputStream in = system.open(new Path(folder, Manifest.FILE))) {
      return Optional.of(new ObjectMapper().readValue(in, Mark.class));
    } catch (FileNotFoundException | JsonProcessingException absent) {
      return Optional.empty();
    }
  }

  static Optional<String> checkFolder(FileSystem system, Path folder) throws IOException {
    Optional<Mark> mark = markOf(system, folder);
    if (mark.isEmpty()) {
      return Optional.of(UNMARKED);
    }
    List<String> added =
        Manifest.of(system, folder).addedSince(new Manifest(mark.get().files)).stream()
            .filter(name -> !name.equals(Manifest.FILE))
            .toList();
    return added.isEmpty()
        ? Optional.empty()
        : Optional.of(
            "has files that were added or changed after lowdim wrote it ("
                + Phrases.list(added)
                + ")");
  }

  /** A writer that replaces a Delta table or folder in one commit, which carries the mark. */
  static DataFrameWriter<Row> markingDelta(Dataset<Row> rows, List<String> partitionBy) {
    return SparkWriters.of(rows, "delta", partitionBy)
        .option("partitionOverwriteMode", "static")
        .mode(SaveMode.Overwrite)
        .option("overwriteSchema", true)
        .option("userMetadata", COMMIT);
  }

  /** A writer whose commit leaves a Delta table as much lowdim's as it was. */
  static DataFrameWriter<Row> appendingDelta(Dataset<Row> rows) {
    return rows.write().format("delta").mode(SaveMode.Append).option("userMetadata", APPENDED);
  }

  /** A Delta folder as SQL names it. */
  static String deltaName(Path folder) {
    return "delta.`" + folder.toString().replace("`", "``") + "`";
  }

  /** The table is named as in SQL. */
  static Optional<String> checkDelta(SparkSession spark, String table) {
    List<Row> commits =
        spark
            .sql("DESCRIBE HISTORY " + table)
            .where(functions.not(col("operation").rlike(UPKEEP)))
            .where(functions.not(col("userMetadata").eqNullSafe(APPENDED)))
            .orderBy(col("version").desc())
            .select("userMetadata", "operation")
            .collectAsList();
    if (commits.stream().noneMatch(commit -> COMMIT.equals(commit.get(0)))) {
      return Optional.of(UNMARKED);
    }
    return COMMIT.equals(commits.get(0).get(0))
        ? Optional.empty()
        : Optional.of("was changed after lowdim wrote it (by " + commits.get(0).get(1) + ")");
  }

  static void markTable(SparkSession spark, String table) {
    spark.sql(
        Phrases.format(
            "ALTER TABLE %s SET TBLPROPERTIES ('%s' = '%s')",
            table, PROPERTY, fingerprint(spark, table)));
  }

  static Optional<String> checkTable(SparkSession spark, String table) {
    List<Row> marks =
        spark
            .sql("SHOW TBLPROPERTIES " + table)
            .where(col("key").equalTo(PROPERTY))
            .collectAsList();
    if (marks.isEmpty()) {
      return Optional.of(UNMARKED);
    }
    // The session remembers a table's files, to which another may have added.
    spark.catalog().refreshTable(table);
    return marks.get(0).getAs("value").equals(fingerprint(spark, table))
        ? Optional.empty()
        : Optional.of("was changed after lowdim wrote it");
  }

  /** Of the columns, and of the rows in each file. Every write makes files with new names. */
  private static String fingerprint(SparkSession spark, String table) {
    Dataset<Row> rows = spark.table(table);
    Column file;
    try {
      file = rows.metadataColumn("_metadata").getField("file_name");
    } catch (Exception noFiles) { // Scala throws checked exceptions without declaring them.
      file = functions.input_file_name();
    }
    List<String> facts = new ArrayList<>(List.of(rows.columns()));
    rows.select(file.as("file")).groupBy("file").count().collectAsList().stream()
        .map(Row::toString)
        .sorted()
        .forEach(facts::add);
    return UUID.nameUUIDFromBytes(facts.toString().getBytes(StandardCharsets.UTF_8)).toString();
  }
}
