package lowdim.internal.io;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import lowdim.internal.io.array.IdxHeader;
import lowdim.internal.io.array.NpyHeader;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.json.JsonDocument;
import lowdim.internal.io.scan.FileFormat;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.sparse.MatrixMarket;
import lowdim.internal.io.text.Lines;
import lowdim.internal.io.text.TextEncoding;
import lowdim.internal.io.words.WordFormat;

/** Tells the format of a file from its name and its first bytes. */
final class FormatGuess {
  private static final int STRAY_CONTROL_BYTES = 4;
  private static final int LINES_LOOKED_AT = 20;
  private static final int HEAD_BYTES = 512;
  private static final Pattern NPZ_START = Pattern.compile("(?s)PK\3\4.{26}[^/\0]+\\.npy");
  private static final Pattern NUMPY_MATRIX = Pattern.compile("\\s*+\\[++ *+[\\d.eE+-]++ ");
  private static final Pattern LIBSVM_START =
      Pattern.compile(
          "\\s*+([^\\s:]++\\s++)?(qid:\\S++\\s++)?\\d++:[^\\s:,;]++(\\s++\\d++:.*|\\s*+(#.*)?)",
          Pattern.DOTALL);

  private FormatGuess() {}

  static FileFormat of(Request request, DataFile file) {
    if (file.hasImageName()) {
      return FileFormat.IMAGES;
    }
    byte[] head = file.head(request.storage(), HEAD_BYTES);
    String start = new String(head, StandardCharsets.ISO_8859_1);
    if (start.startsWith("PAR1\u0015") || file.extension().equals("parquet")) {
      return FileFormat.PARQUET;
    }
    if (file.extension().equals("orc") || (start.startsWith("ORC") && start.contains("\0"))) {
      return FileFormat.ORC;
    }
    if (isNpz(file, start)) {
      return FileFormat.NPZ;
    }
    if (NpyHeader.startsWithMagic(head) || file.extension().equals("npy")) {
      return FileFormat.NPY;
    }
    if (hasVecsName(file)) {
      return FileFormat.FVECS;
    }
    if (IdxHeader.startsWithMagic(head) || file.path().getName().matches(".*idx\\d-ubyte.*")) {
      return FileFormat.IDX;
    }
    TextEncoding encoding = TextEncoding.of(request.storage(), file, request.options().encoding());
    if (encoding.keepsAscii()
        && start.chars().filter(c -> c < '\t').count() > STRAY_CONTROL_BYTES) {
      throw file.refusal(
          "is neither text nor in a known format. If it holds bare numbers, read them with numpy.fromfile and save them with numpy.save;"
              + " otherwise name the format with --format or the encoding with --encoding.");
    }
    String text = encoding.head(request.storage(), file);
    if (MatrixMarket.startsWith(text) || file.extension().equals("mtx")) {
      return FileFormat.MTX;
    }
    if (isJson(text, file.extension())) {
      return FileFormat.JSONL;
    }
    try (Lines lines = new Lines(request.storage(), Split.whole(file), encoding)) {
      FileFormat format = ofText(lines, file.extension());
      return format == FileFormat.CSV
              && !file.extension().equals("csv")
              && WordFormat.fits(request, file)
          ? FileFormat.WORDS
          : format;
    } catch (IOException e) {
      throw file.unreadable(e);
    }
  }

  /** Refuses a format that is not read, also where --format calls it another. */
  static void refuseForeign(Request request, DataFile file, FileFormat named) {
    String start =
        new String(file.head(request.storage(), HEAD_BYTES), StandardCharsets.ISO_8859_1);
    ReadOptions options = request.options();
    // The width that starts an .fvecs file may spell anything: 1,152 is how a pickle starts.
    boolean ours =
        isNpz(file, start)
            || start.matches("(?s)(PAR1\u0015|\u0093NUMPY).*")
            || named == FileFormat.FVECS
            || hasVecsName(file);
    if (ours && !start.startsWith("version https")) {
      return;
    }
    ForeignFormats.refuseBinary(file, start);
    // These flags show that the user has looked, and wants the table inside the text.
    if (options.skipLines() == null && !Objects.toString(options.label(), "").matches("c?\\d++")) {
      ForeignFormats.refuseText(
          file,
          TextEncoding.of(request.storage(), file, options.encoding())
              .head(request.storage(), file));
    }
  }

  private static boolean hasVecsName(DataFile file) {
    return FileFormat.byExtension(file).equals(Optional.of(FileFormat.FVECS));
  }

  private static boolean isNpz(DataFile file, String start) {
    return (file.extension().equals("npz") && !start.startsWith("\u0093NUMPY"))
        || NPZ_START.matcher(start).lookingAt();
  }

  /** A list of lists may also be one cell of delimited text, as NumPy prints it. */
  private static boolean isJson(String head, String extension) {
    return !extension.matches("csv|tsv|libsvm|svm|svmlight")
        && (extension.matches("jsonl?|ndjson")
            || (JsonDocument.startsWith(head) && !NUMPY_MATRIX.matcher(head).lookingAt()));
  }

  private static FileFormat ofText(Lines lines, String extension) throws IOException {
    if (extension.matches("csv|tsv")) {
      return FileFormat.CSV;
    }
    if (extension.matches("libsvm|svm|svmlight")) {
      return FileFormat.LIBSVM;
    }
    int seen = 0;
    int sparse = 0;
    while (seen < LINES_LOOKED_AT && lines.next()) {
      String line =
          TextEncoding.UNDECLARED
              .lenient(lines.bytes(), lines.start(), Math.min(lines.end(), lines.start() + 4096))
              .strip();
      if (seen == 0 && line.matches("(?s)\\{(?![\\d+-]|\\} */).*")) {
        return FileFormat.JSONL;
      }
      // A label alone is a row of zeros, and tells nothing.
      if (!line.startsWith("#") && !line.matches("[+-]?[\\d.]*")) {
        seen++;
        sparse += LIBSVM_START.matcher(line).matches() ? 1 : 0;
      }
    }
    return 2 * sparse >= seen && sparse > 0 ? FileFormat.LIBSVM : FileFormat.CSV;
  }
}
