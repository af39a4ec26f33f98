package lowdim.internal.io.table;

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
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.parquet.Footer;
import lowdim.internal.io.parquet.NanosecondColumns;
import lowdim.internal.io.parquet.PagedVectors;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.FileFormat;
import lowdim.internal.io.scan.FolderColumns;
import lowdim.internal.io.scan.Request;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.ExecutorSize;
import lowdim.internal.ml.storage.FileSystems;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF0;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * A list of Parquet or ORC files as one table. Spark decodes them and merges their schemas, but
 * chooses neither the files nor their order.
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
  private final Request request;
  private final FileFormat format;
  private final List<Footer> parts;
  private final long bytes;
  private final List<StructField> folders;
  private final FileFacts facts;

  /** Those of the user that apply to the files. */
  private final Map<String, String> options;

  private boolean shareScans;
  private boolean numbered = true;
  private SparkTable.Place place;
  private Column orderInFile;

  private ColumnarFiles(
      Request request,
      FileFormat format,
      List<Footer> parts,
      List<StructField> folders,
      Map<String, String> options) {
    this.request = request;
    this.format = format;
    this.parts = parts;
    this.folders = folders;
    this.options = options;
    bytes = parts.stream().mapToLong(part -> part.file.length()).sum();
    facts = new FileFacts(request, parts);
  }

  public static SparkTable open(Request request, FileFormat format, List<DataFile> files) {
    List<Footer> all = footers(request, format, files);
    // A part without rows often has made-up types.
    List<Footer> filled = all.stream().filter(part -> part.rows > 0).toList();
    List<Footer> parts = filled.isEmpty() ? all.subList(0, 1) : filled;
    List<StructField> folders =
        FolderColumns.typed(request, parts.stream().map(part -> part.file).toList());
    return new ColumnarFiles(request, format, parts, folders, request.options().sourceOptions())
        .merged();
  }

  /**
   * The files of a table, in one scan with the table's schema. They keep Spark's order, as the
   * table would.
   *
   * @param partitions the columns of the schema whose values the files have as those of folders
   */
  static SparkTable ofTable(
      Request request,
      String description,
      StructType schema,
      List<StructField> partitions,
      List<Footer> parts) {
    ColumnarFiles files =
        new ColumnarFiles(request, FileFormat.PARQUET, parts, partitions, Map.of());
    files.numbered = false;
    List<StructField> stored = new ArrayList<>(List.of(schema.fields()));
    stored.removeAll(partitions);
    Dataset<Row> scan =
        files.scan(parts, DataTypes.createStructType(stored), files.placeBeside(schema));
    Set<String> keys = new HashSet<>();
    parts.forEach(part -> keys.addAll(part.keyColumns));
    return new SparkTable(
        description,
        files.withFolders(scan),
        schema,
        keys,
        Map.of(),
        files.place,
        List.of(),
        files);
  }

  static List<Footer> footers(Request request, FileFormat format, List<DataFile> files) {
    return Footer.of(request, format, files, groupBudget(request));
  }

  private List<DataFile> files() {
    return parts.stream().map(part -> part.file).toList();
  }

  long rows() {
    return parts.stream().mapToLong(part -> part.rows).sum();
  }

  /** Each row's position from 0, where the files themselves tell it. */
  Optional<Column> position() {
    return format == FileFormat.PARQUET && numbered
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

  /** Whether a read option or a setting asks for something that only Spark's reader does. */
  boolean wantsSparksReader() {
    return !options.isEmpty()
        || Stream.of("Corrupt", "Missing")
            .anyMatch(
                kind ->
                    Boolean.parseBoolean(
                        request.spark().conf().get("spark.sql.files.ignore" + kind + "Files")));
  }

  /**
   * The column of {@link #lists} read page by page, unless Spark's reader is wanted and can read
   * it.
   */
  Optional<PagedVectors> paged(StructField lists) {
    String name = lists.name();
    boolean beyondSpark =
        parts.stream()
            .anyMatch(
                part ->
                    part.halfLists.contains(name)
                        || part.bytesInLargeGroup.getOrDefault(name, 0L) > groupBudget(request));
    return beyondSpark || !wantsSparksReader()
        ? Optional.of(new PagedVectors(request.storage(), facts.footers(), lists))
        : Optional.empty();
  }

  /** Refuses a row group that no task could hold, since Spark reads these columns of it at once. */
  void requireRoomFor(List<String> columns) {
    long heap = ExecutorSize.of(request.spark().sparkContext()).heap();
    for (Footer part : parts) {
      Map<String, Long> sizes = part.bytesInLargeGroup;
      long needed =
          sizes.isEmpty()
              ? 0
              : columns.stream().mapToLong(name -> sizes.getOrDefault(name, 0L)).sum();
      if (needed > heap) {
        throw part.file.refusal(
            "has a row group of %,d MB, which is read at once, and the heap has %,d MB. Raise --driver-memory (on a cluster, spark.executor.memory), or save it in smaller groups, as with row_group_size=10000 in PyArrow.",
            needed >> 20, heap >> 20);
      }
    }
  }

  private SparkTable merged() {
    Map<String, Footer> examples = new LinkedHashMap<>();
    parts.forEach(part -> examples.putIfAbsent(part.schemaDigest, part));
    if (examples.size() > MOST_SCHEMAS) {
      throw request.refusal(
          "its parts have %,d different sets of columns, and the limit is %d. Save them with the same columns.",
          examples.size(), MOST_SCHEMAS);
    }
    Map<String, StructType> schemas = new HashMap<>();
    Map<StructType, DataFile> distinct = new LinkedHashMap<>();
    examples.forEach(
        (digest, part) -> {
          schemas.put(digest, schemaOf(request, format, options, part));
          distinct.putIfAbsent(schemas.get(digest), part.file);
        });
    StructType taken =
        new StructType(
            Stream.concat(
                    distinct.keySet().stream().flatMap(schema -> Arrays.stream(schema.fields())),
                    folders.stream())
                .toArray(StructField[]::new));
    List<String> helpers = placeBeside(taken);
    Dataset<Row> rows =
        new PartSchemas(request, distinct)
            .union(
                groups(taken.size()).stream()
                    .map(group -> scan(group, schemas.get(group.get(0).schemaDigest), helpers))
                    .toList());
    rows = withFolders(NanosecondColumns.asTimes(request, rows, parts));
    StructType schema = rows.drop(helpers.toArray(String[]::new)).schema();
    Set<String> keys = new HashSet<>();
    folders.forEach(field -> keys.add(field.name()));
    parts.forEach(part -> keys.addAll(part.keyColumns));
    // The files of a partition that is read alone may hold its key.
    Arrays.stream(schema.fields())
        .filter(
            field ->
                PartSchemas.isWhole(field.dataType())
                    && parts.get(0).file.location().contains("/" + field.name() + "="))
        .forEach(field -> keys.add(field.name()));
    Map<String, String> unreadable = new HashMap<>();
    parts.forEach(part -> unreadable.putAll(part.unreadable));
    return new SparkTable(
        format == FileFormat.ORC ? "ORC" : "Parquet",
        rows,
        schema,
        keys,
        unreadable,
        place,
        files(),
        this);
  }

  /** Names the helper columns of a scan so that they differ from these. */
  private List<String> placeBeside(StructType taken) {
    List<String> helpers =
        Stream.of("file", "row", "order").map(name -> Columns.unused(taken, name)).toList();
    place = new SparkTable.Place(functions.col(helpers.get(0)), functions.col(helpers.get(1)));
    orderInFile = functions.col(helpers.get(2));
    return helpers;
  }

  /** As in Spark, a folder's value takes the place of a column of the same name. */
  private Dataset<Row> withFolders(Dataset<Row> scan) {
    Dataset<Row> rows = scan;
    for (StructField field : folders) {
      Column value = facts.folderValue(place.file(), field.name()).cast(field.dataType());
      rows = rows.withColumn(field.name(), value);
    }
    return rows;
  }

  static StructType schemaOf(
      Request request, FileFormat format, Map<String, String> options, Footer part) {
    DataFrameReader reader = request.spark().read().options(options).format(format.label());
    return part.ownSchema != null
        ? (StructType) DataType.fromJson(part.ownSchema)
        : SparkTable.load(request, () -> reader.load(FileSystems.literal(part.file.location())))
            .schema();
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

  /** The columns of the schema, and then the helpers: a row's file, its number, and its order. */
  private Dataset<Row> scan(List<Footer> group, StructType schema, List<String> helpers) {
    Footer first = group.get(0);
    String[] paths =
        group.stream()
            .map(part -> FileSystems.literal(part.file.location()))
            .toArray(String[]::new);
    StructType bySpark =
        DataTypes.createStructType(
            Arrays.stream(schema.fields())
                .filter(
                    field ->
                        !first.halfLists.contains(field.name())
                            && !first.unreadable.containsKey(field.name()))
                .toList());
    DataFrameReader reader = request.spark().read().options(options).format(format.label());
    Dataset<Row> scan = SparkTable.load(request, () -> reader.schema(bySpark).load(paths));
    Column metadata = scan.metadataColumn("_metadata");
    Column file = metadata.getField("file_path");
    boolean parquet = format == FileFormat.PARQUET;
    Column row =
        parquet
            ? metadata.getField("row_index").plus(1)
            : functions.lit(null).cast(DataTypes.LongType);
    List<Column> columns = new ArrayList<>();
    for (StructField field : schema.fields()) {
      String name = field.name();
      if (first.halfLists.contains(name)) {
        columns.add(
            new PagedVectors(request.storage(), facts.footers(), field)
                .column(scan, file, row)
                .as(name));
      } else {
        columns.add(
            first.unreadable.containsKey(name) ? refusing(first, name) : Columns.named(name));
      }
    }
    columns.addAll(List.of(file.as(helpers.get(0)), row.as(helpers.get(1))));
    if (shareScans && !parquet) {
      // One task reads a whole block, from its first row to its last.
      columns.add(
          functions
              .struct(
                  metadata.getField("file_block_start").as("block"),
                  functions.monotonically_increasing_id().as("number"))
              .as(helpers.get(2)));
    }
    return scan.select(columns.toArray(Column[]::new));
  }

  /** Spark prunes this column from a job that does not need it. Any other job stops. */
  private static Column refusing(Footer part, String name) {
    String message =
        Phrases.format(
            "%s: %s %s, or leave it out: give --keep and --id other columns, or none.",
            part.file, BadValue.column(name), part.unreadable.get(name));
    UDF0<String> refusal =
        () -> {
          throw new BadInputException(message);
        };
    return functions.udf(refusal, DataTypes.StringType).apply().as(name);
  }

  /** The bytes that one task's row group may take. */
  private static long groupBudget(Request request) {
    return ExecutorSize.of(request.spark().sparkContext()).heapOfTask() / 4;
  }
}
