package lowdim.internal.io.scan;

import java.io.IOException;
import java.util.List;
import java.util.Objects;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.ml.storage.FileSystems;
import lowdim.internal.ml.storage.Manifest;
import org.apache.commons.lang3.math.NumberUtils;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NullType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** The columns that folders such as {@code year=2024} give to the files in them. */
public final class FolderColumns {
  private FolderColumns() {}

  /** In the order of their first appearance. A notice names those that some file lacks. */
  public static List<String> names(Request request, List<DataFile> files) {
    List<String> names =
        files.stream().flatMap(file -> file.folderValues().keySet().stream()).distinct().toList();
    UniqueNames unique = new UniqueNames(List.of());
    for (String name : names) {
      if (!unique.claim(name).equals(name)) {
        throw request.refusal(
            "its folders spell the %s in more than one way. Rename them alike.",
            BadValue.column(name));
      }
      files.stream()
          .filter(file -> !file.folderValues().containsKey(name))
          .findFirst()
          .ifPresent(
              file ->
                  request.notice(
                      "%s is empty for the files that lie in no folder %s=..., such as %s.",
                      BadValue.column(name), Phrases.printable(name), file));
    }
    return names;
  }

  /**
   * In the types that Spark's own discovery gives them, or as text where that finds no such column.
   */
  public static List<StructField> typed(Request request, List<DataFile> files) {
    List<String> names = names(request, files);
    StructType found = names.isEmpty() ? new StructType() : discovered(request);
    return names.stream()
        .map(
            name ->
                DataTypes.createStructField(
                    name,
                    found.getFieldIndex(name).isEmpty()
                            || found.apply(name).dataType() instanceof NullType
                            || (found.apply(name).dataType() instanceof NumericType
                                && wasText(request, files, name))
                        ? DataTypes.StringType
                        : found.apply(name).dataType(),
                    true))
        .toList();
  }

  /**
   * In lowdim's own output, a value such as 007 shows that the column was text. As numbers, 007 and
   * 7 would be one key.
   */
  private static boolean wasText(Request request, List<DataFile> files, String name) {
    List<String> values =
        files.stream()
            .map(file -> file.folderValues().get(name))
            .filter(Objects::nonNull)
            .distinct()
            .toList();
    if (values.stream().allMatch(value -> value.matches("0|-?[1-9]\\d*"))
        || values.stream()
            .allMatch(value -> value.equals(Double.toString(NumberUtils.toDouble(value))))) {
      return false;
    }
    Path mark = new Path(request.storage().qualified(request.path()), Manifest.FILE);
    try {
      return request.storage().fileSystem(mark).exists(mark);
    } catch (IOException e) {
      throw FileSystems.unreachable(request.path(), e);
    }
  }

  /** With a schema given, Spark opens no file. */
  private static StructType discovered(Request request) {
    try {
      DataFrameReader reader =
          request
              .spark()
              .read()
              .schema("`no such column` INT")
              .option("ignoreInvalidPartitionPaths", true);
      // Spark takes the matches of a pattern for one table only if it is told the folder above
      // them.
      Path base = request.storage().qualified(request.path());
      while (!request.storage().fileSystem(base).exists(base)) {
        base = base.getParent();
      }
      return reader.option("basePath", base.toString()).parquet(request.pathForSpark()).schema();
    } catch (Exception
        | AssertionError unevenFolders) { // Scala throws checked exceptions without declaring them.
      return new StructType();
    }
  }
}
