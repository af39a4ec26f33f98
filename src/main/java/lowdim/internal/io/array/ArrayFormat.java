package lowdim.internal.io.array;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import lowdim.internal.Phrases;
import lowdim.internal.io.fs.DataFile;
import lowdim.internal.io.fs.Listing;
import lowdim.internal.io.fs.Storage;
import lowdim.internal.io.scan.Layout;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.Roles;
import lowdim.internal.io.scan.Scan;
import lowdim.internal.io.scan.Split;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;

/** Plans the reading of IDX and .npy files, and finds their labels. */
public final class ArrayFormat {
  /** From the name of a file of features to that of its labels: a pattern and its replacement. */
  private static final String[][] LABEL_NAMES = {
    {"images([-.]idx)\\d", "labels$11"},
    {"images|features|embeddings|data", "labels"},
    {"(?<![A-Za-z])[Xx](?![a-z])", "y"},
    {"(?<![A-Za-z])X(?![a-z])", "Y"}
  };

  private ArrayFormat() {}

  public static Scan plan(Request request, List<DataFile> files) throws IOException {
    Map<String, ArrayFile> arrays = new LinkedHashMap<>();
    Map<String, ArrayFile> labels = new HashMap<>();
    for (DataFile file : files) {
      arrays.put(file.location(), ArrayFile.open(request.storage(), file));
      Optional<DataFile> found = labelsOf(request, file, files.size());
      if (found.isPresent()) {
        labels.put(file.location(), ArrayFile.open(request.storage(), found.get()));
      }
    }
    labels.values().forEach(array -> arrays.remove(array.file().location()));
    if (arrays.isEmpty()) {
      throw request.refusal("it is its own labels file. Give --labels-file another path.");
    }
    ArrayFile first = arrays.values().iterator().next();
    ArrayFile firstLabels = labels.get(first.file().location());
    List<Split[]> partitions = new ArrayList<>();
    for (ArrayFile array : arrays.values()) {
      requireFeatures(array, first);
      if (request.options().codesOf() == null && array.holdsCodes(request.storage())) {
        throw array
            .file()
            .refusal(
                "holds codes, not features. Search them with 'lowdim neighbors --model', or give the original rows.");
      }
      requireLabels(array, labels.get(array.file().location()), first, firstLabels);
      boolean compressed = array.file().isCompressed(request.storage());
      partitions.addAll(
          request.partitioner().byRows(array.file(), array.rows(), array.width(), compressed));
    }
    if (partitions.isEmpty()) {
      throw request.refusal("it has no rows. Check that it is the right file.");
    }
    List<StructField> others =
        firstLabels == null
            ? List.of()
            : List.of(
                DataTypes.createStructField("label", firstLabels.element().labelType(), true));
    Roles roles = Roles.beside(request, others);
    return new Scan(
        first.format()
            + (firstLabels == null ? "" : ", labels from " + firstLabels.file().path().getName()),
        new Layout(first.width(), null, null, roles.label(), null, first.imageShape()),
        roles.carriedFields(column -> others.get(column).dataType()),
        new ArrayReader(arrays, labels, roles),
        partitions,
        arrays.values().stream()
            .map(ArrayFile::element)
            .allMatch(type -> type.kind() == 'f' && type.bytes() <= Float.BYTES));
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

  private static void requireLabels(
      ArrayFile array, ArrayFile labels, ArrayFile first, ArrayFile firstLabels) {
    if (labels != null && (labels.rows() != array.rows() || labels.width() != 1)) {
      throw labels
          .file()
          .refusal(
              "has the shape %s, but %s needs one label for each of %s. Name the right file with"
                  + " --labels-file, or pass --labels-file none.",
              labels.shape(), array.file(), Phrases.count(array.rows(), "row"));
    }
    if (!Objects.equals(labelType(labels), labelType(firstLabels))) {
      throw array
          .file()
          .refusal(
              "and %s do not have labels of one type. Read them one at a time, or pass --labels-file none.",
              first.file());
    }
  }

  private static DataType labelType(ArrayFile labels) {
    return labels == null ? null : labels.element().labelType();
  }

  private static Optional<DataFile> labelsOf(Request request, DataFile file, int files)
      throws IOException {
    String given = request.options().labelsFile();
    if ("none".equals(given)) {
      return Optional.empty();
    }
    if (given != null) {
      List<DataFile> named = new Listing(request.storage(), given).files();
      if (files > 1 || named.size() != 1) {
        throw request.refusal("--labels-file pairs one file with one file. Name single files.");
      }
      return Optional.of(named.get(0));
    }
    String name = file.path().getName().replaceFirst("\\.gz$", "");
    for (String[] rule : LABEL_NAMES) {
      String partner = name.replaceFirst(rule[0], rule[1]);
      for (String suffix : partner.equals(name) ? List.<String>of() : List.of("", ".gz")) {
        Path path = Storage.suffixed(file.path().getParent(), "/" + partner + suffix);
        if (request.storage().fileSystem(path).exists(path)) {
          return new Listing(request.storage(), path.toString()).files().stream().findFirst();
        }
      }
    }
    return Optional.empty();
  }
}
