package lowdim.internal.io;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.regex.Pattern;
import lowdim.internal.io.array.IdxHeader;
import lowdim.internal.io.array.NpyHeader;
import lowdim.internal.io.fs.DataFile;
import lowdim.internal.io.scan.FileFormat;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.text.Lines;
import lowdim.internal.io.text.TextEncoding;

/** Tells the format of a file from its name and its first bytes. */
final class FormatGuess {
  private static final int STRAY_CONTROL_BYTES = 4;
  private static final int LINES_LOOKED_AT = 20;
  private static final Pattern LIBSVM_START =
      Pattern.compile(
          "\\s*+([^\\s:]++\\s++)?(qid:\\S++\\s++)?\\d++:[^\\s:,;]++(\\s++\\d++:.*|\\s*+(#.*)?)",
          Pattern.DOTALL);

  /** What people mistake for data that can be read, by its first bytes. */
  private static final Map<String, String> UNREAD =
      Map.of(
          "PK\3\4", "a zip archive, such as .xlsx or .npz. Unpack it, or save the sheet as CSV",
          "\u00d0\u00cf\u0011\u00e0", "an Excel workbook. Save the sheet as CSV",
          "\u0089HDF", "an HDF5 file. Save the array as .npy or Parquet",
          "%PDF", "a PDF document. Give the data as CSV",
          "Obj\1", "an Avro file. Pass --format avro, with Spark's Avro package",
          "ARROW1", "an Arrow or Feather file. Save it as Parquet",
          "version https://git-lfs", "a Git LFS pointer, not the data. Run git lfs pull");

  private FormatGuess() {}

  static FileFormat of(Request request, DataFile file) {
    if (file.hasImageName()) {
      return FileFormat.IMAGES;
    }
    byte[] head = file.head(request.storage(), 512);
    String start = new String(head, StandardCharsets.ISO_8859_1);
    if (start.startsWith("PAR1\u0015") || file.extension().equals("parquet")) {
      return FileFormat.PARQUET;
    }
    if (file.extension().equals("orc") || (start.startsWith("ORC") && start.contains("\0"))) {
      return FileFormat.ORC;
    }
    if (NpyHeader.startsWithMagic(head) || file.extension().equals("npy")) {
      return FileFormat.NPY;
    }
    if (IdxHeader.startsWithMagic(head) || file.path().getName().matches(".*idx\\d-ubyte.*")) {
      return FileFormat.IDX;
    }
    UNREAD.forEach(
        (magic, advice) -> {
          if (start.startsWith(magic)) {
            throw file.refusal("is %s.", advice);
          }
        });
    TextEncoding encoding = TextEncoding.of(request.storage(), file, request.options().encoding());
    if (encoding.keepsAscii()
        && start.chars().filter(c -> c < '\t').count() > STRAY_CONTROL_BYTES) {
      throw file.refusal(
          "is neither text nor in a known format. Unpack it if it is an archive, or name the format"
              + " with --format or the encoding with --encoding.");
    }
    try (Lines lines = new Lines(request.storage(), Split.whole(file), encoding)) {
      return ofText(lines, file.extension());
    } catch (IOException e) {
      throw file.unreadable(e);
    }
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
      if (seen == 0 && (line.startsWith("{") || extension.matches("jsonl?|ndjson"))) {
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
