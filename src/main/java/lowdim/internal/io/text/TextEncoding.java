package lowdim.internal.io.text;

import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.ml.storage.Storage;
import org.apache.commons.io.ByteOrderMark;
import org.apache.commons.io.input.BOMInputStream;
import org.apache.commons.io.input.ReaderInputStream;
import org.apache.commons.lang3.ObjectUtils;
import org.apache.commons.lang3.StringUtils;

/**
 * Text is in the encoding of its byte-order mark, or else in that of --encoding, or else UTF-8. The
 * parsers work on UTF-8, into which any other encoding is turned on the way in.
 */
public final class TextEncoding {
  private TextEncoding() {}

  /** The name that the user gave may be null. */
  static Charset of(Storage storage, DataFile file, String given) throws IOException {
    try (BOMInputStream content =
        BOMInputStream.builder()
            .setInputStream(file.open(storage, 0))
            .setByteOrderMarks(
                ByteOrderMark.UTF_8,
                ByteOrderMark.UTF_16LE,
                ByteOrderMark.UTF_16BE,
                ByteOrderMark.UTF_32LE,
                ByteOrderMark.UTF_32BE)
            .get()) {
      return Charset.forName(ObjectUtils.firstNonNull(content.getBOMCharsetName(), given, "UTF-8"));
    }
  }

  /** Without the byte-order mark. It fails at bytes that are no text in the file's encoding. */
  public static Reader reader(Storage storage, DataFile file, String given) throws IOException {
    return new InputStreamReader(
        BOMInputStream.builder().setInputStream(utf8(storage, file, given)).get(),
        StandardCharsets.UTF_8.newDecoder());
  }

  /** The whole file. One that is UTF-8 already is not checked. */
  static InputStream utf8(Storage storage, DataFile file, String given) throws IOException {
    Charset charset = of(storage, file, given);
    InputStream content = file.open(storage, 0);
    return charset.equals(StandardCharsets.UTF_8)
        ? content
        : ReaderInputStream.builder()
            .setReader(new InputStreamReader(content, charset.newDecoder()))
            .setCharsetEncoder(StandardCharsets.UTF_8.newEncoder())
            .get();
  }

  /** The start of the file, for telling its format. */
  public static String head(Storage storage, DataFile file, String given) throws IOException {
    return StringUtils.removeStart(
        new String(file.head(storage, 1 << 16), of(storage, file, given)), "\ufeff");
  }

  /** The fault of bytes that are no text, as the end of a sentence about a file or a line. */
  public static String fault(String given) {
    return "is not "
        + Objects.toString(given, "UTF-8")
        + " text. Name the file's encoding, as in --encoding windows-1252 for Excel in Western Europe and the Americas.";
  }

  public static String text(byte[] utf8, int from, int to) {
    return new String(utf8, from, to - from, StandardCharsets.UTF_8);
  }
}
