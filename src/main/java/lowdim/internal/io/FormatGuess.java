package lowdim.internal.io;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.json.JsonDocument;
import lowdim.internal.io.scan.FileFormat;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.text.TextEncoding;
import lowdim.internal.io.words.WordFormat;
import org.apache.commons.lang3.StringUtils;

/**
 * Tells the format of a file: by --format, its magic bytes, its ending, or else its first lines.
 */
final class FormatGuess {
  private static final int STRAY_CONTROL_BYTES = 4;
  private static final int LINES_LOOKED_AT = 20;
  private static final int HEAD_BYTES = 512;
  private static final Pattern JSON_OBJECT = Pattern.compile("\\s*+\\{(?![\\d+-]|\\} */)");
  private static final Pattern NUMPY_MATRIX = Pattern.compile("\\s*+\\[++ *+[\\d.eE+-]++ ");
  private static final Pattern LIBSVM_START =
      Pattern.compile(
          "\\s*+([^\\s:]++\\s++)?(qid:\\S++\\s++)?\\d++:[^\\s:,;]++(\\s++\\d++:.*|\\s*+(#.*)?)",
          Pattern.DOTALL);

  private FormatGuess() {}

  /**
   * Refuses a format that is not read, also where the flag, which may be null, calls it another.
   */
  static FileFormat of(Request request, DataFile file, FileFormat named) throws IOException {
    if (file.hasImageName()) {
      return Objects.requireNonNullElse(named, FileFormat.IMAGES);
    }
    String start =
        new String(file.head(request.storage(), HEAD_BYTES), StandardCharsets.ISO_8859_1);
    FileFormat told = named != null ? named : FileFormat.byExtension(file).orElse(null);
    // The width that starts an .fvecs file may spell anything: 1,152 is how a pickle starts.
    if (told == FileFormat.FVECS && !start.startsWith("version https")) {
      return told;
    }
    Optional<FileFormat> magic = FileFormat.byMagic(start);
    if (magic.isPresent()) {
      return Objects.requireNonNullElse(named, magic.get());
    }
    ForeignFormats.refuseBinary(file, start);
    return told == null || told.isText() ? ofText(request, file, told) : told;
  }

  private static FileFormat ofText(Request request, DataFile file, FileFormat told)
      throws IOException {
    ReadOptions options = request.options();
    String head = TextEncoding.head(request.storage(), file, options.get(ReadFlag.ENCODING));
    if (head.chars().limit(HEAD_BYTES).filter(c -> c < '\t').count() > STRAY_CONTROL_BYTES) {
      throw file.refusal(
          "is neither UTF-8 text nor in a known format. Name its encoding with --encoding or its format with --format, or save it as Parquet or .npy. numpy.fromfile reads bare numbers.");
    }
    // These flags show that the user has looked, and wants the table inside the text.
    if (options.get(ReadFlag.SKIP_LINES) == null
        && !options.get(ReadFlag.LABEL, "").matches("c?\\d++")) {
      ForeignFormats.refuseText(file, head);
    }
    if (told != null) {
      return told;
    }
    // A list of lists may also be one cell of delimited text, as NumPy prints it.
    if (JSON_OBJECT.matcher(head).lookingAt()
        || (JsonDocument.startsWith(head) && !NUMPY_MATRIX.matcher(head).lookingAt())) {
      return FileFormat.JSONL;
    }
    // A label alone is a row of zeros, and tells nothing.
    List<String> lines =
        head.lines()
            .map(line -> StringUtils.left(line, 4096).strip())
            .filter(line -> !line.matches("#.*|[+-]?[\\d.]*"))
            .limit(LINES_LOOKED_AT)
            .toList();
    long sparse = lines.stream().filter(LIBSVM_START.asMatchPredicate()).count();
    if (sparse > 0 && 2 * sparse >= lines.size()) {
      return FileFormat.LIBSVM;
    }
    return WordFormat.fits(request, file) ? FileFormat.WORDS : FileFormat.CSV;
  }
}
