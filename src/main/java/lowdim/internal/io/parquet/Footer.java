package lowdim.internal.io.parquet;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.FileFormat;
import lowdim.internal.io.scan.IdColumns;
import lowdim.internal.io.scan.Request;
import lowdim.internal.ml.storage.FileSystems;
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
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.hadoop.metadata.ParquetMetadata;
import org.apache.parquet.hadoop.util.HadoopInputFile;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.apache.parquet.schema.Type;
import org.apache.spark.api.java.JavaSparkContext;

/** What the end of a Parquet or ORC file says of it. */
public final class Footer implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Up to this many are read faster than a Spark job starts. */
  private static final int READ_BY_DRIVER = 8;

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

  /** Whether any column has 16-bit floats, at which Spark refuses the whole file. */
  public final boolean hasHalves;

  /** Those of the {@link #floatLists} that have 16 bits. */
  public final Set<String> halfLists = new HashSet<>();

  /**
   * Of the columns to which Spark gives an array of numbers, those that {@link FloatLists} reads.
   */
  public final Set<String> floatLists = new HashSet<>();

  /** Those that pandas stored its index in. */
  public final Set<String> indexColumns = new HashSet<>();

  /**
   * The columns that {@link FirstRecords} can read, which are none if the file is ORC or encrypted.
   */
  public final Set<String> pagedColumns = new HashSet<>();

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
      boolean hasHalves,
      boolean hasOldCalendar) {
    this.hasHalves = hasHalves;
    this.file = file;
    this.hasOldCalendar = hasOldCalendar;
    groupRows = groups.stream().mapToLong(BlockMetaData::getRowCount).toArray();
    groupBytes = groups.stream().mapToLong(BlockMetaData::getCompressedSize).toArray();
    this.schemaDigest = DigestUtils.sha256Hex(schema);
    this.rows = rows;
  }

  public static List<Footer> of(
      Request request, FileFormat format, List<DataFile> files, long largeGroupBytes) {
    Storage storage = request.storage();
    if (files.size() <= READ_BY_DRIVER) {
      return files.stream().map(file -> of(storage, format, file, largeGroupBytes)).toList();
    }
    JavaSparkContext context = JavaSparkContext.fromSparkContext(request.spark().sparkContext());
    return context
        .parallelize(new ArrayList<>(files), Math.min(files.size(), context.defaultParallelism()))
        .map(file -> of(storage, format, file, largeGroupBytes))
        .collect();
  }

  private static Footer of(
      Storage storage, FileFormat format, DataFile file, long largeGroupBytes) {
    try {
      return format == FileFormat.ORC
          ? ofOrc(storage, file)
          : of(file, withKnownCodecs(storage, file, ofParquet(storage, file)), largeGroupBytes);
    } catch (BadInputException e) {
      throw e;
    } catch (IOException | RuntimeException e) {
      // Both libraries throw unchecked exceptions at a file of another format.
      if (e instanceof IOException failure && FileSystems.isDenial(failure)) {
        throw file.unreadable(failure);
      }
      if (e instanceof NullPointerException && Phrases.reason(e).contains("LogicalType")) {
        throw file.refusal(
            "has a type that this Spark cannot open, such as 16-bit floats. Use Spark 4, or save those as 32-bit floats.");
      }
      throw file.refusal(
          "is not a whole %s file (%s). Copy it again, or leave it out with a pattern such as 'DIR/*.%s'.",
          format == FileFormat.ORC ? "ORC" : "Parquet", Phrases.reason(e), format.label());
    }
  }

  /** For a Parquet file that Spark chose, and may pass over if it is damaged. */
  public static Set<String> indexColumnsOf(Storage storage, DataFile file) {
    try {
      return of(file, ofParquet(storage, file), Long.MAX_VALUE).indexColumns;
    } catch (IOException | RuntimeException damaged) {
      return Set.of();
    }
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
    Footer footer =
        new Footer(
            file,
            schema.getFields().toString() + notes.get(SPARK_SCHEMA),
            metadata.getBlocks().stream().mapToLong(BlockMetaData::getRowCount).sum(),
            metadata.getBlocks(),
            schema.getColumns().stream()
                .anyMatch(leaf -> SparkTypes.isHalf(leaf.getPrimitiveType())),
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
    footer.indexColumns.addAll(indexColumns(notes.get("pandas")));
    if (metadata.getFileMetaData().getFileDecryptor() == null) {
      schema.getFields().stream()
          .filter(
              field ->
                  !field.isPrimitive()
                      || !isNumber(field.asPrimitiveType())
                      || IdColumns.needsValues(field.getName()))
          .forEach(field -> footer.pagedColumns.add(field.getName()));
      schema.getColumns().stream()
          .filter(leaf -> holdsFloatLists(leaf, metadata.getBlocks()))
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
                group
                    .getColumns()
                    .forEach(
                        chunk ->
                            footer.bytesInLargeGroup.merge(
                                chunk.getPath().toArray()[0], chunk.getTotalSize(), Long::sum)));
    return footer;
  }

  /** Spark ships neither Brotli nor LZO, though a cluster may have added them. */
  private static ParquetMetadata withKnownCodecs(
      Storage storage, DataFile file, ParquetMetadata metadata) {
    for (ColumnChunkMetaData chunk :
        metadata.getBlocks().isEmpty()
            ? List.<ColumnChunkMetaData>of()
            : metadata.getBlocks().get(0).getColumns()) {
      String codec =
          chunk.isEncrypted() ? null : chunk.getCodec().getHadoopCompressionCodecClassName();
      if (codec != null
          && chunk.getCodec().name().matches("BROTLI|LZO")
          && storage.configuration().getClassByNameOrNull(codec) == null) {
        throw file.refusal(
            "is Parquet compressed with %s, which Spark cannot unpack. Save it again, as with pyarrow.parquet.write_table(table, path, compression='zstd').",
            chunk.getCodec() == CompressionCodecName.LZO ? "LZO" : "Brotli");
      }
    }
    return metadata;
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

  private static boolean isNumber(PrimitiveType type) {
    return type.getPrimitiveTypeName().javaType != Binary.class;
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
          file, reader.getSchema().toString(), reader.getNumberOfRows(), List.of(), false, false);
    }
  }
}
