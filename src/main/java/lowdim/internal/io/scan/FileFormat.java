package lowdim.internal.io.scan;

import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import lowdim.internal.Choices;
import lowdim.internal.io.fs.DataFile;

/** The formats that lowdim can tell by their content. */
public enum FileFormat {
  CSV,
  LIBSVM,
  JSONL,
  IDX,
  NPY,
  IMAGES,
  PARQUET,
  ORC;

  public static Optional<FileFormat> named(String name) {
    String upper = name.toUpperCase(Locale.ROOT);
    String usual =
        Map.of(
                "TSV",
                "CSV",
                "JSON",
                "JSONL",
                "NDJSON",
                "JSONL",
                "SVMLIGHT",
                "LIBSVM",
                "IMAGE",
                "IMAGES")
            .getOrDefault(upper, upper);
    return Arrays.stream(values()).filter(format -> format.name().equals(usual)).findFirst();
  }

  /** Whether Spark reads it, and not one of lowdim's own parsers. */
  public boolean isColumnar() {
    return this == PARQUET || this == ORC;
  }

  public String label() {
    return Choices.label(this);
  }

  /** The format that the file's name promises, if any. */
  public static Optional<FileFormat> byExtension(DataFile file) {
    return named(file.extension()).filter(format -> format != IMAGES);
  }
}
