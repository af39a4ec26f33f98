package lowdim.internal.io.array;

import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.List;
import lowdim.internal.core.WholeNumbers;
import lowdim.internal.core.codes.CodeLayout;
import lowdim.internal.core.compute.Half;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Limits;
import lowdim.internal.ml.storage.Storage;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;

/**
 * A file that holds one array of fixed-size elements after a header: IDX, .npy or .fvecs.
 *
 * @param offset where the elements start
 * @param rowHeader the bytes before each row, which repeat its width
 * @param shape the first axis counts rows
 */
record ArrayFile(
    DataFile file,
    String format,
    long offset,
    int rowHeader,
    Element element,
    boolean columnMajor,
    List<Long> shape)
    implements Serializable {

  /**
   * @param kind NumPy's letter: b, i, u, f, S or U
   */
  record Element(char kind, int bytes, boolean bigEndian) implements Serializable {
    boolean isText() {
      return kind == 'S' || kind == 'U';
    }

    boolean isByte() {
      return kind == 'u' && bytes == 1;
    }

    boolean isSinglePrecision() {
      return kind == 'f' && bytes <= Float.BYTES;
    }

    ByteBuffer wrap(byte[] data) {
      return ByteBuffer.wrap(data)
          .order(bigEndian ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
    }

    double number(ByteBuffer data, int index) {
      if (kind != 'f') {
        long value = whole(data, index);
        return kind == 'u' && value < 0 ? ((value >>> 1) | (value & 1)) * 2.0 : (double) value;
      }
      return switch (bytes) {
        case 2 -> Half.toFloat(data.getShort(2 * index));
        case 4 -> data.getFloat(4 * index);
        default -> data.getDouble(8 * index);
      };
    }

    /** Refuses a value that {@link #number} gave, unless it is finite and has all its digits. */
    void requireFeature(double value, ByteBuffer data, int index) throws BadValue {
      if (Math.abs(value) < WholeNumbers.LIMIT || (kind == 'f' && Double.isFinite(value))) {
        return;
      }
      String place = "column " + (index + 1);
      if (kind == 'f') {
        throw BadValue.notANumber(place, Double.toString(value), "");
      }
      String digits =
          kind == 'u'
              ? Long.toUnsignedString(whole(data, index))
              : Long.toString(whole(data, index));
      if (WholeNumbers.isRounded(new BigDecimal(digits))) {
        throw BadValue.rounded(place, digits, "");
      }
    }

    DataType labelType() {
      return isText()
          ? DataTypes.StringType
          : kind == 'f'
              ? DataTypes.DoubleType
              : isBeyondLong() ? DataTypes.createDecimalType(20, 0) : DataTypes.LongType;
    }

    private boolean isBeyondLong() {
      return kind == 'u' && bytes == Long.BYTES;
    }

    Object label(byte[] data) {
      if (isText()) {
        String charset = kind == 'S' ? "UTF-8" : bigEndian ? "UTF-32BE" : "UTF-32LE";
        return new String(data, Charset.forName(charset)).replace("\0", "");
      }
      if (isBeyondLong()) {
        return new BigDecimal(Long.toUnsignedString(whole(wrap(data), 0)));
      }
      return kind == 'f' ? (Object) number(wrap(data), 0) : (Object) whole(wrap(data), 0);
    }

    private long whole(ByteBuffer data, int index) {
      boolean signed = kind == 'i';
      return switch (bytes) {
        case 1 -> signed ? data.get(index) : data.get(index) & 0xffL;
        case 2 -> signed ? data.getShort(2 * index) : data.getShort(2 * index) & 0xffffL;
        case 4 -> signed ? data.getInt(4 * index) : data.getInt(4 * index) & 0xffffffffL;
        default -> data.getLong(8 * index);
      };
    }
  }

  /** Reads the header, and checks what it claims before anything is allocated for it. */
  static ArrayFile open(Storage storage, DataFile file) throws IOException {
    return open(storage, file, false);
  }

  /** The same for an array that may be {@link #transposed} next, and so may have longer rows. */
  static ArrayFile open(Storage storage, DataFile file, boolean transposed) throws IOException {
    byte[] head = file.head(storage, Limits.NPY_HEADER_BYTES);
    ArrayFile array =
        NpyHeader.startsWithMagic(head) ? NpyHeader.parse(file, head) : IdxHeader.parse(file, head);
    double width =
        array.shape.stream().skip(1).mapToDouble(Long::doubleValue).reduce(1, (a, b) -> a * b);
    if (!transposed || width < 1) {
      requireWidth(file, width);
    }
    double bytes = width * array.rows() * array.element.bytes();
    if (bytes > Limits.CLAIMED_BYTES) {
      throw file.refusal(
          "claims %,.0f bytes of data; the limit for one file is %d TB. If it is damaged, copy it again.",
          bytes, Limits.CLAIMED_BYTES >> 40);
    }
    long claimed = array.offset + (long) bytes;
    if (file.knowsLength(storage) && claimed != file.length()) {
      if (claimed < file.length() && !file.isCompressed(storage)) {
        try (InputStream rest = file.open(storage, claimed)) {
          refuseAnotherArray(file, rest.readNBytes(8));
        }
      }
      throw file.refusal(
          "is %s: its header claims %,d bytes, but it has %,d. Copy or download it again.",
          claimed > file.length() ? "truncated" : "damaged", claimed, file.length());
    }
    return array;
  }

  static void requireWidth(DataFile file, double width) {
    if (!(width >= 1 && width <= Limits.DENSE_WIDTH)) {
      throw file.refusal(
          "claims %,.0f values in each row; the limit is 1 to %,d. If it is damaged, copy it again.",
          width, Limits.DENSE_WIDTH);
    }
  }

  /** Calling numpy.save twice on one open file makes such a file. */
  static void refuseAnotherArray(DataFile file, byte[] afterArray) {
    if (NpyHeader.startsWithMagic(afterArray)) {
      throw file.refusal(
          "holds several .npy arrays, one after another. Save each in a file of its own and give their folder, or join them with numpy.concatenate.");
    }
  }

  /** The same bytes, read with the columns as rows. */
  ArrayFile transposed() {
    if (shape.size() != 2) {
      throw file.refusal(
          "has the shape %s, and --transpose needs a matrix. Leave out the flag.", shape);
    }
    requireWidth(file, (double) rows());
    return new ArrayFile(
        file, format, offset, rowHeader, element, !columnMajor, List.of(shape.get(1), rows()));
  }

  /** Whether its first rows look like a quantizer's codes, which a file of bytes cannot declare. */
  boolean holdsCodes(Storage storage) {
    if (!element.isByte() || shape.size() != 2 || !format.equals(".npy")) {
      return false;
    }
    byte[] head = file.head(storage, (int) offset + (1 << 20));
    return CodeLayout.looksLikeCodes(
        Arrays.copyOfRange(head, (int) Math.min(offset, head.length), head.length), width());
  }

  long rows() {
    return shape.get(0);
  }

  int width() {
    return (int) shape.stream().skip(1).mapToLong(Long::longValue).reduce(1, (a, b) -> a * b);
  }

  /** Height, width and channels, if the rows can be images. */
  List<Integer> imageShape() {
    boolean image = shape.size() == 3 || (shape.size() == 4 && shape.get(3) <= 4);
    return image
        ? List.of(
            shape.get(1).intValue(),
            shape.get(2).intValue(),
            shape.size() == 3 ? 1 : shape.get(3).intValue())
        : List.of();
  }
}
