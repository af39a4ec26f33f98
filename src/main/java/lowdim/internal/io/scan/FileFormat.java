package lowdim.internal.io.scan;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import lowdim.internal.core.Choices;
import lowdim.internal.io.files.DataFile;

/** The formats that lowdim knows, each with its other names or endings, and its magic bytes. */
public enum FileFormat {
  CSV("tsv", null),
  WORDS("", null),
  LIBSVM("svm svmlight", null),
  MTX("", "(?i)\\s*+%%?MatrixMarket\\s"),
  JSONL("json ndjson", null),
  IDX("", "\0\0[\10\11\13-\16][\1-\177]"),
  NPY("", "\u0093NUMPY"),
  NPZ("", "PK\3\4.{26}[^/\0]+\\.npy"),
  FVECS("ivecs bvecs", null),
  IMAGES("image", null),
  PARQUET("", "PAR1\u0015"),
  ORC("", "ORC.*\0");

  private final String otherNames;
  private final Pattern magic;

  FileFormat(String otherNames, String magic) {
    this.otherNames = otherNames;
    this.magic = magic == null ? null : Pattern.compile(magic, Pattern.DOTALL);
  }

  public static Optional<FileFormat> named(String name) {
    return Arrays.stream(values())
        .filter(
            format ->
                List.of((format.label() + " " + format.otherNames).split(" "))
                    .contains(name.toLowerCase(Locale.ROOT)))
        .findFirst();
  }

  /** The format that the file's name promises, if any. */
  public static Optional<FileFormat> byExtension(DataFile file) {
    return named(file.path().getName().matches(".*idx\\d-ubyte.*") ? "idx" : file.extension())
        .filter(format -> format != IMAGES && format != WORDS);
  }

  /** From the first bytes of a file, as characters. */
  public static Optional<FileFormat> byMagic(String start) {
    return Arrays.stream(values())
        .filter(format -> format.magic != null && format.magic.matcher(start).lookingAt())
        .findFirst();
  }

  /** Whether Spark reads it, and not one of lowdim's own parsers. */
  public boolean isColumnar() {
    return this == PARQUET || this == ORC;
  }

  public boolean isText() {
    return ReadFlag.ENCODING.formats().contains(this);
  }

  public String label() {
    return Choices.label(this);
  }
}
