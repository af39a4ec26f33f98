package lowdim.internal.io.array;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.Limits;

/** The header of NumPy's format, versions 1 to 3: a magic string and a Python dictionary. */
public final class NpyHeader {
  private static final String MAGIC = "\u0093NUMPY";
  private static final Pattern TYPE =
      Pattern.compile(
          "['\"]descr['\"] *: *['\"]([<>|=]?)(b1|[iu][1248]|f[248]|[SU][1-9]\\d{0,3})['\"]");
  private static final Pattern ORDER = Pattern.compile("['\"]fortran_order['\"] *: *(True|False)");
  private static final Pattern SHAPE =
      Pattern.compile("['\"]shape['\"] *: *\\(((?: *+\\d{1,18}+L? *+,?+){0,64}) *\\)");

  private NpyHeader() {}

  public static boolean startsWithMagic(byte[] head) {
    return new String(head, StandardCharsets.ISO_8859_1).startsWith(MAGIC);
  }

  /** Whether it is the header of numbers or text, and not of pickled objects or records. */
  static boolean isPlain(byte[] head) {
    return TYPE.matcher(new String(head, StandardCharsets.ISO_8859_1)).find();
  }

  static ArrayFile parse(DataFile file, byte[] head) {
    if (head.length < 12) {
      throw file.refusal("is truncated within its header. Copy or download it again.");
    }
    if (head[6] < 1 || head[6] > 3) {
      throw file.refusal(
          "has .npy version %d, but only 1 to 3 are known. Save it again with numpy.save.",
          head[6]);
    }
    ByteBuffer bytes = ByteBuffer.wrap(head).order(ByteOrder.LITTLE_ENDIAN);
    int start = head[6] == 1 ? 10 : 12;
    long length =
        head[6] == 1
            ? Short.toUnsignedLong(bytes.getShort(8))
            : Integer.toUnsignedLong(bytes.getInt(8));
    if (start + length > head.length) {
      throw file.refusal(
          "is truncated, or its header of %,d bytes is beyond the limit of %,d. Copy or save it again.",
          length, Limits.NPY_HEADER_BYTES);
    }
    String dictionary = new String(head, start, (int) length, StandardCharsets.ISO_8859_1);
    Matcher type = TYPE.matcher(dictionary);
    Matcher order = ORDER.matcher(dictionary);
    Matcher shape = SHAPE.matcher(dictionary);
    if (!type.find() || !order.find() || !shape.find()) {
      throw file.refusal(
          "is not an array of plain numbers: its header is %s. Convert the values to float32 before you save them. That also goes for bfloat16, which NumPy saves as the bare bytes V2.",
          Phrases.quoted(dictionary.strip()));
    }
    char kind = type.group(2).charAt(0);
    int size = Integer.parseInt(type.group(2).substring(1)) * (kind == 'U' ? 4 : 1);
    return new ArrayFile(
        file,
        ".npy",
        start + length,
        0,
        new ArrayFile.Element(kind, size, type.group(1).equals(">")),
        order.group(1).equals("True"),
        // A single value counts as a list of one.
        Pattern.compile("\\d+")
            .matcher(shape.group(1).isBlank() ? "1" : shape.group(1))
            .results()
            .map(axis -> Long.valueOf(axis.group()))
            .toList());
  }
}
