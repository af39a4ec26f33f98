package lowdim.internal.io.parquet;

import java.io.IOException;
import java.util.Arrays;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.ml.storage.Storage;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.hadoop.metadata.ParquetMetadata;

/** Refuses the Parquet files that Spark would misread, or fail on without naming the cause. */
final class WriterFaults {
  private WriterFaults() {}

  static ParquetMetadata checked(Storage storage, DataFile file, ParquetMetadata metadata) {
    boolean byDuckDb =
        String.valueOf(metadata.getFileMetaData().getCreatedBy()).startsWith("DuckDB");
    for (int group = 0; group < metadata.getBlocks().size() && (group == 0 || byDuckDb); group++) {
      BlockMetaData block = metadata.getBlocks().get(group);
      for (ColumnChunkMetaData chunk :
          block.getColumns().stream().filter(it -> !it.isEncrypted()).toList()) {
        requireCodec(storage, file, chunk.getCodec());
        // Even a null array has as many levels as the others, and each counts as a null.
        if (byDuckDb
            && chunk.getValueCount() > block.getRowCount()
            && chunk.getStatistics().getNumNulls() != 0) {
          requireSoundLevels(storage, file, group, chunk);
        }
      }
    }
    return metadata;
  }

  /** Spark ships neither Brotli nor LZO, though a cluster may have added them. */
  private static void requireCodec(Storage storage, DataFile file, CompressionCodecName codec) {
    if (codec.name().matches("BROTLI|LZO")
        && storage.configuration().getClassByNameOrNull(codec.getHadoopCompressionCodecClassName())
            == null) {
      throw file.refusal(
          "is Parquet compressed with %s, which Spark cannot unpack. Save it again, as with pyarrow.parquet.write_table(table, path, compression='zstd').",
          codec == CompressionCodecName.LZO ? "LZO" : "Brotli");
    }
  }

  /**
   * For a null array of a fixed size, DuckDB goes on with a list that it has just declared null.
   * Spark then shifts the values that follow into other rows.
   */
  private static void requireSoundLevels(
      Storage storage, DataFile file, int group, ColumnChunkMetaData chunk) {
    String[] path = chunk.getPath().toArray();
    try (ParquetFile pages = new ParquetFile(storage, file)) {
      ColumnDescriptor leaf = pages.schema().getColumnDescription(path);
      // For each level of repetition, the level of definition from which that list has items.
      int[] filled = new int[leaf.getMaxRepetitionLevel() + 1];
      for (int depth = path.length; depth > 0; depth--) {
        String[] outer = Arrays.copyOf(path, depth);
        filled[pages.schema().getMaxRepetitionLevel(outer)] =
            pages.schema().getMaxDefinitionLevel(outer);
      }
      ColumnReader levels = pages.values(group, leaf);
      for (long left = chunk.getValueCount(); left > 0; left--) {
        int repetition = levels.getCurrentRepetitionLevel();
        if (repetition > 0 && levels.getCurrentDefinitionLevel() < filled[repetition]) {
          throw file.refusal(
              "has null arrays in %s, which DuckDB has written so that readers shift values into other rows. Write it again with the column cast to a list, as in CAST(%s AS FLOAT[]).",
              BadValue.column(path[0]), Phrases.printable(path[0]));
        }
        levels.consume();
      }
    } catch (BadInputException e) {
      throw e;
    } catch (IOException | RuntimeException e) {
      throw ParquetFile.unreadable(file, e);
    }
  }
}
