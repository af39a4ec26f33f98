package lowdim.internal.io.table;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.json.JsonSurvey;
import lowdim.internal.io.parquet.FirstRecords;
import lowdim.internal.io.parquet.Footer;
import lowdim.internal.io.parquet.HalfLists;
import lowdim.internal.io.parquet.MergedSchema;
import lowdim.internal.io.parquet.NanosecondColumns;
import lowdim.internal.io.parquet.PagedVectors;
import lowdim.internal.io.scan.FileFormat;
import lowdim.internal.io.scan.FolderColumns;
import lowdim.internal.io.scan.Request;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.ExecutorSize;
import lowdim.internal.ml.storage.FileSystems;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RuntimeConfig;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.types.TimestampNTZType;
import org.apache.spark.sql.types.TimestampType;

/**
 * A list of Parquet or ORC files as one table. Spark decodes them, but chooses neither the files,
 * nor the columns, nor the order.
 *
 * <p>Spark reads the largest files of a scan first. So few or large files get a scan each, which
 * keeps their order at no cost in rows, and many small ones share a scan and are sorted afterwards.
 */
public final class ColumnarFiles {
  /** Planning a scan takes about as long as reading this much. */
  private static final long BYTES_PER_SCAN = 32 << 20;

  private static final int FREE_SCANS = 4;
  private static final int MOST_SCANS = 256;
  private static final int MOST_COLUMNS_IN_SCANS = 20_000;
  private static final int MOST_SCHEMAS = 100;
  private static final long SORTED_PARTITION_BYTES = 128 << 20;
  private static final String LISTING_TASKS =
      "spark.sql.sources.parallelPartitionDiscovery.parallelism";

  private final Request request;
  private final FileFormat format;
  private final ExecutorSize executor;
  private final List<Footer> parts;
  private final long bytes;
  private final List<StructField> folders = new ArrayList<>();
  private final Set<String> keys = new HashSet<>();
  private final Map<String, StructType> schemas = new HashMap<>();
  private final FileFacts facts;
  private boolean shareScans;
  private SparkTable.Place place;
  private Column orderInFile;

  private ColumnarFiles(Request request, FileFormat format, List<DataFile> files) {
    this.request = request;
    this.format = format;
    executor = ExecutorSize.of(request.spark().sparkContext());
    List<Footer> all = Footer.of(request, format, files, groupBudget());
    // A part without rows often has made-up types.
    List<Footer> filled = all.stream().filter(part -> part.rows > 0).toList();
    parts = filled.isEmpty() ? all.subList(0, 1) : filled;
    bytes = parts.stream().mapToLong(part -> part.file.length()).sum();
    facts = new FileFacts(request, files(), parts.stream().mapToLong(part -> part.rows).toArray());
  }

  public static SparkTable open(Request request, FileFormat format, List<DataFile> files) {
    return new ColumnarFiles(request, format, files).table();
  }

  private List<DataFile> files() {
    return parts.stream().map(part -> part.file).toList();
  }

  long rows() {
    return parts.stream().mapToLong(part -> part.rows).sum();
  }

  /** Each row's position from 0, where the files themselves tell it. */
  Optional<Column> position() {
    return format == FileFormat.PARQUET
        ? Optional.of(facts.rowsBefore(place.file()).plus(place.row()).minus(1))
        : Optional.empty();
  }

  /** What to sort by, unless the rows come in order already. */
  Optional<Column> sortKey() {
    return shareScans
        ? position()
            .or(() -> Optional.of(functions.struct(facts.rowsBefore(place.file()), orderInFile)))
        : Optional.empty();
  }

  int sortedPartitions() {
    return (int)
        Math.max(
            request.spark().sparkContext().defaultParallelism(), bytes / SORTED_PARTITION_BYTES);
  }

  boolean isCostlyToSort() {
    return shareScans && bytes > MOST_SCANS * BYTES_PER_SCAN;
  }

  /** The column as lists of floats that lowdim can read itself, if it is that in every part. */
  Optional<ParquetLists> lists(StructField vectors) {
    return vectors.dataType() instanceof ArrayType list
            && list.elementType() instanceof NumericType
            && parts.stream().allMatch(part -> part.floatLists.contains(vectors.name()))
        ? Optional.of(new ParquetLists(request.storage(), parts, vectors.name(), folders))
        : Optional.empty();
  }

  /**
   * Surveys the first rows of those of the columns that the driver can read, and returns their
   * names.
   */
  List<String> surveyOnDriver(List<String> columns, JsonSurvey survey) {
    Footer first = parts.get(0);
    boolean alike = parts.stream().allMatch(part -> part.schemaDigest.equals(first.schemaDigest));
    List<String> paged =
        columns.stream().filter(name -> alike && first.pagedColumns.contains(name)).toList();
    if (!paged.isEmpty()) {
      FirstRecords.of(request.storage(), parts, paged, TableSurvey.ROWS, survey::add);
    }
    return paged;
  }

  /** The vectors read page by page, if Spark cannot read them or would need too much memory. */
  Optional<Column> paged(ParquetLists lists) {
    String name = lists.column();
    return parts.stream()
            .anyMatch(
                part ->
                    part.halfLists.contains(name)
                        || part.bytesInLargeGroup.getOrDefault(name, 0L) > groupBudget())
        ? Optional.of(
            functions
                .udf(new PagedVectors(request.storage(), name, true), SQLDataTypes.VectorType())
                .apply(place.file(), place.row()))
        : Optional.empty();
  }

  /** Refuses a row group that no task could hold, since Spark reads these columns of it at once. */
  void requireRoomFor(List<String> columns) {
    for (Footer part : parts) {
      Map<String, Long> sizes = part.bytesInLargeGroup;
      long needed =
          sizes.isEmpty()
              ? 0
              : columns.stream().mapToLong(name -> sizes.getOrDefault(name, 0L)).sum();
      if (needed > executor.heap()) {
        throw part.file.refusal(
            "has a row group of %,d MB, which is read at once, and the heap has %,d MB. Raise --driver-memory (on a cluster, spark.executor.memory), or save it in smaller groups, as with row_group_size=10000 in PyArrow.",
            needed >> 20, executor.heap() >> 20);
      }
    }
  }

  private SparkTable table() {
    FolderColumns.names(request, files()).stream()
        .map(
            name ->
                DataTypes.createStructField(name, FolderColumns.type(request, files(), name), true))
        .forEach(folders::add);
    // As in Spark, a folder's value takes the place of a column of the same name.
    Map<String, StructField> fields = new LinkedHashMap<>();
    MergedSchema merged = mergedSchema();
    Stream.concat(merged.fields().stream(), folders.stream())
        .forEach(field -> fields.put(merged.key(field.name()), field));
    folders.forEach(field -> keys.add(field.name()));
    parts.forEach(part -> keys.addAll(part.indexColumns));
    // The files of a partition that is read alone may hold its key.
    merged.fields().stream()
        .filter(
            field ->
                MergedSchema.isWhole(field.dataType())
                    && parts.get(0).file.location().contains("/" + field.name() + "="))
        .forEach(field -> keys.add(field.name()));
    StructType schema = DataTypes.createStructType(List.copyOf(fields.values()));
    List<StructField> stored =
        fields.values().stream().filter(field -> !folders.contains(field)).toList();

    String file = Columns.unused(schema, "file");
    String row = Columns.unused(schema, "row");
    String order = Columns.unused(schema, "order");
    place = new SparkTable.Place(functions.col(file), functions.col(row));
    orderInFile = functions.col(order);
    List<Dataset<Row>> scans = new ArrayList<>();
    for (List<Footer> group : groups(schema.size())) {
      Dataset<Row> scan = scan(group, merged.readAs(schemas.get(group.get(0).schemaDigest)));
      Column metadata = scan.metadataColumn("_metadata");
      List<Column> columns = merged.columns(scan.schema(), stored);
      columns.add(metadata.getField("file_path").as(file));
      boolean parquet = format == FileFormat.PARQUET;
      columns.add(
          (parquet
                  ? metadata.getField("row_index").plus(1)
                  : functions.lit(null).cast(DataTypes.LongType))
              .as(row));
      if (shareScans && !parquet) {
        // One task reads a whole block, from its first row to its last.
        columns.add(
            functions
                .struct(
                    metadata.getField("file_block_start").as("block"),
                    functions.monotonically_increasing_id().as("number"))
                .as(order));
      }
      scans.add(scan.select(columns.toArray(Column[]::new)));
    }
    Dataset<Row> rows = NanosecondColumns.asTimes(request, union(scans), parts);
    for (StructField field : rows.schema().fields()) {
      if (field.dataType() instanceof TimestampType
          || field.dataType() instanceof TimestampNTZType) {
        fields.computeIfPresent(
            merged.key(field.name()),
            (key, old) -> new StructField(old.name(), field.dataType(), true, old.metadata()));
      }
    }
    for (StructField field : folders) {
      rows =
          Columns.add(
              rows, facts.folderValue(place.file(), field.name()).cast(field.dataType()), field);
    }
    return new SparkTable(
        format == FileFormat.ORC ? "ORC" : "Parquet",
        rows,
        DataTypes.createStructType(List.copyOf(fields.values())),
        keys,
        place,
        files(),
        this);
  }

  private MergedSchema mergedSchema() {
    Map<String, Footer> examples = new LinkedHashMap<>();
    parts.forEach(part -> examples.putIfAbsent(part.schemaDigest, part));
    if (examples.size() > MOST_SCHEMAS) {
      throw request.refusal(
          "its parts have %,d different sets of columns, and the limit is %d. Save them with the same columns.",
          examples.size(), MOST_SCHEMAS);
    }
    Map<StructType, DataFile> distinct = new LinkedHashMap<>();
    examples.forEach(
        (digest, part) -> {
          schemas.put(digest, schemaOf(part));
          distinct.putIfAbsent(schemas.get(digest), part.file);
        });
    return new MergedSchema(request, distinct);
  }

  private StructType schemaOf(Footer part) {
    NanosecondColumns.allow(request, part, keys);
    if (!part.hasHalves) {
      return SparkTable.load(
              request, () -> reader().load(FileSystems.literal(part.file.location())))
          .schema();
    }
    try {
      return HalfLists.schema(request.storage(), part.file);
    } catch (IOException e) {
      throw part.file.unreadable(e);
    }
  }

  private Collection<List<Footer>> groups(int columns) {
    shareScans =
        parts.size() > 1
            && (parts.size() > Math.min(MOST_SCANS, FREE_SCANS + bytes / BYTES_PER_SCAN)
                || (long) parts.size() * columns > MOST_COLUMNS_IN_SCANS);
    return shareScans
        ? parts.stream()
            .collect(
                Collectors.groupingBy(
                    part -> part.schemaDigest, LinkedHashMap::new, Collectors.toList()))
            .values()
        : parts.stream().map(List::of).toList();
  }

  /** Spark would look at each named file in a task of its own, which costs more than reading it. */
  private Dataset<Row> scan(List<Footer> group, StructType schema) {
    String[] paths =
        group.stream()
            .map(part -> FileSystems.literal(part.file.location()))
            .toArray(String[]::new);
    Map<Boolean, List<StructField>> halves =
        Arrays.stream(schema.fields())
            .collect(
                Collectors.partitioningBy(field -> group.get(0).halfLists.contains(field.name())));
    DataFrameReader reader = reader().schema(DataTypes.createStructType(halves.get(false)));
    RuntimeConfig settings = request.spark().conf();
    String tasks = settings.get(LISTING_TASKS);
    settings.set(
        LISTING_TASKS, Integer.toString(request.spark().sparkContext().defaultParallelism()));
    try {
      Dataset<Row> scan = SparkTable.load(request, () -> reader.load(paths));
      for (StructField field : halves.get(true)) {
        Column metadata = scan.metadataColumn("_metadata");
        Column lists =
            functions
                .udf(new PagedVectors(request.storage(), field.name(), false), field.dataType())
                .apply(metadata.getField("file_path"), metadata.getField("row_index").plus(1));
        scan = Columns.add(scan, lists, field);
      }
      return scan;
    } finally {
      settings.set(LISTING_TASKS, tasks);
    }
  }

  private DataFrameReader reader() {
    return SparkTable.reader(request).format(format.label());
  }

  /** By halves, since Spark checks the whole plan again at each step. */
  private static Dataset<Row> union(List<Dataset<Row>> scans) {
    int half = scans.size() / 2;
    return half == 0
        ? scans.get(0)
        : union(scans.subList(0, half)).union(union(scans.subList(half, scans.size())));
  }

  /** The bytes that one task's row group may take. */
  private long groupBudget() {
    return executor.heapOfTask() / 4;
  }
}
