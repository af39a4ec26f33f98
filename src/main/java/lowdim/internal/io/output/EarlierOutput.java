package lowdim.internal.io.output;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import lowdim.internal.codes.CodeLayout;
import lowdim.internal.columns.CodeColumn;
import lowdim.internal.columns.Columns;
import lowdim.internal.io.fs.DataFile;
import lowdim.internal.io.fs.FileSystems;
import lowdim.internal.io.fs.Storage;
import lowdim.internal.io.scan.Limits;
import lowdim.internal.saving.StageReader;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.spark.ml.feature.PCAModel;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * Tells what lowdim wrote from anyone else's work, by its content. No release has left a mark of
 * its own, and names such as {@code part-0} or {@code data} prove nothing.
 */
final class EarlierOutput {
  /** The columns of the results that have no vectors. */
  static final List<List<String>> FIXED_COLUMNS =
      List.of(
          List.of("query", "neighbor", "rank", "distance"),
          List.of("id", "group", "keep"),
          List.of("id", "group", "keep", "reference"));

  /** In the metadata of the first column of kept rows. Its value is their {@link #signature}. */
  static final String KEPT_ROWS = "lowdim.keptRows";

  /** What Spark or a file browser leaves beside data. */
  private static final Pattern LITTER =
      Pattern.compile(
          "_SUCCESS|_(started|committed)_\\w*\\d|_(common_)?metadata|\\..*\\.crc|\\.DS_Store|Thumbs\\.db");

  /** All parts of one write have its UUID in their names. */
  private static final Pattern PART =
      Pattern.compile(
          "part-\\d++-(?:tid-\\d++-)?([0-9a-f-]{36}).*\\.(parquet|orc|json|avro)(\\.\\w++)?");

  private static final Pattern DELTA =
      Pattern.compile("_delta_log/|_change_data/|deletion_vector_.*\\.bin|" + PART);
  private static final Pattern MODEL = Pattern.compile("metadata/|data/|params/|layout\\.json");
  private static final Pattern REPORT = Pattern.compile("results\\.(json|csv)|report\\.html");
  private static final Pattern NPY =
      Pattern.compile(
          "\u0093NUMPY\1\0.\0\\{'descr': '<f[48]', 'fortran_order': False, 'shape': \\(\\d++, \\d++\\), }",
          Pattern.DOTALL);
  private static final Pattern NPY_OF_BYTES =
      Pattern.compile(
          "\u0093NUMPY\1\0.\0\\{'descr': '\\|u1', 'fortran_order': False, 'shape': \\(\\d++, (\\d{1,6})\\), } *+\n",
          Pattern.DOTALL);
  private static final Pattern LIBSVM =
      Pattern.compile("(?:NaN|[\\d.eE+-]++)(?: (\\d++):[\\d.E-]++)++");
  private static final int LINES_LOOKED_AT = 20;

  private final SparkSession spark;
  private final Storage storage;

  EarlierOutput(Footprint job) {
    spark = job.spark();
    storage = job.storage();
  }

  /**
   * Of the columns' names. Spark hands metadata on, and a table that was made from a result is the
   * user's.
   */
  static long signature(Dataset<Row> rows) {
    return List.of(rows.columns()).hashCode();
  }

  /** Whether the table has no row to lose, or has the columns of a result. */
  static boolean isTable(Dataset<Row> rows) {
    Set<String> columns = Set.copyOf(Arrays.asList(rows.columns()));
    // JSON gives a vector back as a struct.
    boolean vectors =
        Arrays.stream(rows.schema().fields())
            .filter(field -> field.name().equals(Columns.PROJECTED))
            .map(StructField::dataType)
            .anyMatch(
                type ->
                    type.equals(Columns.VECTOR)
                        || type instanceof ArrayType
                        || (type instanceof StructType struct && Columns.has(struct, "values")));
    boolean codes =
        Arrays.stream(rows.schema().fields())
            .anyMatch(
                field ->
                    field.name().equals(Columns.PROJECTED) && CodeColumn.bytes(field).isPresent());
    boolean keptRows =
        Arrays.stream(rows.schema().fields())
            .map(StructField::metadata)
            .anyMatch(
                marks -> marks.contains(KEPT_ROWS) && marks.getLong(KEPT_ROWS) == signature(rows));
    return vectors
        || codes
        || keptRows
        || FIXED_COLUMNS.stream().map(Set::copyOf).anyMatch(columns::equals)
        || rows.isEmpty();
  }

  /**
   * @param isCsv judges by its first lines a file that is not a matrix
   */
  boolean isFile(DataFile file, Predicate<List<String>> isCsv) {
    byte[] head = file.head(storage, Limits.LINE_BYTES);
    if (head.length == 0
        || NPY.matcher(new String(head, 0, Math.min(head.length, 256), StandardCharsets.ISO_8859_1))
            .lookingAt()
        || isCodes(head)) {
      return true;
    }
    String text = new String(head, StandardCharsets.UTF_8);
    List<String> lines =
        text.substring(0, text.lastIndexOf('\n') + 1).lines().limit(LINES_LOOKED_AT).toList();
    return !lines.isEmpty() && (isLibsvm(lines) || isCsv.test(lines));
  }

  /** A matrix of bytes may as well hold someone's images, so its rows must look like codes. */
  private static boolean isCodes(byte[] head) {
    Matcher header =
        NPY_OF_BYTES.matcher(
            new String(head, 0, Math.min(head.length, 256), StandardCharsets.ISO_8859_1));
    return header.lookingAt()
        && CodeLayout.looksLikeCodes(
            Arrays.copyOfRange(head, header.end(), head.length), Integer.parseInt(header.group(1)));
  }

  /** Every line of lowdim's ends with the last index. */
  private static boolean isLibsvm(List<String> lines) {
    Set<String> lastIndices =
        lines.stream()
            .map(LIBSVM::matcher)
            .map(line -> line.matches() ? line.group(1) : "")
            .collect(Collectors.toSet());
    return lastIndices.size() == 1 && !lastIndices.contains("");
  }

  /**
   * The names in a folder that keep it from being an earlier output. Those of folders end in a
   * slash.
   */
  List<String> strangersIn(Path folder) throws IOException {
    List<String> names = contentOf(folder);
    for (Pattern kind : List.of(PART, DELTA, MODEL, REPORT)) {
      Map<Boolean, List<String>> own =
          names.stream().collect(Collectors.partitioningBy(kind.asMatchPredicate()));
      if (!own.get(true).isEmpty() && proves(kind, folder, own.get(true))) {
        return own.get(false);
      }
    }
    return names;
  }

  private boolean proves(Pattern kind, Path folder, List<String> names) {
    try {
      if (kind.equals(PART)) {
        return !storage.isFolder(new Path(folder, "_delta_log")) && isOneResult(folder, names);
      }
      if (kind.equals(DELTA)) {
        return names.contains("_delta_log/")
            && isTable(spark.read().format("delta").load(folder.toString()));
      }
      return kind.equals(MODEL) ? isModel(folder, names) : isReport(folder);
    } catch (Exception unreadable) { // Scala throws checked exceptions without declaring them.
      return false;
    }
  }

  private boolean isOneResult(Path folder, List<String> parts) throws IOException {
    List<Matcher> names = parts.stream().map(PART::matcher).filter(Matcher::matches).toList();
    FileStatus largest =
        Arrays.stream(
                storage
                    .fileSystem(folder)
                    .listStatus(folder, path -> PART.matcher(path.getName()).matches()))
            .max(Comparator.comparingLong(FileStatus::getLen))
            .orElseThrow();
    return names.stream().map(name -> name.group(1)).distinct().count() == 1
        && (largest.getLen() == 0
            || isTable(
                spark
                    .read()
                    .format(names.get(0).group(2))
                    .load(FileSystems.literal(largest.getPath().toString()))));
  }

  private boolean isModel(Path folder, List<String> names) throws IOException {
    for (String name : names) {
      if (name.equals("params/")) {
        // A quantizer's projection.
        Path held = new Path(folder, "params/projection");
        if (!contentOf(held.getParent()).equals(List.of("projection/"))
            || !contentOf(held).equals(List.of("metadata/"))) {
          return false;
        }
      } else if (name.endsWith("/")
          && !contentOf(new Path(folder, name)).stream()
              .allMatch(part -> part.matches("part-\\d{5}[^/]*"))) {
        return false;
      }
    }
    String stage = StageReader.className(spark, folder.toString());
    return stage.startsWith("lowdim.")
        || (stage.equals(PCAModel.class.getName()) && names.contains("layout.json"));
  }

  private boolean isReport(Path folder) throws IOException {
    try (InputStream results = storage.fileSystem(folder).open(new Path(folder, "results.json"))) {
      return new ObjectMapper().readTree(results).has("lowdimVersion");
    }
  }

  private List<String> contentOf(Path folder) throws IOException {
    return Arrays.stream(storage.fileSystem(folder).listStatus(folder))
        .map(child -> child.getPath().getName() + (child.isDirectory() ? "/" : ""))
        .filter(LITTER.asMatchPredicate().negate())
        .sorted()
        .toList();
  }
}
