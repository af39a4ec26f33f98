package lowdim.internal.io.scan;

import java.util.List;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NullType;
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
                        ? DataTypes.StringType
                        : found.apply(name).dataType(),
                    true))
        .toList();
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
