package lowdim.internal.io.output;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.table.TableDetails;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.storage.Replacement;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SaveMode;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;

/** A table of the catalog, replaced only once the new one is whole. */
final class TableDestination {
  /** These replace a table in one commit, which also keeps its history and its grants. */
  private static final String TRANSACTIONAL = "delta|iceberg";

  private static final String PART = "(\\w++|`[^`]++`)";

  private final Footprint job;
  private final SparkSession spark;
  private final String name;
  private final String format;
  private final boolean overwrite;
  private final List<String> partitionBy;

  /** Without a format, it has the session's default. */
  TableDestination(Footprint job, String name, String format, boolean overwrite) {
    this(job, name, format, overwrite, List.of());
  }

  TableDestination(
      Footprint job, String name, String format, boolean overwrite, List<String> partitionBy) {
    this.partitionBy = partitionBy;
    this.job = job;
    this.name = name;
    this.format = format;
    this.overwrite = overwrite;
    spark = job.spark();
  }

  static boolean isName(String name) {
    return name.matches(PART + "(\\." + PART + "){0,2}");
  }

  void check() {
    if (!isName(name)) {
      throw BadInputException.of(
          "%s is not a table's name. Write table:NAME or table:SCHEMA.NAME.", Phrases.quoted(name));
    }
    if (!spark.catalog().tableExists(name)) {
      String schema = name.replaceFirst("\\.?" + PART + "$", "");
      if (!schema.isEmpty() && !spark.catalog().databaseExists(schema)) {
        throw BadInputException.of(
            "The schema %s does not exist. Create it, or choose another.", schema);
      }
      return;
    }
    job.spareTable(name);
    Optional<String> foreign = foreign();
    if (foreign.isPresent()) {
      throw BadInputException.of(
          "The table %s already exists and %s, so not even --overwrite replaces it. Choose another name, or drop it yourself.",
          name, foreign.get());
    }
    if (!overwrite) {
      throw BadInputException.of(
          "The table %s already exists. Pass --overwrite to replace it, or choose another name.",
          name);
    }
    job.requireKnown("The table " + name);
  }

  /** Instead of {@link #check}, for rows that are to be added. Empty unless the table exists. */
  Optional<Existing> existing() {
    if (!isName(name) || !spark.catalog().tableExists(name)) {
      return Optional.empty();
    }
    job.spareTable(name);
    TableDetails details = TableDetails.of(spark, name);
    if (details.provider().isEmpty()) {
      throw BadInputException.of(
          "%s is a view, so nothing can be appended to it. Name a table.", name);
    }
    List<Row> noted =
        spark
            .sql("SHOW TBLPROPERTIES " + name)
            .where(functions.col("key").equalTo(Existing.MODEL))
            .select("value")
            .collectAsList();
    return Optional.of(
        new Existing(
            "The table " + name,
            spark.table(name),
            details.partitionColumns(),
            noted.isEmpty() ? null : noted.get(0).getString(0),
            false));
  }

  /** Adds rows to the table, which exists. The id of their model may be null. */
  void append(Replacement replacement, Dataset<Row> rows, Existing existing, String model) {
    replacement.writeDirectly(
        () -> {
          String provider = provider();
          boolean own = !provider.equals("delta") && foreign().isEmpty();
          // A table that someone else made has nothing in its columns to show the model.
          if (model != null
              && existing.noted() == null
              && Existing.modelOf(existing.rows().schema()).isEmpty()) {
            spark.sql(
                Phrases.format(
                    "ALTER TABLE %s SET TBLPROPERTIES ('%s' = '%s')", name, Existing.MODEL, model));
          }
          if (provider.equals("delta")) {
            Marks.appendingDelta(rows).saveAsTable(name);
          } else {
            // Spark 4.0 inserts vectors only under the table's own name and metadata.
            rows.select(
                    Arrays.stream(spark.table(name).schema().fields())
                        .map(it -> Columns.named(it.name()).as(it.name(), it.metadata()))
                        .toArray(Column[]::new))
                .write()
                .insertInto(name);
          }
          if (own) {
            Marks.markTable(spark, name);
          }
        });
  }

  /** Why the table, which exists, is not lowdim's to replace. */
  Optional<String> foreign() {
    return provider().equals("delta")
        ? Marks.checkDelta(spark, name)
        : Marks.checkTable(spark, name);
  }

  private String provider() {
    return TableDetails.of(spark, name).provider();
  }

  void write(Replacement replacement, Dataset<Row> rows) {
    boolean exists = spark.catalog().tableExists(name);
    String provider = exists ? provider() : "";
    boolean inOneCommit = provider.matches(TRANSACTIONAL);
    String source =
        inOneCommit
            ? provider
            : Objects.requireNonNullElse(format, spark.conf().get("spark.sql.sources.default"))
                .toLowerCase(Locale.ROOT);
    replacement.check(this::check);
    if (exists && !inOneCommit) {
      replaceFromDraft(replacement, rows, source);
    } else {
      replacement.writeDirectly(() -> save(rows, source));
    }
  }

  /**
   * Spark's overwrite drops such a table before it computes the first row. So the rows first go to
   * a table of another name, which is then renamed, or copied where the catalog cannot rename it.
   */
  private void replaceFromDraft(Replacement replacement, Dataset<Row> rows, String source) {
    String draft = suffixed(name, "_new_" + replacement.mark());
    AtomicBoolean needed = new AtomicBoolean();
    replacement.cleanUp(
        () -> {
          if (needed.get()) {
            job.notice(
                "Replacing the table "
                    + name
                    + " failed. The new rows are in the table "
                    + draft
                    + ".");
          } else {
            spark.sql("DROP TABLE IF EXISTS " + draft);
          }
        });
    SparkWriters.of(rows, source, partitionBy).saveAsTable(draft);
    replacement.writeDirectly(
        () -> {
          needed.set(true);
          drop();
          if (!source.matches(TRANSACTIONAL) && rename(draft)) {
            Marks.markTable(spark, name);
          } else {
            save(spark.table(draft), source);
          }
          needed.set(false);
        });
  }

  /** Whether the catalog did it. A new name without a schema stays in the draft's. */
  private boolean rename(String draft) {
    try {
      spark.sql(
          "ALTER TABLE " + draft + " RENAME TO " + name.replaceFirst("^(" + PART + "\\.)*", ""));
      return true;
    } catch (Exception unable) { // Scala throws checked exceptions without declaring them.
      return false;
    }
  }

  private void save(Dataset<Row> rows, String source) {
    if (source.equals("delta")) {
      Marks.markingDelta(rows, partitionBy).saveAsTable(name);
    } else {
      SparkWriters.of(rows, source, partitionBy).mode(SaveMode.Overwrite).saveAsTable(name);
      Marks.markTable(spark, name);
    }
  }

  void drop() {
    spark.sql("DROP TABLE " + name);
  }

  static String suffixed(String name, String suffix) {
    return name.endsWith("`") ? name.substring(0, name.length() - 1) + suffix + "`" : name + suffix;
  }

  static boolean isManaged(SparkSession spark, String table) {
    return "MANAGED".equals(TableDetails.of(spark, table).values().get("Type"));
  }

  /** Where a table keeps its files, if it has any. */
  static Optional<String> location(SparkSession spark, String table) {
    try {
      return Optional.ofNullable(TableDetails.of(spark, table).values().get("Location"))
          .filter(location -> location.contains("/"));
    } catch (Exception noTable) { // An alias in a plan may look like a table's name.
      return Optional.empty();
    }
  }
}
