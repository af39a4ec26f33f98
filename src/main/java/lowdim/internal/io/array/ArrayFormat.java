package lowdim.internal.io.array;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.files.Listing;
import lowdim.internal.io.scan.FileFormat;
import lowdim.internal.io.scan.Layout;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.Roles;
import lowdim.internal.io.scan.Scan;
import lowdim.internal.io.scan.Split;
import lowdim.internal.ml.storage.Storage;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.types.StructField;

/** Plans the reading of IDX, .npy and .fvecs files, and finds their labels. */
public final class ArrayFormat {
  private ArrayFormat() {}

  public static Scan plan(Request request, FileFormat format, List<DataFile> files)
      throws IOException {
    Storage storage = request.storage();
    boolean transposed = request.options().transposes() && format != FileFormat.FVECS;
    Map<String, ArrayTable> tables = new LinkedHashMap<>();
    Set<String> labelFiles = new HashSet<>();
    for (DataFile file : files) {
      ArrayFile array =
          format == FileFormat.FVECS
              ? VecsHeader.parse(storage, file, request.options().get(ReadFlag.FORMAT))
              : ArrayFile.open(storage, file, transposed);
      array = transposed && array.shape().size() > 1 ? array.transposed() : array;
      Map<String, ArrayFile> labels = new HashMap<>();
      Optional<DataFile> found =
          format == FileFormat.FVECS ? Optional.empty() : labelsOf(request, file, files.size());
      if (found.isPresent()) {
        labels.put("label", ArrayFile.open(storage, found.get()));
        labelFiles.add(found.get().location());
      }
      tables.put(file.location(), new ArrayTable(null, array, labels));
    }
    tables.keySet().removeAll(labelFiles);
    if (tables.isEmpty()) {
      throw request.refusal("it is its own labels file. Give --labels-file another path.");
    }
    ArrayTable first = tables.values().iterator().next();
    ArrayFile labels = first.lists().get("label");
    return plan(
        request,
        first.features().format()
            + (transposed ? ", transposed" : "")
            + (labels == null ? "" : ", labels from " + labels.file().path().getName()),
        tables);
  }

  /** Whether it is an IDX or .npy file. */
  public static boolean isArray(Storage storage, DataFile file) {
    byte[] head = file.head(storage, 8);
    return NpyHeader.startsWithMagic(head) || IdxHeader.startsWithMagic(head);
  }

  static Scan plan(Request request, String description, Map<String, ArrayTable> tables)
      throws IOException {
    ArrayTable first = tables.values().iterator().next();
    List<Split[]> partitions = new ArrayList<>();
    for (ArrayTable table : tables.values()) {
      ArrayFile array = table.features();
      requireFeatures(array, first.features());
      if (!request.options().readsCodes() && array.holdsCodes(request.storage())) {
        throw array
            .file()
            .refusal(
                "holds codes, not features. Search them with 'lowdim neighbors --model', or give the original rows.");
      }
      if (request.options().readsCodes() && !array.element().isByte()) {
        throw request.noCodes();
      }
      requireLists(table, first);
      boolean compressed = array.file().isCompressed(request.storage());
      partitions.addAll(
          request.partitioner().byRows(array.file(), array.rows(), array.width(), compressed));
    }
    if (partitions.isEmpty()) {
      partitions.add(new Split[] {new Split(first.features().file(), 0, 0)});
    }
    List<StructField> others = first.fields();
    Roles roles =
        Roles.beside(request, others, Objects.requireNonNullElse(first.name(), "features"));
    return new Scan(
        description,
        roles,
        new Layout(
            first.features().width(),
            null,
            first.name(),
            roles.label(),
            null,
            first.features().imageShape()),
        roles.carriedFields(column -> others.get(column).dataType()),
        new ArrayReader(tables, roles, request.options().readsCodes()),
        partitions,
        tables.values().stream().allMatch(table -> table.features().element().isSinglePrecision()));
  }

  private static void requireFeatures(ArrayFile array, ArrayFile first) {
    if (array.shape().size() < 2 || array.element().isText()) {
      throw array
          .file()
          .refusal(
              "holds %s, not rows of features. If these are labels, give the file of features or images"
                  + " as the input.",
              array.element().isText() ? "text" : "a single list of numbers");
    }
    if (array.width() != first.width()) {
      throw array
          .file()
          .refusal(
              "has %,d features, but %s has %,d. Read them one at a time.",
              array.width(), first.file(), first.width());
    }
  }

  private static void requireLists(ArrayTable table, ArrayTable first) {
    ArrayFile array = table.features();
    table.lists().values().forEach(labels -> requireOneEach(labels, array.file(), array.rows()));
    if (!table.fields().equals(first.fields())) {
      throw array
          .file()
          .refusal(
              "and %s do not have labels of one type, or the same other lists. Read them one at a time, or pass --labels-file none.",
              first.features().file());
    }
  }

  static void requireOneEach(ArrayFile labels, DataFile features, long rows) {
    if (labels.rows() != rows || labels.width() != 1) {
      throw labels
          .file()
          .refusal(
              "has the shape %s, but %s needs one label for each of %s. Name the right file with"
                  + " --labels-file, or pass --labels-file none.",
              labels.shape(), features, Phrases.count(rows, "row"));
    }
  }

  /** Labels that are an array, and so keep their type. */
  private static Optional<DataFile> labelsOf(Request request, DataFile file, int files)
      throws IOException {
    if (request.options().get(ReadFlag.LABELS_FILE) != null) {
      return request.labelsFile(files).filter(named -> isArray(request.storage(), named));
    }
    for (String partner : ArrayTable.labelNames(file.path().getName().replaceFirst("\\.gz$", ""))) {
      for (String suffix : List.of("", ".gz")) {
        Path path = Storage.suffixed(file.path().getParent(), "/" + partner + suffix);
        if (request.storage().fileSystem(path).exists(path)) {
          return new Listing(request.storage(), path.toString()).files().stream().findFirst();
        }
      }
    }
    return Optional.empty();
  }
}
