package lowdim.internal.io.parquet;

import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import lowdim.internal.Phrases;
import lowdim.internal.io.fs.DataFile;
import lowdim.internal.io.fs.FileSystems;
import lowdim.internal.io.fs.Storage;
import lowdim.internal.io.scan.FileFormat;
import lowdim.internal.io.scan.Request;
import org.apache.commons.codec.digest.DigestUtils;
import org.apache.orc.OrcFile;
import org.apache.orc.Reader;
import org.apache.parquet.HadoopReadOptions;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.ParquetMetadata;
import org.apache.parquet.hadoop.util.HadoopInputFile;
import org.apache.parquet.schema.MessageType;
import org.apache.spark.api.java.JavaSparkContext;

/** What the end of a Parquet or ORC file says of it. */
public final class Footer implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Up to this many are read faster than a Spark job starts. */
  private static final int READ_BY_DRIVER = 8;

  /** Equal for files to which Spark gives the same schema. */
  public final String schemaDigest;

  public final long rows;

  /** The lists of floats or doubles, which {@link PagedVectors} can read. */
  public final Set<String> floatLists = new HashSet<>();

  /** What each column takes in the largest row group. It is empty unless that group is large. */
  public final Map<String, Long> bytesInLargeGroup = new HashMap<>();

  private Footer(String schema, long rows) {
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
          : of(ofParquet(storage, file), largeGroupBytes);
    } catch (IOException | RuntimeException e) {
      // Both libraries throw unchecked exceptions at a file of another format.
      if (e instanceof IOException failure && FileSystems.isDenial(failure)) {
        throw file.unreadable(failure);
      }
      throw file.refusal(
          "is not a whole %s file (%s). Copy it again, or leave it out with a pattern such as 'DIR/*.%s'.",
          format == FileFormat.ORC ? "ORC" : "Parquet", Phrases.reason(e), format.label());
    }
  }

  static ParquetMetadata ofParquet(Storage storage, DataFile file) throws IOException {
    try (ParquetFileReader reader =
        ParquetFileReader.open(
            HadoopInputFile.fromPath(file.path(), storage.configuration()),
            HadoopReadOptions.builder(storage.configuration(), file.path()).build())) {
      return reader.getFooter();
    }
  }

  private static Footer of(ParquetMetadata metadata, long largeGroupBytes) {
    MessageType schema = metadata.getFileMetaData().getSchema();
    Footer footer =
        new Footer(
            schema.getFields().toString()
                + metadata
                    .getFileMetaData()
                    .getKeyValueMetaData()
                    .get("org.apache.spark.sql.parquet.row.metadata"),
            metadata.getBlocks().stream().mapToLong(BlockMetaData::getRowCount).sum());
    if (metadata.getFileMetaData().getFileDecryptor() == null) {
      schema.getColumns().stream()
          .filter(PagedVectors::reads)
          .forEach(leaf -> footer.floatLists.add(leaf.getPath()[0]));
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

  private static Footer ofOrc(Storage storage, DataFile file) throws IOException {
    try (Reader reader =
        OrcFile.createReader(
            file.path(),
            OrcFile.readerOptions(storage.configuration())
                .filesystem(storage.fileSystem(file.path())))) {
      return new Footer(reader.getSchema().toString(), reader.getNumberOfRows());
    }
  }
}
