package lowdim.internal.io.scan;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import lowdim.internal.core.Choices;
import lowdim.internal.io.files.DataFile;

/** The formats that lowdim can tell by their content. */
public enum FileFormat {
  CSV("tsv"),
  WORDS,
  LIBSVM("svmlight"),
  MTX,
  JSONL("json", "ndjson"),
  IDX,
  NPY,
  NPZ,
  FVECS("ivecs", "bvecs"),
  IMAGES("image"),
  PARQUET,
  ORC;

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
  private final List<String> otherNames;

  FileFormat(String... otherNames) {
    this.otherNames = List.of(otherNames);
  }

  public static Optional<FileFormat> named(String name) {
    String lower = name.toLowerCase(Locale.ROOT);
    return Arrays.stream(values())
        .filter(format -> format.label().equals(lower) || format.otherNames.contains(lower))
        .findFirst();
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
    return named(file.extension()).filter(format -> format != IMAGES && format != WORDS);
  }
}
