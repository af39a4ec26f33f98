package lowdim.internal.io.text;

import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PushbackReader;
import java.io.Reader;
import java.io.Serializable;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.regex.Pattern;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.ml.storage.Storage;
import org.apache.commons.io.input.ReaderInputStream;

/**
 * The encoding of a text file. Parsers work on bytes in which ASCII stands for itself, so an
 * encoding that breaks that rule, such as UTF-16 or Shift JIS, is turned into UTF-8 on the way in.
 *
 * @param declared the name given by a byte-order mark, a flag or the zero bytes of UTF-16; null
 *     stands for UTF-8 wherever that is valid, and Windows-1252 elsewhere
 */
public record TextEncoding(String declared) implements Serializable {
  public static final TextEncoding UNDECLARED = new TextEncoding(null);

  private static final Charset WESTERN = Charset.forName("windows-1252");
  private static final Pattern ASCII_SUPERSET =
      Pattern.compile("UTF-8|US-ASCII|ISO-8859-.*|windows-125.|KOI8-.|x-MacRoman|IBM(437|85.)");
  private static final int HEAD_BYTES = 512;

  /** Three accents in a row, a byte that Windows-1252 lacks, or UTF-8 with a stray byte in it. */
  private static final Pattern NOT_WESTERN =
      Pattern.compile("[^\\x00-\\x7f]{3}|\ufffd|[\u00c2\u00c3][\u00a0-\u00bf]");

  public static TextEncoding of(Storage storage, DataFile file, String given) {
    byte[] head = file.head(storage, HEAD_BYTES);
    String start = new String(head, StandardCharsets.ISO_8859_1);
    if (start.startsWith("\u00ff\u00fe")) {
      return new TextEncoding(start.startsWith("\0\0", 2) ? "UTF-32LE" : "UTF-16LE");
    }
    if (start.startsWith("\u00fe\u00ff") || start.startsWith("\0\0\u00fe\u00ff")) {
      return new TextEncoding(head[0] == 0 ? "UTF-32BE" : "UTF-16BE");
    }
    if (start.startsWith("\u00ef\u00bb\u00bf")) {
      return new TextEncoding("UTF-8");
    }
    int[] zeros = new int[2];
    for (int i = 0; i < head.length; i++) {
      zeros[i % 2] += head[i] == 0 ? 1 : 0;
    }
    boolean wide = Math.abs(zeros[0] - zeros[1]) > head.length / 4;
    if (wide && (given == null || given.equals("UTF-16"))) {
      return new TextEncoding(zeros[0] > zeros[1] ? "UTF-16BE" : "UTF-16LE");
    }
    return new TextEncoding(given);
  }

  /** For messages and guesses, where a wrong accent does no harm. */
  public String lenient(byte[] bytes, int from, int to) {
    String text = strict(ofBytes(), bytes, from, to);
    return text != null ? text : new String(bytes, from, to - from, WESTERN);
  }

  /** The start of the file, for guesses. */
  public String head(Storage storage, DataFile file) {
    return new String(file.head(storage, 1 << 16), charset()).replaceFirst("^\ufeff", "");
  }

  /**
   * Without a byte-order mark. It fails at bytes that are not text in this encoding, or in UTF-8 if
   * there is none.
   */
  public Reader reader(InputStream content) throws IOException {
    PushbackReader text =
        new PushbackReader(new InputStreamReader(content, charset().newDecoder()));
    int first = text.read();
    if (first >= 0 && first != '\ufeff') {
      text.unread(first);
    }
    return text;
  }

  private Charset charset() {
    return declared == null ? StandardCharsets.UTF_8 : Charset.forName(declared);
  }

  /** Whether a reader may start in the middle of the file. */
  public boolean keepsAscii() {
    return declared == null || ASCII_SUPERSET.matcher(declared).matches();
  }

  InputStream asciiCompatible(InputStream content) throws IOException {
    if (keepsAscii()) {
      return content;
    }
    Reader text = new InputStreamReader(content, Charset.forName(declared).newDecoder());
    return ReaderInputStream.builder()
        .setReader(text)
        .setCharsetEncoder(StandardCharsets.UTF_8.newEncoder())
        .get();
  }

  public boolean fallsBackOn(byte[] bytes, int from, int to) {
    return declared == null && strict(StandardCharsets.UTF_8, bytes, from, to) == null;
  }

  public String decode(byte[] bytes, int from, int to) throws BadValue {
    String text = strict(ofBytes(), bytes, from, to);
    if (text != null) {
      return text;
    }
    text = new String(bytes, from, to - from, WESTERN);
    if (declared != null || NOT_WESTERN.matcher(text).find()) {
      throw new BadValue(
          Phrases.quoted(text)
              + " is not "
              + (declared == null ? "UTF-8 or Windows-1252" : declared)
              + " text",
          "name the file's encoding with --encoding");
    }
    return text;
  }

  private Charset ofBytes() {
    return declared == null || declared.startsWith("UTF") || !keepsAscii()
        ? StandardCharsets.UTF_8
        : Charset.forName(declared);
  }

  /** Null if the bytes are not text in that encoding. */
  private static String strict(Charset charset, byte[] bytes, int from, int to) {
    String text = new String(bytes, from, to - from, charset);
    if (text.indexOf('\ufffd') < 0) {
      return text;
    }
    byte[] again = text.getBytes(charset);
    return Arrays.equals(again, 0, again.length, bytes, from, to) ? text : null;
  }
}
