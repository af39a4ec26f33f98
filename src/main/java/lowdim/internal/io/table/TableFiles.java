package lowdim.internal.io.table;

import java.util.*;
import java.util.regex.Pattern;
import java.util.stream.*;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.parquet.Footer;
import lowdim.internal.io.parquet.ParquetFile;
import lowdim.internal.io.scan.*;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.spark.PrintedPlan;
import lowdim.internal.ml.storage.Storage;
import lowdim.internal.ml.udf.ArrayUdf;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.*;
import org.apache.spark.sql.types.*;
import org.slf4j.LoggerFactory;

/**
 * Opens a Parquet or Delta table through its data files, so that lowdim can read the vectors
 * itself. It does so only if the files hold exactly the rows and values that the table shows.
 *
 * <p>Spark itself counts the table's rows by file and partition. That gives the files of this
 * snapshot and the values of their partitions, and a count that differs from a footer's shows that
 * rows are deleted or hidden.
 */
final class TableFiles {
  /** They change how Delta writes, or keeps its log. The count finds any deletion vector. */
  private static final Set<String> HARMLESS_FEATURES =
      Set.of(
          "allowColumnDefaults",
          "appendOnly",
          "changeDataFeed",
          "checkConstraints",
          "clustering",
          "deletionVectors",
          "domainMetadata",
          "generatedColumns",
          "identityColumns",
          "inCommitTimestamp",
          "invariants",
          "rowTracking",
          "timestampNtz",
          "v2Checkpoint",
          "vacuumProtocolCheck");

  private static final Pattern HARMLESS_STORAGE =
      Pattern.compile(
          "(?i)\\[((serialization\\.format|compression|mergeSchema|path)=[^,\\]]*+(, )?)*]");

  private static final Pattern TIME_TRAVEL = Pattern.compile("(?i)(version|timestamp)AsOf");

  /** Their values come back from text unchanged. */
  private static final Pattern PARTITION_TYPE =
      Pattern.compile("boolean|(tiny|small|big)?int|date|string");

  /** These give a column values from elsewhere than the field of its name. */
  private static final Pattern REDIRECTION =
      Pattern.compile("\"(EXISTS_DEFAULT|parquet\\.field\\.id)\":");

  private final Request request;
  private final String name;
  private final Dataset<Row> rows;

  private TableFiles(Request request, String name, Dataset<Row> rows) {
    this.request = request;
    this.name = name;
    this.rows = rows;
  }

  /**
   * Empty for a table that Spark must read. The log has the reason.
   *
   * @param name the table in SQL
   * @param rows the table as Spark reads it
   */
  static Optional<SparkTable> open(
      Request request, String description, String name, Dataset<Row> rows) {
    try {
      return Optional.of(new TableFiles(request, name, rows).open(description));
    } catch (
        Exception obstacle) { // Whatever is forbidden or damaged, Spark reads it or reports it.
      LoggerFactory.getLogger(TableFiles.class)
          .info("Spark reads {}: {}.", request.path(), Phrases.reason(obstacle));
      return Optional.empty();
    }
  }

  private SparkTable open(String description) {
    StructType schema = rows.schema();
    List<String> lists =
        Arrays.stream(schema.fields())
            .filter(field -> ArrayUdf.isFloatList(field.dataType()))
            .map(StructField::name)
            .toList();
    require(!lists.isEmpty(), "it has no column of float lists");
    require(
        request.options().sourceOptions().keySet().stream()
            .allMatch(TIME_TRAVEL.asMatchPredicate()),
        "--read-option is for Spark's reader");
    require(!REDIRECTION.matcher(schema.json()).find(), "a column has a default or a field id");
    // A filter, a mask or a cache would show here.
    List<PrintedPlan.Operator> plan = PrintedPlan.optimized(rows);
    require(
        plan.size() == 1
            && plan.get(0).name().equals("Relation")
            && plan.get(0).details().endsWith("] parquet"),
        "it is more than a scan of Parquet files");
    List<StructField> partitions = partitionColumns().stream().map(schema::apply).toList();
    require(
        partitions.stream()
            .allMatch(field -> PARTITION_TYPE.matcher(field.dataType().simpleString()).matches()),
        "a partition column has a type that only Spark reads");
    List<Footer> parts = parts(partitions);
    require(
        lists.stream()
            .anyMatch(list -> parts.stream().allMatch(part -> part.floatLists.contains(list))),
        "some file lacks the lists");
    Set<String> checked = new HashSet<>();
    parts.stream().filter(part -> checked.add(part.schemaDigest)).forEach(this::requireTablesTypes);
    return ColumnarFiles.ofTable(request, description, schema, partitions, parts);
  }

  /** It also checks what the catalog and Delta's log say of the table. */
  private List<String> partitionColumns() {
    SparkSession spark = request.spark();
    TableDetails details = name.startsWith("delta.`") ? null : TableDetails.of(spark, name);
    if (details != null && !details.provider().equals("delta")) {
      require(details.provider().matches("parquet|hive"), "it is no Parquet or Delta table");
      require(
          HARMLESS_STORAGE
              .matcher(details.values().getOrDefault("Storage Properties", "[]"))
              .matches(),
          "it has options of its own");
      return details.partitionColumns();
    }
    Row delta = spark.sql("DESCRIBE DETAIL " + name).collectAsList().get(0);
    for (String feature : delta.<String>getList(delta.fieldIndex("tableFeatures"))) {
      require(HARMLESS_FEATURES.contains(feature), "it has Delta's feature " + feature);
    }
    if (!request.options().sourceOptions().isEmpty() || name.contains("@")) {
      // The details are those of the newest version.
      require(
          spark.sql("DESCRIBE HISTORY " + name).where("operation = 'DROP FEATURE'").isEmpty(),
          "an earlier version had other features");
    }
    return delta.getList(delta.fieldIndex("partitionColumns"));
  }

  /** The files that have rows, each with the values of its partition. */
  private List<Footer> parts(List<StructField> partitions) {
    Column[] keys =
        Stream.concat(
                Stream.of(rows.metadataColumn("_metadata").getField("file_path")),
                partitions.stream().map(field -> Columns.named(field.name()).cast("string")))
            .toArray(Column[]::new);
    Map<String, Long> counts = new HashMap<>();
    List<DataFile> files = new ArrayList<>();
    for (Row group : rows.groupBy(keys).count().collectAsList()) {
      Map<String, String> values = new HashMap<>();
      partitions.forEach(field -> values.put(field.name(), group.getString(1 + values.size())));
      DataFile file = DataFile.ofUri(group.getString(0)).withValues(values);
      require(
          counts.put(file.location(), group.getLong(keys.length)) == null,
          "partitions share a file");
      files.add(file);
    }
    require(!files.isEmpty(), "it has no rows");
    files.sort(Comparator.comparing(DataFile::location));
    List<Footer> parts = ColumnarFiles.footers(request, FileFormat.PARQUET, files);
    require(
        parts.stream().allMatch(part -> part.rows == counts.get(part.file.location())),
        "its files hold rows that it does not show");
    // A platform may let a library read on the driver and not on the executors, or the other way.
    Storage storage = request.storage();
    JavaSparkContext context = JavaSparkContext.fromSparkContext(request.spark().sparkContext());
    require(
        opens(storage, parts.get(0))
            && context
                .parallelize(List.of(parts.get(0)), 1)
                .map(part -> opens(storage, part))
                .first(),
        "its files are forbidden");
    return parts;
  }

  private static boolean opens(Storage storage, Footer part) {
    try {
      ParquetFile.unchanged(storage, part).close();
      return true;
    } catch (BadInputException forbidden) {
      return false;
    }
  }

  /** A file may lack a column, which is then null, or have one that the table does not. */
  private void requireTablesTypes(Footer part) {
    require(part.ownSchema == null && !part.hasNanoseconds(), "a file has a type that Spark lacks");
    for (StructField stored :
        ColumnarFiles.schemaOf(request, FileFormat.PARQUET, Map.of(), part).fields()) {
      for (StructField field : rows.schema().fields()) {
        require(
            !field.name().equalsIgnoreCase(stored.name())
                || (field.name().equals(stored.name())
                    && field.dataType().catalogString().equals(stored.dataType().catalogString())),
            "a file has " + BadValue.column(field.name()) + " in another type or letter case");
      }
    }
  }

  private static void require(boolean understood, String obstacle) {
    if (!understood) {
      throw new UnsupportedOperationException(obstacle);
    }
  }
}
