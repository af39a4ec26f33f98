package lowdim.internal.io.parquet;

import java.io.IOException;
import java.util.Optional;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.ml.storage.Storage;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.Type;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructType;

/** Lists of 16-bit floats, which Spark refuses. It reads the other columns, and lowdim these. */
public final class HalfLists {
  private HalfLists() {}

  /** The schema of a file that has such lists, in which they are arrays of floats. */
  public static StructType schema(Storage storage, DataFile file) throws IOException {
    MessageType stored = Footer.ofParquet(storage, file).getFileMetaData().getSchema();
    StructType schema = new StructType();
    for (Type field : stored.getFields()) {
      boolean strayHalves =
          !SparkTypes.isHalfList(field)
              && new MessageType("column", field)
                  .getColumns().stream()
                      .anyMatch(leaf -> SparkTypes.isHalf(leaf.getPrimitiveType()));
      Optional<DataType> type = SparkTypes.of(field);
      if (strayHalves) {
        throw file.refusal(
            "has 16-bit floats in %s, and those are read only as a column of plain lists. Save them so, or as 32-bit floats, as with astype('float32') in pandas.",
            BadValue.column(field.getName()));
      }
      if (type.isEmpty()) {
        throw file.refusal(
            "has lists of 16-bit floats, beside which %s cannot be read. Save all 16-bit floats as 32-bit ones, or leave that column out of the file.",
            BadValue.column(field.getName()));
      }
      schema = schema.add(field.getName(), type.get());
    }
    return schema;
  }
}
