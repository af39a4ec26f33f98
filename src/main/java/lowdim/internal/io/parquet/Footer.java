package lowdim.internal.io.parquet;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.FileFormat;
import lowdim.internal.io.scan.Request;
import lowdim.internal.ml.storage.Storage;
import org.apache.commons.codec.digest.DigestUtils;
import org.apache.orc.OrcFile;
import org.apache.orc.Reader;
import org.apache.parquet.HadoopReadOptions;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.hadoop.metadata.ColumnPath;
import org.apache.parquet.hadoop.metadata.ParquetMetadata;
import org.apache.parquet.hadoop.util.HadoopInputFile;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.apache.parquet.schema.Type;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * The metadata from the footer of one Parquet or ORC file: its row counts, and what its columns
 * hold.
 */
public final class Footer implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Up to this many are read faster than a Spark job starts. */
  private static final int READ_BY_DRIVER = 8;

  private static final Pattern BY_SPARK = Pattern.compile("/part-\\d{5}-[^/]*[-.]c\\d{3}[^/]*+$");

  public static final String SPARK_SCHEMA = "org.apache.spark.sql.parquet.row.metadata";
  public static final String SPARK_VERSION = "org.apache.spark.version";

  public final DataFile file;

  /** Equal for files to which Spark gives the same schema. */
  public final String schemaDigest;

  public final long rows;

  /** The rows of each Parquet row group, and its bytes as stored. */
  public final long[] groupRows;

  public final long[] groupBytes;

  /** Whether Spark moves its dates when it reads them, as it does with those of Spark 2. */
  public final boolean hasOldCalendar;

  /** Null unless Spark would refuse the whole file. Then it is the schema as JSON. */
  public final String ownSchema;

  /** The columns that Spark cannot read, each with the fault as the end of a sentence. */
  public final Map<String, String> unreadable = new HashMap<>();

  /** Those of the {@link #floatLists} that have 16 bits. */
  public final Set<String> halfLists = new HashSet<>();

  /**
   * Of the columns to which Spark gives an array of numbers, those that {@link FloatLists} reads.
   */
  public final Set<String> floatLists = new HashSet<>();

  /** Those that measure nothing: the index of pandas, and times in nanoseconds. */
  public final Set<String> keyColumns = new HashSet<>();

  /** The columns that are or hold {@link NanosecondColumns}. */
  final List<String> withNanoseconds = new ArrayList<>();

  /** Those of them that are times themselves, and whether each has a zone. */
  final Map<String, Boolean> nanosecondTimes = new HashMap<>();

  /** What each column takes in the largest row group. It is empty unless that group is large. */
  public final Map<String, Long> bytesInLargeGroup = new HashMap<>();

  private Footer(
      DataFile file,
      String schema,
      long rows,
      List<BlockMetaData> groups,
      String ownSchema,
      boolean hasOldCalendar) {
    this.ownSchema = ownSchema;
    this.file = file;
    this.hasOldCalendar = hasOldCalendar;
    groupRows = groups.stream().mapToLong(BlockMetaData::getRowCount).toArray();
    groupBytes =
        groups.stream()
            .mapToLong(
                group ->
                    group.getColumns().stream()
                        .filter(chunk -> !chunk.isEncrypted())
                        .mapToLong(ColumnChunkMetaData::getTotalSize)
                        .sum())
            .toArray();
    this.schemaDigest = DigestUtils.sha256Hex(schema);
    this.rows = rows;
  }

  public boolean hasNanoseconds() {
    return !withNanoseconds.isEmpty();
  }

  public static List<Footer> of(
      Request request, FileFormat format, List<DataFile> files, long largeGroupBytes) {
    Storage storage = request.storage();
    return each(
        request,
        files,
        file -> {
          try {
            return format == FileFormat.ORC
                ? ofOrc(storage, file)
                : of(
                    file,
                    WriterFaults.checked(storage, file, ofParquet(storage, file)),
                    largeGroupBytes);
          } catch (BadInputException e) {
            throw e;
          } catch (IOException | RuntimeException e) {
            // Both libraries throw unchecked exceptions at a file of another format.
            throw ParquetFile.unreadable(file, e);
          }
        });
  }

  /**
   * Those of the Parquet files behind rows that Spark chose, unless Spark wrote them. A file that
   * is forbidden or damaged is left to Spark.
   */
  public static List<Footer> ofForeignFiles(Request request, Dataset<Row> rows) {
    Storage storage = request.storage();
    List<DataFile> files;
    try {
      files =
          Arrays.stream(rows.inputFiles())
              .filter(name -> !BY_SPARK.matcher(name).find())
              .map(DataFile::ofUri)
              .filter(file -> file.extension().matches("parquet|parq|pq|"))
              .toList();
    } catch (Exception forbidden) { // Scala throws checked exceptions without declaring them.
      return List.of();
    }
    return each(
        request,
        files,
        file -> {
          ParquetMetadata metadata;
          try {
            metadata = ofParquet(storage, file);
          } catch (Exception leftToSpark) {
            return null;
          }
          return of(file, WriterFaults.checked(storage, file, metadata), Long.MAX_VALUE);
        });
  }

  private interface Reading extends Function<DataFile, Footer>, Serializable {}

  private static List<Footer> each(Request request, List<DataFile> files, Reading reading) {
    JavaSparkContext context = JavaSparkContext.fromSparkContext(request.spark().sparkContext());
    Stream<Footer> footers =
        files.size() <= READ_BY_DRIVER
            ? files.stream().map(reading)
            : context
                .parallelize(
                    new ArrayList<>(files), Math.min(files.size(), context.defaultParallelism()))
                .map(reading::apply)
                .collect()
                .stream();
    return footers.filter(Objects::nonNull).toList();
  }

  static ParquetMetadata ofParquet(Storage storage, DataFile file) throws IOException {
    try (ParquetFileReader reader =
        ParquetFileReader.open(
            HadoopInputFile.fromPath(storage.reachable(file.path()), storage.configuration()),
            HadoopReadOptions.builder(storage.configuration(), file.path()).build())) {
      return reader.getFooter();
    }
  }

  static Footer of(DataFile file, ParquetMetadata metadata, long largeGroupBytes) {
    MessageType schema = metadata.getFileMetaData().getSchema();
    Map<String, String> notes = metadata.getFileMetaData().getKeyValueMetaData();
    Set<String> encrypted =
        metadata.getBlocks().stream()
            .limit(1)
            .flatMap(group -> group.getColumns().stream())
            .filter(
                chunk ->
                    chunk.isEncrypted() && metadata.getFileMetaData().getFileDecryptor() == null)
            .map(chunk -> chunk.getPath().toArray()[0])
            .collect(Collectors.toSet());
    Map<String, String> faults = SparkTypes.unreadable(schema, encrypted);
    boolean refused =
        !faults.isEmpty() || schema.getFields().stream().anyMatch(SparkTypes::isHalfList);
    Footer footer =
        new Footer(
            file,
            schema.getFields().toString() + notes.get(SPARK_SCHEMA),
            metadata.getBlocks().stream().mapToLong(BlockMetaData::getRowCount).sum(),
            metadata.getBlocks(),
            refused ? SparkTypes.schema(schema, faults).json() : null,
            notes.keySet().stream().anyMatch(key -> key.startsWith("org.apache.spark.legacy"))
                || notes.getOrDefault(SPARK_VERSION, "").matches("([12]|3\\.0)\\..*"));
    schema.getColumns().stream()
        .filter(leaf -> NanosecondColumns.isNanoseconds(leaf.getPrimitiveType()))
        .map(leaf -> leaf.getPath()[0])
        .distinct()
        .forEach(footer.withNanoseconds::add);
    for (Type field : schema.getFields()) {
      if (NanosecondColumns.isNanoseconds(field) && !field.isRepetition(Type.Repetition.REPEATED)) {
        footer.nanosecondTimes.put(field.getName(), NanosecondColumns.hasZone(field));
      }
    }
    footer.unreadable.putAll(faults);
    footer.keyColumns.addAll(footer.withNanoseconds);
    footer.keyColumns.addAll(indexColumns(notes.get("pandas")));
    if (metadata.getFileMetaData().getFileDecryptor() == null) {
      schema.getColumns().stream()
          .filter(
              leaf ->
                  !encrypted.contains(leaf.getPath()[0])
                      && holdsFloatLists(leaf, metadata.getBlocks()))
          .forEach(leaf -> footer.floatLists.add(leaf.getPath()[0]));
      schema.getFields().stream()
          .filter(SparkTypes::isHalfList)
          .forEach(field -> footer.halfLists.add(field.getName()));
    }
    metadata.getBlocks().stream()
        .max(Comparator.comparingLong(BlockMetaData::getTotalByteSize))
        .filter(group -> group.getTotalByteSize() > largeGroupBytes)
        .ifPresent(
            group ->
                group.getColumns().stream()
                    .filter(chunk -> !encrypted.contains(chunk.getPath().toArray()[0]))
                    .forEach(
                        chunk ->
                            footer.bytesInLargeGroup.merge(
                                chunk.getPath().toArray()[0], chunk.getTotalSize(), Long::sum)));
    return footer;
  }

  /** An index that merely counts the rows is described by an object, and has no column. */
  private static List<String> indexColumns(String pandasNote) {
    List<String> names = new ArrayList<>();
    try {
      for (JsonNode index :
          new ObjectMapper().readTree(Objects.toString(pandasNote, "{}")).path("index_columns")) {
        if (index.isTextual()) {
          names.add(index.textValue());
        }
      }
    } catch (JsonProcessingException notPandas) {
      return List.of();
    }
    return names;
  }

  /** Only early writers pack levels without runs. */
  private static boolean holdsFloatLists(ColumnDescriptor leaf, List<BlockMetaData> groups) {
    PrimitiveTypeName type = leaf.getPrimitiveType().getPrimitiveTypeName();
    ColumnPath path = ColumnPath.get(leaf.getPath());
    return leaf.getMaxRepetitionLevel() == 1
        && leaf.getPath().length > 1
        && (type == PrimitiveTypeName.FLOAT
            || type == PrimitiveTypeName.DOUBLE
            || SparkTypes.isHalf(leaf.getPrimitiveType()))
        && groups.stream()
            .flatMap(group -> group.getColumns().stream())
            .filter(chunk -> chunk.getPath().equals(path))
            .flatMap(chunk -> chunk.getEncodings().stream())
            .noneMatch(encoding -> encoding.name().equals("BIT_PACKED"));
  }

  private static Footer ofOrc(Storage storage, DataFile file) throws IOException {
    try (Reader reader =
        OrcFile.createReader(
            file.path(),
            OrcFile.readerOptions(storage.configuration())
                .filesystem(storage.fileSystem(file.path())))) {
      return new Footer(
          file, reader.getSchema().toString(), reader.getNumberOfRows(), List.of(), null, false);
    }
  }
}
